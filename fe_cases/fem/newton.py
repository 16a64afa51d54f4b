"""Newton's method, with the condensing solver as its linear step."""

from collections.abc import Callable

import numpy as np

from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import SolveError
from fe_cases.fem.system import System

type Damping = Callable[[Array, Array], float]

_FLAT_ENOUGH = 0.3  # of the energy's first slope along a step: what may be left of it where the search ends
_BISECTIONS = 40


def newton(
    start: Array,
    residual: Callable[[Array], Array],
    linearised: Callable[[Array], System],
    damping: Damping,
    settled: Callable[[Array, Array], bool],
    steps: int,
) -> Array:
    """The function, equal to `start` where the system fixes it, whose `residual` (a load) vanishes elsewhere.

    Of each step from u, the share `damping(u, step)` is taken, until `settled(u, step)`. Both must answer alike on all
    ranks, and may raise `SolveError` to give up.
    """
    u = start
    for _ in range(steps):
        with linearised(u) as system:
            step = system.solve(-residual(u))
        if settled(u, step):
            return u + step
        u = u + damping(u, step) * step
    raise SolveError(f"Newton's method did not settle in {steps} steps")


def downhill(residual: Callable[[Array], Array]) -> Damping:
    """For the gradient of a convex energy: go about as far along the step as the energy falls."""

    def damping(u: Array, step: Array) -> float:
        def slope(share: float) -> float:
            return float(parallel.summed(np.sum(residual(u + share * step) * step)))

        first, low, high, share = slope(0.0), 0.0, 1.0, 1.0
        for _ in range(_BISECTIONS if first < 0 else 0):
            here = slope(share)
            if abs(here) <= -_FLAT_ENOUGH * first or (here < 0 and share == 1):
                break
            low, high = (share, high) if here < 0 else (low, share)
            share = (low + high) / 2
        return share

    return damping
