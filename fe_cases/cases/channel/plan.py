"""What is settled once for all grids: where the formulas break, and how finely they must be followed."""

from dataclasses import dataclass

import numpy as np

from fe_cases.cases.channel.duct import Duct, edges, lorentz
from fe_cases.cases.channel.flow import conditions
from fe_cases.cases.channel.problem import Channel, formulas
from fe_cases.cases.channel.steady import Guess, first_guess
from fe_cases.core.arrays import Array
from fe_cases.fd.features import SAMPLES, cells_to_resolve
from fe_cases.geometry.expression import expression

_FIRST_CELLS = (20, 160)  # the least and the most


@dataclass(frozen=True)
class Plan:
    """`cuts` and `steps` are the edges in x and in t. `cells` are the first grid's."""

    cuts: Array
    steps: Array
    cells: int
    longest_step: float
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
        return [row for values in found for row in np.where(np.abs(values) < 1e100, values, 0)]

    # The flow feels a source through its integral.
    along = [np.cumsum(row) for row in sources(x[None], t[:: SAMPLES // 4, None])]
    needed = cells_to_resolve([*along, *_curves(problem, "x", x)], cuts, tolerance)
    in_time = [*sources(x[:: SAMPLES // 10, None], t[None]), *_curves(problem, "t", t)]
    longest = end / cells_to_resolve(in_time, steps, tolerance / 10) if in_time and end else np.inf
    guess = None
    if problem.initial == "steady":
        guess = first_guess(problem, Duct(problem, x[:: max((SAMPLES - 1) // max(2 * needed, 160), 8)], cuts), given)
    return Plan(cuts, steps, int(np.clip(needed // 4, *_FIRST_CELLS)), longest, guess)


def _curves(problem: Channel, variable: str, samples: Array) -> list[Array]:
    parsed = [expression(source, variable) for source in formulas(problem, variable).values()]
    return [formula(**{variable: samples}) for formula in parsed if formula.uses]
