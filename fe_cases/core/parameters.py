"""The table `[parameters]`, and the expressions in them."""

import keyword
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any

from pydantic import AfterValidator

from fe_cases.core import limits
from fe_cases.core.arrays import EPSILON
from fe_cases.core.errors import InputError
from fe_cases.core.expression import Expression, expression, is_reserved
from fe_cases.core.model import Number

COPY_NUMBER = "n"  # in an entry that is repeated

_MOST = 1_000  # parameters
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*", re.ASCII)  # and not the exponent of a number, as in 1.e3
_SHORT, _ROUND_OFF = 12, 4 * EPSILON  # a value this near to a number of so many digits is that number


class _Values(dict[str, float]):
    """A problem can be hashed, and so must its parts."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


Parameters = Annotated[dict[str, Number], AfterValidator(_Values)]


@contextmanager
def at_key(key: str) -> Iterator[None]:
    """Put a key before the message of any fault."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


@dataclass(frozen=True)
class Scope:
    """The names that an expression may use. `used` gathers those that any has."""

    values: dict[str, float]
    copy: int | None = None
    used: set[str] = field(default_factory=set)

    def number(self, source: str) -> float:
        value = float(self._parsed(source)(**self._known(source))) + 0.0
        if not abs(value) <= limits.NUMBER:
            given = ", ".join(f"{name} = {number:g}" for name, number in self._known(source).items())
            raise InputError(f"the expression {source!r:.60} has no finite value" + f" with {given}" * bool(given))
        # So that 0.1 + 0.2 is the same place as a 0.3 that is typed elsewhere.
        short = float(f"{value:.{_SHORT}g}")
        return short if abs(short - value) <= _ROUND_OFF * abs(value) else value

    def whole_number(self, source: str) -> int:
        value = self.number(source)
        if not value.is_integer():
            raise InputError(f"should be a whole number, and {source!r:.60} is {value!r}; round() makes it one")
        return round(value)

    def formula(self, source: str, variables: tuple[str, ...]) -> float | str:
        """The same formula in its variables alone."""
        uses, known = self._parsed(source, *variables).uses, self._known(source)
        if not known:
            return source
        if uses <= set(known):
            return self.number(source)
        written = _NAME.sub(lambda name: f"({known[name[0]]!r})" if name[0] in known else name[0], source)
        if len(written) > limits.EXPRESSION_LENGTH:
            raise InputError(
                f"with its parameters written out, the expression is longer than the limit of "
                f"{limits.EXPRESSION_LENGTH} characters; give its constant parts names of their own"
            )
        return written

    def _known(self, source: str) -> dict[str, float]:
        """The values of the names in this text."""
        names = _NAME.findall(source)
        known = {name: self.values[name] for name in names if name in self.values}
        if self.copy is None or COPY_NUMBER not in names:
            return known
        if COPY_NUMBER in known:
            raise InputError(f"in {source!r:.60}, n is both the copy's number and a parameter; rename the parameter")
        return known | {COPY_NUMBER: self.copy}

    def _parsed(self, source: str, *variables: str) -> Expression:
        parsed = expression(source, *variables, parameters=(*self.values, *[COPY_NUMBER] * (self.copy is not None)))
        if not parsed.uses <= {*variables, *self._known(source)}:  # Python reads some other letters as Latin ones
            raise InputError(f"the expression {source!r:.60} holds odd characters; type its names afresh")
        self.used.update(self._known(source).keys() & self.values.keys())
        return parsed


def evaluated(table: Any) -> tuple[dict[str, float], dict[str, frozenset[str]]]:
    """The value of each parameter, and the others that its expression names."""
    if not isinstance(table, Mapping):
        raise InputError(f'parameters: should be a table, such as {{ gap = 2, bore = "10 * gap" }}, not {table!r:.60}')
    if len(table) > _MOST:
        raise InputError(f"parameters: there are more than the limit of {_MOST:,}")
    for name, given in table.items():
        _check(name, given)
    names, needs = tuple(table), {}
    for name, given in table.items():
        with at_key(f"parameters.{name}"):
            needs[name] = expression(given, parameters=names).uses if isinstance(given, str) else frozenset()
    try:
        order = list(TopologicalSorter({name: sorted(own) for name, own in needs.items()}).static_order())
    except CycleError as error:
        loop = error.args[1][::-1]
        raise InputError(
            f"parameters.{loop[0]}: it depends on itself ({' needs '.join(loop):.200}); give one of these a number"
        ) from None
    values: dict[str, float] = {}
    for name in order:
        with at_key(f"parameters.{name}"):
            scope = Scope({need: values[need] for need in needs[name]})
            values[name] = scope.number(table[name]) if isinstance(table[name], str) else float(table[name])
    return {name: values[name] for name in table}, needs


def _check(name: Any, given: Any) -> None:
    if not (isinstance(name, str) and _NAME.fullmatch(name) and len(name) <= limits.NAME_LENGTH):
        raise InputError(f"parameters: {name!r:.60} is no name; use a to z, digits and _, and start with a letter")
    if is_reserved(name) or keyword.iskeyword(name):
        raise InputError(f"parameters.{name}: expressions keep this name for a constant, function or word; rename it")
    if not (isinstance(given, str) or (type(given) in (int, float) and abs(given) <= limits.NUMBER)):
        raise InputError(f"parameters.{name}: should be a number of at most 1e50, or an expression, not {given!r:.60}")
