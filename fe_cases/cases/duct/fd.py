"""The duct by successive over-relaxation, on the five-point star or the bilinear nine-point stencil.

In X = x / aspect the equation is Poisson's. A free wall has mirror points, and the flow rate is by the trapezoid rule.
An even grid is relaxed point by point, as in the exercises, and a graded one line by line.
"""

import math
import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fe_cases.cases.duct.grid import grid, interpolation
from fe_cases.cases.duct.loads import curved, load, set_wall_values
from fe_cases.cases.duct.peak import highest_wall, maximum
from fe_cases.cases.duct.problem import Duct, short_side
from fe_cases.cases.duct.readings import probe_warnings, probes, quantities
from fe_cases.cases.duct.walls import edges, held_ends, joints
from fe_cases.core.arrays import EPSILON, Array, norm, pair
from fe_cases.core.errors import SolveError
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.core.table import Table
from fe_cases.fd.line_sor import LineSor
from fe_cases.fd.sor import PointSor, Sor

_ACCURACY = 1e-7  # of the tolerance, for the sweeps: extrapolation and gradients both magnify what they leave
_ROUND_OFF = 8 * EPSILON  # of each change, which builds up as omega nears 2
_BATCH = (2e7, 1e4)  # the most updates, and the most sweeps, between two looks at the change and the clock
_FEWEST_FOLDS = 5  # the error must fall by a factor of e at least so often
_PEAK = 10  # the error's peak is some times its root mean square
_SLOPE_NOISE = 10  # the error that the sweeps leave in a slope, over that in w, on a short side of 1
_FADING = 5  # an erratic error falls about fourfold with a halving: the last one over this is a floor under the next
_LINES = (6, 5)  # each way, for a probe: a reading from one line fewer shows the error of the first


@dataclass(frozen=True)
class Nodes:
    """w where the lines cross. Interpolation does not reach across the `ends` of an axis."""

    lines: tuple[Array, Array]
    ends: tuple[Array, Array]
    w: Array

    def on(self, x: Array, y: Array) -> Array:
        """At each x and each y."""
        (i, across, _), (j, up, _) = map(interpolation, self.lines, self.ends, (x, y))
        rows = np.einsum("pk,pkj->pj", across, self.w[i])
        return np.einsum("qk,pqk->pq", up, rows[:, j])

    def at(self, points: Array, count: int) -> Array:
        """w, w_x and w_y, from so many lines each way."""
        (i, a, da), (j, b, db) = map(partial(interpolation, count=count), self.lines, self.ends, points.T)
        return np.einsum("kpi,pij,kpj->pk", [a, da, a], self.w[i[:, :, None], j[:, None]], [b, b, db])


def system(problem: Duct, x: Array, y: Array, guess: Array | float = 0.0) -> Sor:
    held, bilinear = (held_ends(problem, 0), held_ends(problem, 1)), problem.fd.stencil == "bilinear"
    if problem.fd.fixed:
        spacings = 2 / (len(x) - 1) / problem.aspect, 2 / (len(y) - 1)
        areas = np.outer(*(np.convolve(np.diff(lines), [0.5, 0.5]) for lines in (x, y)))
        sor: Sor = PointSor(load(problem, x, y) / areas, spacings, held, bilinear)
    else:
        sor = LineSor(load(problem, x, y) / problem.aspect, (x / problem.aspect, y), held, bilinear)
    sor.u[:] = guess
    set_wall_values(problem, x, y, sor.u)
    return sor


def solve(problem: Duct, level: Level, previous: Outcome | None) -> Outcome:
    x, y = grid(problem, level.splits)
    sor = system(problem, x, y, previous.state.on(x, y) if previous else 0.0)
    omega = problem.fd.omega or sor.best_omega()
    accuracy = 0.0 if problem.fd.fixed else _ACCURACY * level.tolerance
    changes, noise = _relax(sor, omega, accuracy, problem.fd.max_seconds)

    ends = (x[[0, -1]], y[[0, -1]]) if problem.fd.fixed else (edges(problem, 0), edges(problem, 1))
    nodes = Nodes((x, y), ends, sor.u)
    values = _read_quantities(problem, nodes, noise)
    if previous and curved(problem):
        values = {name: _with_erratic_error(value, previous.values[name]) for name, value in values.items()}
    note = f"SOR made {len(changes):,} sweeps of {len(x)} x {len(y)} points with omega = {omega:.6f}"
    return Outcome(
        values,
        sor.unknowns,
        {"sweeps": _counts(changes / omega, omega)} if problem.fd.fixed else {},
        partial(_fields, nodes),
        probe_warnings(problem),
        (note,),
        nodes,
    )


