"""The base of every case's problem, and the options that the methods share."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from inspect import cleandoc
from types import ModuleType
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, PlainSerializer, ValidationError

from fe_cases.core.description import described
from fe_cases.core.errors import InputError
from fe_cases.core.keys import assigned
from fe_cases.core.method import ENGINES, Level, Outcome
from fe_cases.core.model import LENGTH, Count, Model, Name, Positive, about, explained, listed, plain
from fe_cases.core.parameters import Parameters
from fe_cases.core.resolving import resolved
from fe_cases.core.typed import Typed

type Solver = Callable[[Any, Level, Outcome | None], Outcome]

_NEEDS_FEM = (
    "the finite elements need dolfinx and gmsh, which did not load ({}). Get them through conda: "
    "`conda env create -f environment.yml`, then `pip install --no-deps .` in it. "
    "The fd, fv and exact methods run without them"
)


def _as_pairs(table: Any) -> Any:
    if not isinstance(table, Mapping):
        raise InputError('should be a table, such as { ksp_type = "cg" }')
    return [(key, str(value).lower() if isinstance(value, bool) else str(value)) for key, value in table.items()]


class Options(Model):
    """What `[fem]` and `[fd]` have in common."""

    max_seconds: Annotated[Positive, about("Refinement ends before a level that could pass this.", "s")] = 200.0

    @property
    def fixed(self) -> bool:
        """Whether these options name one mesh or grid, so that nothing is refined."""
        return False


class GridOptions(Options):
    """For a case to give `grid` its own type."""

    grid: Any = None

    @property
    def fixed(self) -> bool:
        return self.grid is not None


class FemOptions(Options):
    size: Annotated[
        Positive | None, about("The largest cell. It fixes the mesh, so there is one solve and no error.", LENGTH)
    ] = None
    degree: Annotated[
        Annotated[Count, Field(ge=1, le=14)] | None,
        about("Of the elements; 2 with `size`. Without `size`, it is held and the cells are halved.", "1"),
    ] = None
    layers: Annotated[
        Annotated[Count, Field(ge=0, le=60)] | None,
        about("With `size`: layers of cells round a crack's tip. Milder singular points get fewer.", "1"),
    ] = None
    petsc: Annotated[
        tuple[tuple[str, str], ...],
        BeforeValidator(_as_pairs),
        PlainSerializer(dict),
        about("PETSc's options for the linear solves, as a table."),
    ] = ()

    @property
    def fixed(self) -> bool:
        return self.size is not None


Fem = Annotated[FemOptions, about("Options of the finite elements.")]
Case = about("The kind of problem, which a case file names on top.")
Fd = about("Options of the finite differences.")


class Problem(Model):
    """A case's input. Its methods, figures and paper are the modules beside the one that defines it."""

    methods: ClassVar[tuple[str, ...]]  # the default comes first

    quantities: Annotated[
        Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(listed)] | None,
        about("The quantities to compute. Only they steer the refinement. The default is the case's usual set."),
    ] = None
    parameters: Annotated[
        Parameters | None,
        about("Named numbers, or expressions in each other. Any number may be an expression in them.", "any"),
    ] = None

    _typed: Typed = Typed()

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        cls.__doc__ = f"{cleandoc(cls.__doc__ or '')}\n\n{described(cls)}"

    def __init__(self, /, **keys: Any) -> None:
        keys, typed = resolved(type(self), plain(keys))
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise InputError(typed.reworded(str(explained(error)))) from None
        self._typed = typed

    def to_dict(self) -> dict[str, Any]:
        """The keys of a case file, with the defaults filled in. Expressions and `repeat` are as they were typed."""
        keys = self._typed.restored(self.model_dump(mode="json", exclude_none=True))
        return dict(sorted(keys.items(), key=lambda item: item[0] != "case"))

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with new values for some dotted keys, such as `vanes.0.y`."""
        copy = self._with(changes)
        copy._typed.require_effect(changes)
        return copy

    def _with(self, changes: Mapping[str, Any]) -> Self:
        try:
            return type(self)(**assigned(self.to_dict(), changes))
        except InputError:
            # A default that was filled in may stand against a new key, as a wall's value does against a flux.
            with suppress(InputError):
                given = self._typed.restored(self.model_dump(mode="json", exclude_unset=True, exclude_none=True))
                return type(self)(**assigned(given, changes))
            raise

    def _pruned(self) -> Self:
        """Without the keys that only quantities which are not asked for would need."""
        probed = any(name.lower().startswith("probe_") and "." not in name for name in self.quantities or ["probe_"])
        return self if probed or not hasattr(self, "probes") else self.model_copy(update={"probes": ()})

    def _solved(self, solve: Solver, level: Level, previous: Outcome | None) -> Outcome:
        """One level by a method, whose messages are put in terms of the input as it was typed."""
        with self._typed.rewording():
            outcome = solve(self, level, previous)
        warnings, notes = (tuple(map(self._typed.reworded, each)) for each in (outcome.warnings, outcome.notes))
        return replace(outcome, warnings=warnings, notes=(*notes, *self._typed.notes))


def wants(problem: Problem, *names: str) -> bool:
    """Whether any of these quantities is to be computed."""
    asked = {name.casefold() for name in problem.quantities or names}
    return any(name.casefold() in asked for name in names)


def case_of(problem: Problem) -> str:
    return type(problem).__name__.lower()


def family_of(method: str) -> str:
    """The name of the method's module, and of its table of options."""
    return "fem" if method in ENGINES else method


def options_of(problem: Problem, method: str) -> Options:
    return getattr(problem, family_of(method), None) or Options()


def part_of(problem: Problem, name: str) -> ModuleType:
    """A module of the problem's case: one of its methods, "figures" or "choice"."""
    package = type(problem).__module__.rpartition(".")[0]
    try:
        return import_module(f"{package}.{family_of(name)}")
    except (ImportError, OSError) as error:
        if name not in ENGINES:
            raise
        if isinstance(error, OSError) and find_spec("gmsh"):
            raise InputError(f"a system library is missing ({error}); the README lists the packages") from None
        raise InputError(_NEEDS_FEM.format(error)) from None
