"""The levels that a method climbs on its way to a tolerance."""

import math
from collections.abc import Iterator
from itertools import count

from fe_cases.core.method import ENGINES, Level
from fe_cases.core.problem import FemOptions, Problem, options_of, part_of

_TOP_DEGREE = 12  # beyond it, a degree costs more than halving the cells and gains less
_HIGHEST_START = 8  # degree, which leaves five levels before the cells must be halved
_HALVINGS_AT_TOP, _TOP_SPLITS = 5, 12  # of cells and of grids: more than any memory holds


def ladder(problem: Problem, method: str, tolerance: float) -> Iterator[Level]:
    options = options_of(problem, method)
    if isinstance(options, FemOptions) and (options.fixed or options.degree):
        return _at_one_degree(options, tolerance)
    if own := getattr(part_of(problem, method), "levels", None):
        return own(problem, tolerance)
    if method in ENGINES:
        return rising_degree(tolerance, first_degree(tolerance))
    return (Level(tolerance, splits) for splits in range(_TOP_SPLITS))


def formal_order(problem: Problem, method: str) -> float:
    """Of one of the case's schemes on a grid."""
    order = getattr(part_of(problem, method), "ORDER", 2)
    return order(problem) if callable(order) else order


def first_degree(tolerance: float) -> int:
    """A degree gains about a digit, so start two below the degree that should be enough."""
    return min(max(round(-math.log10(tolerance)) - 2, 2), _HIGHEST_START)


def rising_degree(tolerance: float, first: int, top: int = _TOP_DEGREE) -> Iterator[Level]:
    """Raise the degree and the layers together. Past the top degree, halve the cells instead."""
    for step in range(first, top + 1 + _HALVINGS_AT_TOP):
        yield Level(tolerance, splits=max(step - top, 0), degree=min(step, top), layers=2 * step)


def _at_one_degree(options: FemOptions, tolerance: float) -> Iterator[Level]:
    degree = options.degree or 2
    if options.fixed:
        return iter([Level(tolerance, degree=degree, layers=options.layers or 0)])
    return (Level(tolerance, splits, degree, degree * (splits + 2)) for splits in count())
