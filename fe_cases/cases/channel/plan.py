"""What is settled once for all grids: where the formulas break, and how finely they must be followed."""

from dataclasses import dataclass

import numpy as np

from fe_cases.cases.channel.ends import Ends, Kind
from fe_cases.cases.channel.problem import Channel, Initial, formulas, initial_jumps
from fe_cases.cases.channel.sources import force_and_power
from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.expression import Expression, expression
from fe_cases.fd.features import SAMPLES, breaks, cells_to_resolve
from fe_cases.geometry.nearby import SAME_POINT

_PARTS = 20  # of the time or the length, so that one sharp feature does not shorten every step
_FEW_STEPS = {"x": 20, "t": 80}  # not worth a fresh start to save. A search follows x many times over.
_STRICTER = 10  # than the tolerance, for an integrator's steps: no finer level would show a pulse that they miss


@dataclass(frozen=True)
class Stretches:
    """Of x or of t. Between two `edges` all formulas are smooth, and a step of the `longest` misses nothing."""

    edges: Array
    longest: Array


@dataclass(frozen=True)
class Plan:
    cuts: Array  # the ends, and the places where a formula breaks
    jumps: Array  # the places where the given initial state jumps
    needed: int  # cells, to resolve the input
    narrowest: float  # of the stretches between two breaks of one formula
    along: Stretches
    in_time: Stretches


def plan(problem: Channel, tolerance: float) -> Plan:
    """A narrow bump could slip between the points of every grid, and a short pulse between two steps, unnoticed."""
    end, sources = problem.times[-1], force_and_power(problem)
    x, t = np.linspace(0, problem.length, SAMPLES), np.linspace(0, end, SAMPLES)
    own = {name: [expression(source, name) for source in formulas(problem, name).values()] for name in "xt"}
    cuts, steps = breaks([*own["x"], *sources], "x", problem.length), breaks([*own["t"], *sources], "t", end)

    # The flow feels a source through its integral.
    along = [np.cumsum(row) for row in _sampled(problem, sources, "x", x[None], t[:: SAMPLES // 4, None])]
    along += [formula(x=x) for formula in own["x"] if formula.uses]
    in_time = _sampled(problem, sources, "t", x[:: SAMPLES // 10, None], t[None])
    in_time += [formula(t=t) for formula in own["t"] if formula.uses]
    needed = cells_to_resolve(along, cuts, tolerance).item()
    narrowest = min(np.diff(breaks([formula], "x", problem.length)).min() for formula in (*own["x"], *sources))
    stretches = _stretches("x", along, cuts, tolerance), _stretches("t", in_time, steps, tolerance)
    return Plan(cuts, initial_jumps(problem), needed, narrowest, *stretches)


def is_driven(problem: Channel) -> bool:
    """Whether a condition or a source changes during the run."""
    changing = Ends(problem).vary or any("t" in formula.uses for formula in force_and_power(problem))
    return changing and problem.times[-1] > 0


def is_steady(problem: Channel) -> bool:
    """Whether the flow starts steady, and nothing disturbs it."""
    return problem.initial == "steady" and not is_driven(problem)


def _sampled(problem: Channel, sources: tuple[Expression, ...], variable: str, x: Array, t: Array) -> list[Array]:
    """Those that use the variable, in the inlet's gas at half the speed of sound, along the last axis."""
    ends, gas = Ends(problem), problem.gas
    pressure, _, temperature = ends.at(0.0)[0]
    rho, u = pressure / (gas.constant * temperature), np.sqrt(gas.gamma * gas.constant * temperature) / 2
    if ends.kinds[0] == Kind.WALL and isinstance(problem.initial, Initial):
        rho = expression(problem.initial.density, "x")(x=0)
    found = [formula(x=x, t=t, rho=rho, U=u, T=temperature) for formula in sources if variable in formula.uses]
    return [row for values in found for row in np.where(np.abs(values) < limits.FINITE, values, 0)]


def _stretches(variable: str, curves: list[Array], edges: Array, tolerance: float) -> Stretches:
    if not (curves and (end := edges[-1])):
        return Stretches(edges, np.full(len(edges) - 1, np.inf))
    cells = cells_to_resolve(curves, edges, tolerance / _STRICTER, _PARTS).clip(_FEW_STEPS[variable])
    changes = end / _PARTS * (1 + np.flatnonzero(np.diff(cells)))
    edges = np.union1d(edges, changes[np.abs(changes[:, None] - edges).min(axis=1) > SAME_POINT * end])
    return Stretches(edges, end / cells[((edges[:-1] + edges[1:]) / 2 / end * _PARTS).astype(int)])
