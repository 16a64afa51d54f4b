"""When Newton's method has settled on a nonlinear equation."""

import numpy as np

from fe_cases.core.arrays import Array, dot
from fe_cases.discrete.terms import CellTerms

MOST_STEPS = 200  # from no field at all, a sharp knee can take over fifty

_STEPS = (1e-8, 1e-5)  # the last step's relative size is the tolerance within these. It leaves about its square.
_WEAK = 1e-3  # of the gradient elsewhere: a weaker one in the nonlinear cells is not worth more digits


def has_settled(terms: CellTerms, u: Array, step: Array, tolerance: float) -> bool:
    """By the root mean square of the gradients in the nonlinear cells."""
    cells = terms.cells
    nonlinear = terms.data.nonlinear[cells.regions, None]
    g = cells.gradients(np.array([step, u]))
    change, size = cells.integral(dot(g, g) * nonlinear) / cells.integral(nonlinear)
    overall = cells.integral(dot(g[1], g[1])) / cells.integral(1.0)
    return bool(change <= np.clip(tolerance, *_STEPS) ** 2 * max(size, _WEAK**2 * overall))
