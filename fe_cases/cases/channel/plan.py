"""What is settled once for all grids: where the formulas break, and how finely they must be followed."""

from dataclasses import dataclass

import numpy as np

from fe_cases.cases.channel.fd.duct import Duct, edges, lorentz
from fe_cases.cases.channel.fd.flow import conditions
from fe_cases.cases.channel.fd.steady import Guess, first_guess
from fe_cases.cases.channel.problem import Channel, formulas
from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.expression import expression
from fe_cases.fd.features import SAMPLES, cells_to_resolve
from fe_cases.geometry.nearby import SAME_POINT

_FIRST_CELLS = (20, 160)  # the least and the most
_PARTS = 20  # of the time, so that one sharp moment does not shorten every step
_FEW_STEPS = 80  # not worth a fresh start to save
_STRICTER = 10  # than the tolerance, for data in time: no finer level would show a pulse that the steps miss
_GUESS_CELLS, _GUESS_STRIDE = 160, 8  # of the steady guess: the fewest cells, and the fewest samples to a cell


@dataclass(frozen=True)
class Plan:
    """`cuts` and `steps` are the edges in x and in t. Each stretch of time has its own `longest` step."""

    cuts: Array
    steps: Array
    longest: Array
    cells: int  # of the first grid
    needed: int  # cells, to resolve the input
    guess: Guess | None


def plan(problem: Channel, tolerance: float) -> Plan:
    """A narrow bump could slip between the points of every grid, and a short pulse between two steps, unnoticed."""
    cuts, steps, end = edges(problem, "x"), edges(problem, "t"), problem.times[-1]
    x, t = np.linspace(0, problem.length, SAMPLES), np.linspace(0, end, SAMPLES)
    given = conditions(problem)(0.0)

    def sources(x: Array, t: Array) -> list[Array]:
        """In the inlet's gas at half the speed of sound, along the last axis."""
        u = np.sqrt(problem.gas.gamma * problem.gas.constant * given[2]) / 2
        along = {"x"} if x.shape[-1] > 1 else {"t"}
        found = [f(x=x, t=t, rho=given[0], U=u, T=given[2]) for f in lorentz(problem).values() if f.uses & along]
        return [row for values in found for row in np.where(np.abs(values) < limits.FINITE, values, 0)]

    # The flow feels a source through its integral.
    along = [np.cumsum(row) for row in sources(x[None], t[:: SAMPLES // 4, None])]
    needed = cells_to_resolve([*along, *_curves(problem, "x", x)], cuts, tolerance).item()
    in_time = [*sources(x[:: SAMPLES // 10, None], t[None]), *_curves(problem, "t", t)]
    longest = np.full(len(steps) - 1, np.inf)
    if in_time and end:
        cells = cells_to_resolve(in_time, steps, tolerance / _STRICTER, _PARTS).clip(_FEW_STEPS)
        changes = end / _PARTS * (1 + np.flatnonzero(np.diff(cells)))
        steps = np.union1d(steps, changes[np.abs(changes[:, None] - steps).min(axis=1) > SAME_POINT * end])
        longest = end / cells[((steps[:-1] + steps[1:]) / 2 / end * _PARTS).astype(int)]
    guess = None
    if problem.initial == "steady":
        stride = max((SAMPLES - 1) // max(2 * needed, _GUESS_CELLS), _GUESS_STRIDE)
        guess = first_guess(problem, Duct(problem, x[::stride], cuts), given)
    return Plan(cuts, steps, longest, int(np.clip(needed // 4, *_FIRST_CELLS)), needed, guess)


def _curves(problem: Channel, variable: str, samples: Array) -> list[Array]:
    parsed = [expression(source, variable) for source in formulas(problem, variable).values()]
    return [formula(**{variable: samples}) for formula in parsed if formula.uses]
