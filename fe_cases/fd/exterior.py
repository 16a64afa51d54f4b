"""The open boundary of Caspi et al. (1985): outer = E (inner - source) + source, between sweeps."""

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.geometry.curves import Arc


def exterior_matrix(inner: Arc, count: int, points: Array) -> Array:
    """E [point, count], which carries a bounded harmonic function from a whole ellipse to points outside it.

    It takes the values at the parameters 0, 1 / count, 2 / count, ... Their mean is the value at infinity.
    """
    orders = np.arange(1, (count + 1) // 2)
    analysis = 2 * np.exp(2j * np.pi * np.outer(orders, np.arange(count)) / count)
    return (1 + ((1 / inner.exterior(points))[:, None] ** orders @ analysis).real) / count