def _relax(sor: Sor, omega: float, accuracy: float, seconds: float) -> tuple[Array, float]:
    """Sweep to a relative accuracy, or to round-off. Gives the change of each sweep, and the error that is left."""
    gain = sor.gain(omega)
    enough = max(accuracy * gain, _ROUND_OFF / math.sqrt(2 - omega))
    batch = max(int(min(0.5 / gain, _BATCH[0] / sor.unknowns, _BATCH[1])), 1)
    changes = [sor.sweep(omega)]
    start = time.perf_counter()
    while changes[-1][-1] > enough * np.abs(sor.u).max():
        spent, made = time.perf_counter() - start, batch * (len(changes) - 1)
        # Even the most hopeful count of the sweeps to come can rule out a wait at once.
        if spent > min(seconds, 1) and spent * max(1, _FEWEST_FOLDS / gain / made) > seconds:
            cure = (
                "leave omega out" if gain < sor.gain(sor.best_omega()) / 2 else "use a coarser grid or the method fem"
            )
            raise SolveError(f"SOR would not settle within [fd] max_seconds = {seconds:g}; {cure}")
        changes.append(sor.sweep(omega, batch))
    return np.concatenate(changes), _PEAK * changes[-1][-1] / gain


def _counts(corrections: Array, omega: float) -> Table:
    """The sweeps after which the root mean square of the Gauss-Seidel correction was under each power of ten."""
    first = math.floor(math.log10(corrections[0] or 1))
    bounds = [float(f"1e{power}") for power in range(first, first - 16, -1)]
    rows = [(bound, np.argmax(corrections < bound) + 1, omega) for bound in bounds if corrections.min() < bound]
    return Table.from_rows(("correction", "sweeps", "omega"), rows)


def _read_quantities(problem: Duct, nodes: Nodes, noise: float) -> dict[str, Value]:
    (x, y), w = nodes.lines, nodes.w
    # Round a jump the trapezoid rule errs by h^2 log h, of which extrapolation leaves a share of one cell's worth.
    jumps = [joint for joint in joints(problem) if joint.jumps]
    left = sum(joint.value_error * math.prod(map(_spacing, nodes.lines, joint.point)) for joint in jumps) / 4
    flow = Value(np.trapezoid(np.trapezoid(w, y), x), noise=4 * noise + left)
    top = Value(w.max()) if problem.fd.fixed else maximum(problem, partial(_without_overshoot, problem, nodes), x, y)
    # Interpolation errs by where a probe lies in its cell, which no series in the spacing describes.
    read, rougher = (nodes.at(probes(problem), count) for count in _LINES)
    error = np.abs(read - rougher) + noise * np.r_[1, _SLOPE_NOISE / np.array(short_side(problem))]
    value, gradient = Value(read[:, 0], noise=error[:, 0]), Value(read[:, 1:], noise=error[:, 1:])
    return quantities(problem, np.abs(w).max(), flow, replace(top, noise=np.add(top.noise, noise)), value, gradient)


def _with_erratic_error(value: Value, before: Value) -> Value:
    """Where a jump cuts through cells, the h^2 term varies from grid to grid, and extrapolation cannot remove it."""
    term = np.fmax(np.abs(np.subtract(value.value, before.value)) / 3, np.divide(before.noise, _FADING))
    return replace(value, noise=np.add(value.noise, term))


def _spacing(lines: Array, at: float) -> float:
    return float(np.diff(lines)[np.searchsorted(lines[1:-1], at)])


def _without_overshoot(problem: Duct, nodes: Nodes, x: Array, y: Array) -> Array:
    """Beside a jump, polynomials and the nine-point stencil ring alike on every grid, at least halving in each cell."""
    w, unit = nodes.on(x, y), np.array(short_side(problem))
    for joint in joints(problem):
        if joint.jumps:
            cell = np.max(list(map(_spacing, nodes.lines, joint.point)) / unit)
            cells = norm((pair(x[:, None], y) - joint.point) / unit) / cell
            w = np.minimum(
                w, np.maximum(w - joint.value_error * 0.5 ** np.minimum(cells - 1, 99), highest_wall(problem)[0])
            )
    return w


def _fields(nodes: Nodes) -> dict[str, Field]:
    gradient = pair(*np.gradient(nodes.w, *nodes.lines, edge_order=2))
    return {"solution": Field.on_grid(*np.meshgrid(*nodes.lines, indexing="ij"), w=nodes.w, gradient=gradient)}
