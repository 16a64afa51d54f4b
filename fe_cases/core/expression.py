"""Users' arithmetic. A formula is parsed against a list of what is allowed, and never run as code."""

import ast
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial, reduce
from itertools import combinations, islice, pairwise, product
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator

from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, place, unknown

type _Term = Callable[[dict[str, Any]], Any]

_BRANCHES, _TIES, _SWITCHES = 8, 50, 200  # the most that are followed, since nesting multiplies their numbers
_DIGITS = 13  # of a place, which are clear of round-off
_BESIDE = "(beside)"  # among the variables: two more sets of them, which decide the branches
_AT_POLE = 0.5  # of the distance from the pole of atan2 that the deciding points have: a nearer point has no angle
_CONSTANTS = {"pi": math.pi, "e": math.e}
_POLAR = {"r": "hypot(x, y)", "theta": "atan2(y, x)"}  # these come with x and y
_STEPPED = ("floor", "ceil", "round", "mod")  # no mesh could follow all their jumps, so they take no variable
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.USub: np.negative, ast.UAdd: np.positive,
    ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal,
    ast.Eq: np.equal, ast.NotEq: np.not_equal,
    ast.And: np.logical_and, ast.Or: np.logical_or, ast.Not: np.logical_not,
}  # fmt: skip
_UNARY = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log log10 log2 sqrt abs sign".split()  # noqa: SIM905
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {  # with the number of arguments; 0 for two or more
    **{name: (getattr(np, name), 1) for name in (*_UNARY, "arcsin", "arccos", "arctan")},
    **{name: (getattr(np, name), 1) for name in ("radians", "degrees", "floor", "ceil", "round")},
    **{name: (getattr(np, name), 2) for name in ("atan2", "arctan2", "hypot", "pow", "mod")},
    "ln": (np.log, 1),
    "erf": (np.vectorize(math.erf, otypes=[float]), 1),
    "min": (lambda *terms: reduce(np.minimum, terms), 0),
    "max": (lambda *terms: reduce(np.maximum, terms), 0),
    "where": (np.where, 3),
}


