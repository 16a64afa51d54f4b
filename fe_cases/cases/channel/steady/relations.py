"""The classic relations of an ideal gas's steady flow.

The *margin* is ln(A / A*), where A* is the area at which the same flow would be sonic. A flow chokes where it is 0.
"""

import math

from fe_cases.core.arrays import Array

_NEWTON_STEPS = 100  # far more than are needed: the margin is convex in ln M, so the steps close in from one side
_SETTLED = 1e-9  # a step in ln M whose successor would be round-off
_FASTEST = 10.0  # ln M, where a trial flow that runs away is held, so that nothing overflows


def margin_at(mach: float, gamma: float) -> float:
    return _margin(math.log(mach), gamma)


def mach_at(margin: float, supersonic: bool, gamma: float) -> float:
    """It is 1 where the margin is negative, so that a trial flow that has choked can go on."""
    if not margin > 0:
        return 1.0
    w = math.sqrt(margin * (gamma + 1) / 2) * (1 if supersonic else -1)
    for _ in range(_NEWTON_STEPS):
        w = min(w, _FASTEST)
        rise = math.expm1(2 * w)
        step = (_margin(w, gamma) - margin) * (gamma + 1 + (gamma - 1) * rise) / (2 * rise)
        w -= step
        if abs(step) < _SETTLED * min(abs(w), 1) + 1e-15:
            break
    return math.exp(min(w, _FASTEST))


def total_over_static[M: (float, Array)](mach: M, gamma: float) -> M:
    """T0 / T."""
    return 1 + (gamma - 1) / 2 * mach * mach


def mach_behind_shock(mach: float, gamma: float) -> float:
    return math.sqrt(total_over_static(mach, gamma) / (gamma * mach * mach - (gamma - 1) / 2))


def _margin(w: float, gamma: float) -> float:
    """At ln M, in a form that keeps its digits near M = 1."""
    ratio = (gamma - 1) / (gamma + 1)
    return math.log1p(ratio * math.expm1(2 * w)) / (2 * ratio) - w
