"""Immutable, validated input: the base of every table in a case file, and the types of its values."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PurePath
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from fe_cases.core import limits
from fe_cases.core.errors import InputError, unknown

_DEEPEST = 20  # levels of lists and tables: no key needs half as many, and a list that holds itself has no end

_folder: ContextVar[Path] = ContextVar("folder", default=Path())
_reading: ContextVar[bool] = ContextVar("reading", default=True)


@contextmanager
def files_unread() -> Iterator[None]:
    """Build problems without the checks that read their files: a saved result must open where those are gone."""
    token = _reading.set(False)
    try:
        yield
    finally:
        _reading.reset(token)


def reads_files() -> bool:
    return _reading.get()


@contextmanager
def relative_to(folder: Path) -> Iterator[None]:
    """Read the paths of the problems built inside from this folder."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def _absolute(name: str) -> str:
    if "\0" in name:
        raise InputError("a file's name cannot hold a null character")
    # A link keeps its own name, which alone says what kind of file the user means.
    path = _folder.get() / name
    return str(path.parent.resolve() / path.name)


def _moderate(number: float) -> float:
    if abs(number) > limits.NUMBER:
        raise InputError(f"{number:g} is too large; numbers go up to 1e50")
    return number


def _lower(word: Any) -> Any:
    return word.lower() if isinstance(word, str) else word


def listed(given: Any) -> Any:
    """For a key that takes a list: a single item may stand for one."""
    return given if isinstance(given, list | tuple) else [given]


def about(description: str, unit: str = "", **rules: Any) -> Any:
    """What a key means, for `Annotated`. The unit of a pure number is "1", and a key that is no number has none."""
    return Field(description=description, json_schema_extra={"unit": unit}, **rules)


LENGTH = "length"  # as a unit: that of all lengths in the model

Number = Annotated[float, Field(strict=True, allow_inf_nan=False), AfterValidator(_moderate)]
Positive = Annotated[Number, Field(gt=0)]
Count = Annotated[int, Field(strict=True)]
Flag = Annotated[bool, Field(strict=True)]
Point = tuple[Number, Number]
Points = Annotated[tuple[Point, ...], Field(max_length=limits.POINTS)]
Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_LENGTH)]
File = Annotated[str, Field(min_length=1, max_length=limits.PATH_LENGTH), AfterValidator(_absolute)]
AnyCase = BeforeValidator(_lower)  # for a choice of words: Annotated[Literal[...], AnyCase]


class Model(BaseModel):
    """A table of a case file. Keys may come in any letter case, and an unknown one is refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        table = {}
        for key, value in given.items():
            name = str(key).lower()
            if name not in cls.model_fields:
                raise unknown("key", str(key), [*cls.model_fields, *["repeat"] * repeats(cls)])
            if name in table:
                raise InputError(f"the key {name!r} is given twice")
            table[name] = value
        return table


def repeats(table: type[Model]) -> bool:
    """Whether it takes the key `repeat`. That is no field: a table is validated once for each copy, without it."""
    return {"rotate", "move"} <= set(table.model_fields) and "count" not in table.model_fields  # as `repeat` has


def plain(value: Any, depth: int = 0) -> Any:
    """Input from Python as a case file would give it: arrays become lists, and paths strings."""
    if depth > _DEEPEST:
        raise InputError("the input is nested too deeply")
    if isinstance(value, Mapping):
        return {key: plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, depth + 1) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value


def explained(error: ValidationError) -> InputError:
    """The first fault that pydantic found, in the words of a case file."""
    fault = error.errors(include_url=False)[0]
    path, kind = list(fault["loc"]), fault["type"]
    if kind == "value_error":
        cause = str(fault["ctx"]["error"])
    elif kind == "missing" and isinstance(path[-1], int):
        cause = f"has too few items: {fault['input']!r:.60}"
        path.pop()
    elif kind == "missing":
        cause = "this key is missing; add it"
    elif kind == "model_type":
        cause = f"should be a table of keys, not {fault['input']!r:.60}"
    else:
        rule = fault["msg"].removeprefix("Input ").replace("valid tuple", "list").replace("Tuple ", "")
        cause = rule.replace(" after validation", "") + ("" if ", not" in rule else f", not {fault['input']!r:.60}")
    key = ".".join(map(str, path))
    return InputError(f"{key}: {cause}" if key else cause)
