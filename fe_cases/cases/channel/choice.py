"""The method for a channel whose user names none: the thesis's `fd`, unless the flow has a shock or chokes."""

import numpy as np

from fe_cases.cases.channel.ends import Ends, Kind
from fe_cases.cases.channel.problem import Channel, Initial, LineOptions, formulas, initial_jumps
from fe_cases.cases.channel.readings import initial_state
from fe_cases.cases.channel.steady.relations import total_over_static
from fe_cases.core.expression import expression
from fe_cases.fd.features import HAIR, breaks

_SHOCK = 1e-3  # of the pressure or the speed of sound: a smaller step sends a sound wave, which fd can follow


def successor(problem: Channel) -> str | None:
    """The method that takes over from the first, unless the keys of that one's scheme ask for it."""
    asked = problem.fd != LineOptions(max_seconds=problem.fd.max_seconds) and not problem.fv.fixed
    return None if asked or problem.model == "reduced" else "fv"


def reason(problem: Channel) -> str:
    """Why it does so from the start, if the input shows that."""
    if problem.fv.fixed:
        return "[fv] cells is given"
    if initial_jumps(problem).size:
        return "the initial state jumps"
    return "a step at an end sends a shock into the gas" if problem.times[-1] and _compresses(problem) else ""


def _compresses(problem: Channel) -> bool:
    """Whether a pressure at an end, or a velocity into the channel, rises suddenly: also at t = 0."""
    ends, gas = Ends(problem), problem.gas
    conditions = [expression(source, "t") for source in formulas(problem, "t").values()]
    steps, hair = breaks(conditions, "t", problem.times[-1])[:-1], HAIR * problem.times[-1]
    before, after = ends.at(np.maximum(steps - hair, 0)), ends.at(steps + hair)
    if isinstance(problem.initial, Initial):
        rho, u, temperature = initial_state(problem, np.array([0, problem.length]))
        entering = (np.array(ends.kinds) == Kind.RESERVOIR) & (u * [1, -1] > 0)
        mach = entering * u / np.sqrt(gas.gamma * gas.constant * temperature)
        ram = total_over_static(mach, gas.gamma) ** (gas.gamma / (gas.gamma - 1))
        before[:, 0, 0], before[:, 1, 0] = rho * gas.constant * temperature * ram, u
    pressed = np.isin(ends.kinds, (Kind.STATIC, Kind.RESERVOIR, Kind.HELD))[:, None] * (after[:, 0] / before[:, 0] - 1)
    pushed = np.isin(ends.kinds, (Kind.WALL, Kind.HELD))[:, None] * (after[:, 1] - before[:, 1]) * [[1], [-1]]
    return bool(np.max([pressed, pushed / np.sqrt(gas.gamma * gas.constant * after[:, 2])]) > _SHOCK)
