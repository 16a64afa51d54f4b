"""The start-up error: a jump in the initial state leaves the wrong entropy in the gas that was beside it.

That gas is a few cells' worth on every grid. But a strong expansion spreads it over very many cells, and there the
grids agree with each other long before they agree with the truth. So it is followed by its mass.
"""

import numpy as np

from fe_cases.cases.channel.fv.errors import SAFETY
from fe_cases.cases.channel.problem import Channel, Initial
from fe_cases.cases.channel.readings import initial_state
from fe_cases.core.arrays import Array

_SPOILT_CELLS = 3  # to either side of a jump. In expansions towards a vacuum, the grids misled within 1.2 of them.


def startup_errors(problem: Channel, jumps: Array, profiles: Array, first: Array, masses: Array) -> Array:
    """Within the spoilt gas, from the range of each of the profiles [time, row, point] over it. Elsewhere 0.

    `masses` [time, point] labels the gas at each point, as `first` did at t = 0.
    """
    errors, x = np.zeros_like(profiles), np.linspace(0, problem.length, len(first))
    for place in np.union1d(jumps, _walls_left_behind(problem)):
        low, high = np.interp(place + _SPOILT_CELLS * x[1] * np.array([-1, 1]), x, first)
        for profile, labels, own in zip(profiles, masses, errors, strict=True):
            if (spoilt := (low <= labels) & (labels <= high)).any():
                own[:] = np.maximum(own, spoilt * np.ptp(profile[:, spoilt], axis=1, keepdims=True))
    return SAFETY * errors  # none of that gas need be right, so the truth may lie outside its range


def _walls_left_behind(problem: Channel) -> Array:
    """The places of those that the gas starts by moving away from, which is a jump too."""
    if not isinstance(problem.initial, Initial):
        return np.zeros(0)
    ends = np.array([0, problem.length])
    left_behind = (initial_state(problem, ends)[1] * [1, -1] > 0) & [problem.inlet == "wall", problem.outlet == "wall"]
    return ends[left_behind]
