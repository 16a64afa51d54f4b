"""What the input alone tells: the walls' data, where the data break, and what w does at those places."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from fe_cases.cases.duct.problem import Duct
from fe_cases.core.arrays import Array, pair
from fe_cases.core.errors import InputError, place
from fe_cases.core.expression import Expression, expression, in_plane
from fe_cases.fd.features import breaks

HAIR = 1e-13  # so far from a break, a formula is safely on one side
_SLOPE = np.array([-25, 48, -36, 16, -3]) / 12  # a one-sided difference of fourth order
_SHARES = np.linspace(0.013, 0.99, 64)  # of an arm, for the size of its data: off its ends and off round numbers
_NEAR, _GROWING = 1e-10, 0.1  # data are unbounded if from this far to a hair they grow by this share of their size
_STEP, _FINER = 5e-4, 16  # of an arm, for its slope; a second step, so many times shorter, shows the error
_STEEPER = (1.2, 1e-6)  # a slope is unbounded if that step raises it by this factor, and this share of size / length
_SLOPE_NOISE = 3e-11  # of size / length: the round-off of the shorter difference
_MISMATCH = 1e-9  # of the size: limits that differ by less agree
_STEEP_MISMATCH = 1e-3  # an infinite slope, as of a square root, leaves a gap between the limits that is no jump
_AT_CUSP = 1e-7  # of the size: about what a square root makes of the round-off in its place


@dataclass(frozen=True)
class Side:
    """A wall: it lies where the coordinate number `across` is `end`. `held` is true of a value, false of a flux."""

    key: str
    across: int
    end: int
    held: bool
    formula: float | str

    def points(self, along: Array | float) -> Array:
        return pair(along, float(self.end)) if self.across else pair(float(self.end), along)

    def __call__(self, along: Array) -> Array:
        return in_plane(self.formula, self.points(along), self.key)

    def unchecked(self, along: Array) -> Array:
        """For a corner or a break, where a formula need not have a value."""
        x, y = self.points(along).T
        return expression(self.formula, "x", "y")(x=x, y=y)


@dataclass(frozen=True)
class Joint:
    """A corner, or a break in a wall's data. `value` and `gradient` are what the data fix there, or else NaN."""

    point: Array
    value: float
    gradient: Array
    value_error: float
    gradient_error: float
    jumps: bool  # w has no one value here
    steep: bool  # its gradient is unbounded


def sides(problem: Duct) -> list[Side]:
    """Left, right, bottom, top."""
    return [
        Side(f"walls.{name}.{'flux' if wall.value is None else 'value'}", across, end, wall.value is not None, formula)
        for (name, wall), (across, end) in zip(problem.walls, product((0, 1), (-1, 1)), strict=True)
        for formula in (wall.value, wall.flux)
        if formula is not None
    ]


def held_ends(problem: Duct, axis: int) -> tuple[bool, bool]:
    low, high = sides(problem)[2 * axis : 2 * axis + 2]
    return low.held, high.held


def switches(formula: float | str) -> tuple[Expression, ...]:
    return expression(formula, "x", "y").switches


@lru_cache(maxsize=16)
def edges(problem: Duct, axis: int) -> Array:
    """The walls, and the lines across this axis on which the source or a wall's data may jump or kink."""
    straight = [(switch, 0) for switch in switches(problem.source) if switch.uses == {"xy"[axis]}]
    on_walls = [(s, side.end) for side in sides(problem) if side.across != axis for s in switches(side.formula)]
    return _zeros(straight + on_walls, axis)


def wall_edges(side: Side) -> Array:
    return _zeros([(switch, side.end) for switch in switches(side.formula)], 1 - side.across)


def inset(lines: Array) -> Array:
    """Both ends of each interval, from just inside it."""
    return pair(lines[:-1] + HAIR, lines[1:] - HAIR).ravel()


@lru_cache(maxsize=16)
def joints(problem: Duct) -> tuple[Joint, ...]:
    arms: dict[tuple[float, ...], list[_Arm]] = {}
    for side in sides(problem):
        ends = wall_edges(side)
        for start, stop in (*pair(ends[:-1], ends[1:]), *pair(ends[1:], ends[:-1])):
            arms.setdefault(tuple(side.points(start)), []).append(_arm(problem, side, start, stop))
    return tuple(_joint(np.array(point), two) for point, two in arms.items())


@dataclass(frozen=True)
class _Arm:
    """The limits along one wall towards a joint: of w if it is held, and of the derivative that the wall fixes."""

    value: float
    axis: int
    slope: float
    slope_error: float
    size: float
    steep: bool


def _arm(problem: Duct, side: Side, start: float, stop: float) -> _Arm:
    way, length = np.sign(stop - start), abs(stop - start)
    size = float(np.abs(side(start + (stop - start) * _SHARES)).max())
    near, nearest = side(start + way * np.array([min(_NEAR, length / 2), HAIR]))
    unbounded = abs(nearest) - abs(near) > _GROWING * size > 0
    if not side.held:
        coefficient = 1 if side.across else problem.aspect**2
        slope, slope_error = side.end * nearest / coefficient, abs(nearest - near) / 4 / coefficient
        return _Arm(np.nan, side.across, slope, slope_error, size / coefficient, unbounded)
    if unbounded:
        raise InputError(f"{side.key}: the expression grows without bound at {place(side.points(start))}")
    limit = float(side.unchecked(np.array(start)))
    value = limit if abs(limit - nearest) <= abs(near - nearest) else nearest
    step = way * _STEP * length
    coarse, fine = (_SLOPE @ side(start + way * HAIR + h * np.arange(5)) / h for h in (step, step / _FINER))
    steep = abs(fine) - _STEEPER[0] * abs(coarse) > _STEEPER[1] * size / length
    return _Arm(value, 1 - side.across, fine, abs(fine - coarse) + _SLOPE_NOISE * size / length, size, steep)


def _joint(point: Array, arms: list[_Arm]) -> Joint:
    a, b = arms
    size, slope_error = max(a.size, b.size), a.slope_error + b.slope_error
    values = [arm.value for arm in arms if not np.isnan(arm.value)] or [np.nan]
    mismatch = _STEEP_MISMATCH if a.steep or b.steep else _MISMATCH
    jumps = bool(np.ptp(values) > mismatch * size + 4 * HAIR * abs(a.slope - b.slope))
    misfit = a.axis == b.axis and abs(a.slope - b.slope) > slope_error + _MISMATCH * size
    gradient = np.full(2, np.nan)
    gradient[[a.axis, b.axis]] = a.slope, b.slope
    cusp = (a.steep or b.steep) and np.abs(point).min() < 1  # whose place is known only to round-off
    gap = float(np.ptp(values)) + HAIR * (abs(a.slope) + abs(b.slope)) + _AT_CUSP * size * cusp
    return Joint(
        point, float(np.mean(values)), gradient, gap, slope_error, jumps, jumps or misfit or a.steep or b.steep
    )


def _zeros(found: list[tuple[Expression, int]], axis: int) -> Array:
    """-1, 1, and the zeros of each switch along a line on which the other coordinate is as given."""

    def along(switch: Expression, other: int) -> Expression:
        name, fixed = "xy"[axis], {"yx"[axis]: other}
        return Expression(lambda given: switch(**{name: given[name] - 1}, **fixed), frozenset(name))

    whole = Expression(lambda _: 0.0, switches=tuple(along(*item) for item in found))
    return breaks([whole], "xy"[axis], 2) - 1
