"""The duct by its double Fourier series, for any walls and any source that breaks only along lines of the grid.

With modes X_m and Y_n that fit the walls, of wavenumbers k_m and l_n, and c_mn the data's coefficients,

    w = sum c_mn X_m(x) Y_n(y) / (aspect^2 k_m^2 + l_n^2).

As it stands this is slow to converge, and near a wall hopelessly so. But 1 / K is the integral of exp(-K t) over t > 0,
and for data f(x) g(y) the sum under that integral is a product of two heat flows in 1-D, each of which needs few
terms. The integral is by the trapezoid rule in log t, which converges exponentially. Everything is done twice, with
different terms and steps, and the difference is the error.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fe_cases.cases.duct.heat_kernel import HeatKernel, wavenumbers
from fe_cases.cases.duct.panels import TERMS, panels, profiles
from fe_cases.cases.duct.peak import maximum
from fe_cases.cases.duct.problem import Duct, short_side
from fe_cases.cases.duct.readings import TOUCHING, probe_warnings, probes, quantities
from fe_cases.cases.duct.walls import edges, held_ends, sides
from fe_cases.core.arrays import Array, norm, pair
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.fd.grids import stretched

_INSIDE = 1 - 2.0**-51  # on a wall itself the images would cancel the wall's own data
_ROUND_OFF = 1e-14
_STEPS = (0.25, 0.28)  # in log t, of the two sums: unlike, so that their difference shows the error
_LATEST, _EARLIEST = 40, 1e-36  # the times: until the slowest mode is exp(-40), from when heat has spread by 1e-18
_EXTRA_TIMES = 40  # past those needed, over which the part of u that is linear in t dies away
_SCAN_SPACING = 0.3  # of the short side, at a wall or a break, where w changes on that scale
_SCAN_PANEL, _SCAN_GAP = 1e-4, 1e-5  # a narrower panel adds no lines to the scan, nor does one this near to another
_REACHES = np.array([1, 0.1, 1e-2, 1e-4, 1e-6])  # tried for a gradient, as shares of the way to the nearest break
_GOOD, _WORSE = 1000, 3  # the tries end at so many times the error of w, or so many times the best try's error
_SLOPE_NOISE, _TERM_NOISE = 10, 1e-15  # a slope's error over that of w, and the round-off of each term that cancels
_AT_WALL = 0.02  # of the span: nearer than this to a wall, a gradient is extrapolated
_LEVER = 200  # the most by which that magnifies round-off, over the span
_FITS = ((10, 10), (9, 5))  # of the two sums' gradients: the points, and the reach over their span; unlike, as above


@dataclass(frozen=True)
class _Series:
    problem: Duct
    kernels: list[HeatKernel]
    step: float  # in log t

    def flow_rate(self) -> float:
        return float(self._summed(*(kernel.integral()[None] for kernel in self.kernels))[0, 0])

    def on(self, x: Array, y: Array, slope: int | None = None) -> Array:
        """w, or its derivative along an axis, at each x and each y."""
        lines = [np.unique(np.clip(line, -_INSIDE, _INSIDE), return_inverse=True) for line in (x, y)]
        count = max(kernel.needed(at) for kernel, (places, _) in zip(self.kernels, lines, strict=True) for at in places)
        factors = [
            np.array([kernel.at(at, count + _EXTRA_TIMES, slope == axis) for at in places])[index]
            for axis, (kernel, (places, index)) in enumerate(zip(self.kernels, lines, strict=True))
        ]
        return self._summed(*factors)

    def _summed(self, x: Array, y: Array) -> Array:
        weights = self.step * self.kernels[0].times[: x.shape[1]]
        weights[-1] /= -np.expm1(-self.step)  # for all the earlier times, at which nothing changes
        # Each wall is an end of one kernel's interval, and a profile of the other.
        y = np.concatenate([y[..., :-4], y[..., -2:], y[..., -4:-2]], axis=-1) * weights[:, None]
        return x.reshape(len(x), -1) @ y.reshape(len(y), -1).T


def solve(problem: Duct, level: Level, previous: Outcome | None) -> Outcome:
    warnings, ends = probe_warnings(problem), panels(problem)
    fine, rough = _series(problem, ends, TERMS, _STEPS[0]), _series(problem, ends, TERMS - 2, _STEPS[1])
    x, y = (_scan(problem, axis, line) for axis, line in enumerate(ends))
    w, other = (series.on(x[1:-1:3], y[1:-1:3]) for series in (fine, rough))
    size = np.abs(w).max()
    floor = _ROUND_OFF * size + 2 * np.abs(w - other).max()

    rate, top = fine.flow_rate(), maximum(problem, fine.on, x, y)
    flow = Value(rate, noise=2 * abs(rate - rough.flow_rate()) + 4 * floor)
    read, noise = np.reshape([_read_probe(fine, rough, p, floor) for p in probes(problem)], (-1, 2, 3)).swapaxes(0, 1)
    value, gradient = Value(read[:, 0], noise=noise[:, 0]), Value(read[:, 1:], noise=noise[:, 1:])
    values = quantities(problem, size, flow, Value(top.value, noise=top.noise + floor), value, gradient)
    return Outcome(values, fields=partial(_fields, fine, x, y), warnings=warnings)


def _series(problem: Duct, ends: list[Array], terms: int, step: float) -> _Series:
    held, diffusivity = [held_ends(problem, axis) for axis in (0, 1)], (problem.aspect**2, 1.0)
    slowest = sum(d * wavenumbers(two)[0] ** 2 for d, two in zip(diffusivity, held, strict=True))
    times = np.exp(np.arange(np.log(_LATEST / slowest), np.log(_EARLIEST / max(diffusivity)), -step))
    along = enumerate(profiles(problem, ends, terms))
    kernels = [HeatKernel(data, edges(problem, axis), held[axis], diffusivity[axis], times) for axis, data in along]
    return _Series(problem, kernels, step)


def _scan(problem: Duct, axis: int, ends: Array) -> Array:
    """Lines that show every top of w: a few to a panel, and more by the walls and breaks of a long duct."""
    breaks = edges(problem, axis)
    graded = stretched(breaks, np.full(len(breaks), _SCAN_SPACING * short_side(problem)[axis]), 0.5, 2)
    within = (ends[:-1, None] + np.diff(ends)[:, None] * [0, 1 / 3, 2 / 3])[np.diff(ends) > _SCAN_PANEL].ravel()
    return np.union1d(graded, within[np.abs(within[:, None] - graded).min(axis=1) > _SCAN_GAP])


def _read_probe(fine: _Series, rough: _Series, point: Array, floor: float) -> tuple[Array, Array]:
    """w, w_x and w_y, and their errors."""
    problem, unit = fine.problem, np.array(short_side(fine.problem))
    apart = norm((pair(edges(problem, 0)[:, None], edges(problem, 1)) - point) / unit)
    clear = min(apart[apart > TOUCHING].min(), 1)
    value, other = (series.on(point[:1], point[1:])[0, 0] for series in (fine, rough))
    tries = []
    # A short reach costs round-off, and a long one needs w to be smooth, which shows only by trying.
    for reach in clear * _REACHES:
        slope, lever = _gradient(fine, point, _FITS[0][0], reach / _FITS[0][1])
        second, _ = _gradient(rough, point, _FITS[1][0], reach / _FITS[1][1])
        round_off = (_SLOPE_NOISE * floor + _TERM_NOISE * abs(value) * lever) / unit
        tries.append((slope, 2 * np.abs(slope - second) + round_off))
        worst = [error.max() for _, error in tries]
        if worst[-1] <= _GOOD * floor or worst[-1] > _WORSE * min(worst):
            break
    slope, error = min(tries, key=lambda attempt: attempt[1].max())
    return np.r_[value, slope], np.r_[2 * abs(value - other) + floor, error]


def _gradient(series: _Series, point: Array, count: int, reach: float) -> tuple[Array, float]:
    """With the factor by which it magnifies round-off.

    Close to a wall that holds a value the gradient is a difference of huge terms, so it is extrapolated from `count`
    points further in. They span the reach, in units of the short side.
    """
    problem, unit = series.problem, short_side(series.problem)
    lines, weights, lever = [point[:1], point[1:]], [np.ones(1), np.ones(1)], 0.0
    for side in sides(problem):
        if side.held and side.formula != 0:
            axis = side.across
            gap, parallel = 1 - side.end * point[axis], np.sort(1 - side.end * edges(problem, axis))[1]
            span = min(reach * unit[axis], parallel)
            if gap < _AT_WALL * span:
                lines[axis] = side.end * (1 - span * np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count) ** 2)
                weights[axis] = _lagrange_weights(lines[axis] - point[axis])
            lever += unit[axis] / max(gap, span / _LEVER)
    return np.array([weights[0] @ series.on(lines[0], lines[1], axis) @ weights[1] for axis in (0, 1)]), lever


def _lagrange_weights(offsets: Array) -> Array:
    """Lagrange's weights for the place from which these points are offset. Points that round to one share theirs."""
    distinct, index, shared = np.unique(offsets, return_inverse=True, return_counts=True)
    others = ~np.eye(len(distinct), dtype=bool)
    ratios = np.divide(distinct, distinct - distinct[:, None], out=np.ones(others.shape), where=others)
    return (ratios.prod(axis=1) / shared)[index]


def _fields(series: _Series, x: Array, y: Array) -> dict[str, Field]:
    x, y = (np.union1d(line, (line[1:] + line[:-1]) / 2) for line in (x, y))
    w = series.on(x, y)
    gradient = pair(*np.gradient(w, x, y, edge_order=2))
    return {"solution": Field.on_grid(*np.meshgrid(x, y, indexing="ij"), w=w, gradient=gradient)}
