"""The grids of the difference scheme. Lines pass through every end of the electrode and of a vane."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fe_cases.cases.generator.problem import Generator, insulators
from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.fd.grids import halved, stretched

_BYTES = 2200  # for each unknown of a sparse LU factorisation
_SPACING = 0.12  # at a tip with nothing near it
_GROWTH = (0.4, 0.6)  # of the spacing with the distance from a tip, in x and in y
_ONE_STEP = 1.001  # a little over, so that a gap of one step gets one cell
_SUDDEN = 1e-7  # an e-folding length under which the field's fall is a step to the grid
_FAR_CELLS = 50  # along a long channel, where far from the tips little changes


@dataclass(frozen=True)
class Grid:
    x: Array
    y: Array
    electrode: int  # its last column
    vane: Array  # [i, j]: whether the node is on one


def grid(problem: Generator, splits: int) -> Grid:
    x, y = _as_given(problem, *problem.fd.grid) if problem.fd.grid else _fitted(problem)
    limits.require_room(len(x) * len(y) * 4**splits, _BYTES)
    x, y = halved(x, splits), halved(y, splits)
    vane = np.zeros((len(x), len(y)), bool)
    for left, right, height in insulators(problem):
        vane[_nearest(x, left) : _nearest(x, right) + 1, _nearest(y, height)] = True
    return Grid(x, y, _nearest(x, problem.electrode), vane)


def _nearest(lines: Array, place: float) -> int:
    return int(np.abs(lines - place).argmin())


def _as_given(problem: Generator, columns: int, rows: int) -> tuple[Array, Array]:
    """The paper's even grid. A line that misses an end by less than half a step is moved onto it."""
    limits.require_room(columns * rows, _BYTES)
    x, y = np.linspace(0, problem.length, columns), np.linspace(0, 1, rows)
    cure = f"for fd.grid = [{columns}, {rows}]; use a finer grid, or leave the key out"
    vanes = insulators(problem)
    names = [f"the vane at x = [{left:g}, {right:g}], y = {height:g}" for left, right, height in vanes]
    ends = [
        (problem.electrode, "the electrode's end"),
        *((at, n) for v, n in zip(vanes, names, strict=True) for at in v[:2]),
    ]
    for lines, places in ((x, ends), (y, [(vane[2], name) for vane, name in zip(vanes, names, strict=True)])):
        even, taken = lines.copy(), {0: "the channel's edge", len(lines) - 1: "the channel's edge"}
        for at, name in places:
            line = _nearest(even, at)
            if line in taken and lines[line] != at:
                other = "its own other end" if taken[line] == name else taken[line]
                raise InputError(f"{name} is too close to {other} {cure}")
            lines[line], taken[line] = at, taken.get(line, name)

    # A one-sided condition needs two lines of its own.
    spans = [(_nearest(x, left), _nearest(x, right), _nearest(y, height)) for left, right, height in vanes]
    for (_, _, row), name in zip(spans, names, strict=True):
        if 0 < row < 3 or row > rows - 4:
            raise InputError(f"{name} is too close to the {'axis' if row < 3 else 'wall'} {cure}")
    for (a, first), (b, second) in combinations(zip(spans, names, strict=True), 2):
        if abs(a[2] - b[2]) < 3 and max(a[0], b[0]) - min(a[1], b[1]) <= (a[2] == b[2]):
            raise InputError(f"{first} is too close to {second} {cure}")
    return x, y


def _fitted(problem: Generator) -> tuple[Array, Array]:
    """The coarsest grid of a refinement, finer where tips are near each other or a wall."""
    vanes = insulators(problem)
    heights = np.unique([0, 1, *(vane[2] for vane in vanes)])
    bands = np.diff(heights)
    steps = np.minimum(np.minimum(np.r_[1, bands], np.r_[bands, 1]) / 3, _SPACING)
    # Equal steps on both sides of a vane: else its tips leak current, and the order falls to a half.
    breaks = np.sort(np.r_[heights, (heights + steps)[:-1], (heights - steps)[1:]])
    y = stretched(breaks, _ONE_STEP * np.repeat(steps, 3)[1:-1], _GROWTH[1], 2 * _SPACING)

    tips = np.unique([0, problem.electrode, problem.length, *(x for vane in vanes for x in vane[:2])])
    spacings = np.minimum(np.minimum(np.r_[1, np.diff(tips)], np.r_[np.diff(tips), 1]) / 2, _SPACING)
    for left, right, height in [*vanes, (problem.electrode, problem.electrode, 1)]:
        at = np.searchsorted(tips, [left, right])
        spacings[at] = np.minimum(spacings[at], steps[np.searchsorted(heights, height)])
    if problem.efold > _SUDDEN:
        spacings = np.where(tips == problem.electrode, np.minimum(spacings, problem.efold / 2), spacings)
    return stretched(tips, spacings, _GROWTH[0], max(1.0, problem.length / _FAR_CELLS)), y