@dataclass(frozen=True)
class Expression:
    """Called with an array or a number for each variable. Where it has no value it gives NaN or infinity, silently.

    `switches` are expressions that change sign wherever this one may jump or kink.
    """

    _term: _Term
    uses: frozenset[str] = frozenset()
    switches: tuple["Expression", ...] = ()
    _branches: tuple["Expression", ...] = ()  # smooth ones, of which it is always one: g and -g for abs(g)

    def __call__(self, /, **variables: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            value = np.asarray(self._term(variables), dtype=float)
        shape = np.broadcast_shapes(*map(np.shape, variables.values()))
        return value if value.shape == shape else np.full(shape, value)

    def on_branch(self, points: Array, inside: Array, outside: Array) -> Array:
        """At points (x, y) of a boundary, on the branch that holds at two points close by, one on each side of it.

        A comparison that differs between these two is a tie. The angle of atan2 continues the one inside.
        """
        own, *beside = ({"x": each[..., 0], "y": each[..., 1]} for each in (points, inside, outside))
        with np.errstate(all="ignore"):
            return np.full(points.shape[:-1], self._term({**own, _BESIDE: beside}), dtype=float)


@lru_cache(maxsize=4096)
def expression(source: float | str, *variables: str, parameters: tuple[str, ...] = ()) -> Expression:
    """`parameters` are more names that it is called with. Unlike the variables', their letter case counts."""
    if not isinstance(source, str):
        return Expression(lambda _: source)
    if len(source) > limits.EXPRESSION_LENGTH:
        raise InputError(f"the expression is longer than the limit of {limits.EXPRESSION_LENGTH} characters")
    text = " ".join(source.replace("^", "**").replace("\u2212", "-").split())
    try:
        if "#" in text:
            raise SyntaxError("it holds a #")
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = getattr(error, "msg", "it is nested too deeply or holds odd characters")
        raise InputError(f"the expression {source[:60]!r} is not arithmetic ({cause}); write products with *") from None
    return _Parser(source, variables, parameters).parsed(tree.body, 0)


def is_reserved(name: str) -> bool:
    """Whether every expression has a meaning for this name already."""
    return name in _CONSTANTS or name.lower() in _FUNCTIONS


def _checked(variables: tuple[str, ...], source: Any) -> float | str:
    if isinstance(source, bool) or not isinstance(source, int | float | str):
        raise InputError(f"should be a number or an expression in {', '.join(variables)}, not {source!r:.60}")
    if isinstance(source, str):
        parsed = expression(source, *variables)
        if parsed.uses or abs(parsed()) <= limits.NUMBER:
            return source
    elif abs(source) <= limits.NUMBER:
        return float(source)
    raise InputError(f"should be finite and at most 1e50, not {source!r:.60}")


def formula_in(*variables: str) -> BeforeValidator:
    """For a key of a case file: Annotated[float | str, formula_in("x", "t")]."""
    return BeforeValidator(partial(_checked, variables))


def variables_of(rule: Any) -> tuple[str, ...] | None:
    """Those that `formula_in` was given, if it made this part of an annotation."""
    check = getattr(rule, "func", None)
    return check.args[0] if isinstance(check, partial) and check.func is _checked else None


PlaneFormula = Annotated[float | str, formula_in("x", "y")]


def in_plane(source: float | str, points: Array, key: str) -> Array:
    """The values of the formula of this key, which must be finite at these points."""
    formula = expression(source, "x", "y")
    values = formula(x=points[..., 0], y=points[..., 1])
    if np.isnan(values).any():  # as sqrt(x) is, a round-off beyond the edge x = 0
        rounded = np.round(points, _DIGITS - int(np.log10(np.abs(points).max() or 1)))
        values = np.where(np.isnan(values), formula(x=rounded[..., 0], y=rounded[..., 1]), values)
    return require_finite(values, source, points, key)


def require_finite(values: Array, source: float | str, points: Array, key: str) -> Array:
    if not (finite := np.abs(values) <= limits.FINITE).all():
        raise InputError(f"{key}: the expression {source!r:.60} has no finite value at {place(points[~finite][0])}")
    return values


@dataclass(frozen=True)
class _Parser:
    source: str
    variables: tuple[str, ...]
    parameters: tuple[str, ...]

    def parsed(self, node: ast.expr, depth: int) -> Expression:
        if depth > limits.EXPRESSION_DEPTH:
            raise InputError(f"the expression is nested deeper than the limit of {limits.EXPRESSION_DEPTH}")
        inner = partial(self.parsed, depth=depth + 1)
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                return expression(float(value) if abs(value) < 1e308 else math.inf)
            case ast.Name(id=name):
                return self._named(name)
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return _applied(_OPERATORS[type(op)], [inner(operand)])
            case ast.BinOp(op=op, left=left, right=right) if type(op) in _OPERATORS:
                return _applied(_OPERATORS[type(op)], [inner(left), inner(right)])
            case ast.BinOp(op=ast.Mod(), left=left, right=right):
                return self._called("mod", [inner(left), inner(right)])
            case ast.BoolOp(op=op, values=values):
                return _applied(lambda *terms: reduce(_OPERATORS[type(op)], terms), list(map(inner, values)))
            case ast.Compare(left=left, ops=ops, comparators=rest) if all(type(op) in _OPERATORS for op in ops):
                terms = list(map(inner, [left, *rest]))
                pairs = zip(ops, pairwise(terms), strict=True)
                tests = [_compared(_OPERATORS[type(op)], *sides) for op, sides in pairs]
                return _applied(lambda *held: reduce(np.multiply, held), tests)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self._called(name, list(map(inner, arguments)))
        raise InputError(
            f"the expression {self.source[:60]!r} holds something that is not allowed; use arithmetic alone"
        )

    def _named(self, name: str) -> Expression:
        names = [*self.variables, *(_POLAR if {"x", "y"} <= set(self.variables) else ())]
        # Letter case is free unless it tells two variables apart, as it does t and T.
        alike = [known for known in names if known.lower() == name.lower()]
        if name not in (*alike, *self.parameters) and len(alike) == 1 and name.lower() != "t":
            name = alike[0]
        if name in alike and name in self.parameters:
            raise InputError(
                f"in the expression {self.source[:60]!r}, {name} is both a variable and a parameter; "
                "rename the parameter"
            )
        if name in (*self.variables, *self.parameters):
            return Expression(lambda variables: np.asarray(variables[name], dtype=float), frozenset([name]))
        if name in alike:
            return expression(_POLAR[name], "x", "y")
        if name.lower() in _CONSTANTS:
            return expression(_CONSTANTS[name.lower()])
        known = [*names, *self.parameters, *_CONSTANTS]
        raise InputError(f"in the expression {self.source[:60]!r}, {unknown('name', name, known)}")

    def _called(self, given: str, terms: list[Expression]) -> Expression:
        if (name := given.lower()) not in _FUNCTIONS:
            raise InputError(f"in the expression {self.source[:60]!r}, {unknown('function', given, _FUNCTIONS)}")
        function, count = _FUNCTIONS[name]
        if len(terms) != count if count else len(terms) < 2:
            raise InputError(f"in the expression {self.source[:60]!r}, {name} takes {count or 'two or more'} arguments")
        if name in _STEPPED and any(term.uses.intersection(self.variables) for term in terms):
            raise InputError(
                f"in the expression {self.source[:60]!r}, {name} is not allowed on a variable; use where() for a jump"
            )
        if name == "sign":
            return replace(_applied(function, terms, terms), _term=partial(_sign, terms[0]._term))
        if name in ("atan2", "arctan2"):
            return replace(_applied(function, terms, terms[:1]), _term=partial(_angle, terms[0], terms[1]))
        if name not in ("min", "max", "abs"):
            return _applied(function, terms)
        rivals = [terms[0], _applied(np.negative, terms)] if name == "abs" else terms
        ties = (
            terms
            if name == "abs"
            else [tie for two in islice(combinations(terms, 2), _TIES) for tie in _differences(*two)]
        )
        branches = tuple(branch for rival in rivals for branch in rival._branches or (rival,))
        return replace(_applied(function, terms, ties), _branches=branches if len(branches) <= _BRANCHES else ())


def _compared(test: Callable[..., Any], a: Expression, b: Expression) -> Expression:
    plain, difference = _applied(test, [a, b], _differences(a, b)), _applied(np.subtract, [a, b])._term

    def term(variables: dict[str, Any]) -> Any:
        return 1.0 * test(_sign(difference, variables), 0) if _BESIDE in variables else plain._term(variables)

    return replace(plain, _term=term)


def _sign(term: _Term, variables: dict[str, Any]) -> Any:
    return np.sign(sum(np.sign(term(each)) for each in variables.get(_BESIDE, [variables])))


def _angle(y: Expression, x: Expression, variables: dict[str, Any]) -> Any:
    if _BESIDE not in variables:
        return np.arctan2(y._term(variables), x._term(variables))
    own, inside, outside = (x._term(each) + 1j * y._term(each) for each in (variables, *variables[_BESIDE]))
    middle = (inside + outside) / 2
    angle = np.angle(np.where(np.abs(own) < _AT_POLE * np.abs(middle), middle, own))
    return angle + 2 * np.pi * np.round((np.angle(inside) - angle) / (2 * np.pi))


def _differences(a: Expression, b: Expression) -> Sequence[Expression]:
    """Branch by branch, so that the two edges of a narrow band such as abs(x) < 1e-6 are each a plain sign change."""
    difference = _applied(np.subtract, [a, b])
    return difference._branches or [difference]


def _applied(
    function: Callable[..., Any], terms: Sequence[Expression], switches: Sequence[Expression] = ()
) -> Expression:
    choices = [term._branches or (term,) for term in terms]
    count = math.prod(map(len, choices))
    return Expression(
        lambda variables: 1.0 * function(*(term._term(variables) for term in terms)),
        frozenset().union(*(term.uses for term in terms)),
        (*(old for term in terms for old in term.switches), *(new for new in switches if new.uses))[:_SWITCHES],
        tuple(_applied(function, branches) for branches in product(*choices)) if 1 < count <= _BRANCHES else (),
    )
