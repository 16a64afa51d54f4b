"""Any hyperbolic system Q_t + A(Q) Q_x = f, made discrete in x (Carver 1979; Wang 1982).

The conventional method of lines puts one stencil in Q_x. With B A = diag(speeds) B, the pseudocharacteristic one is

    B_i Q_t + speed_i B_i Q_x = B_i f        for each wave i, its Q_x biased by the sign of speed_i

which is either solved for Q_t at each point, or multiplied by the inverse of B. A state is indexed [variable, point].
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import vstack

from fe_cases.core.arrays import Array
from fe_cases.fd.stencils import STENCILS, derivative


@dataclass(frozen=True)
class Waves:
    """The speeds [wave, point] in rising order, B [wave, variable, point] and its inverse [variable, wave, point]."""

    speeds: Array
    left: Array
    right: Array

    @classmethod
    def of(cls, matrix: Array) -> Self:
        """From A [row, column, point], for a system that has no closed form for them."""
        speeds, right = np.linalg.eig(matrix.transpose(2, 0, 1))
        if np.any(speeds.imag):
            raise ValueError("the system is not hyperbolic: some of its speeds are complex")
        order = np.argsort(speeds.real)
        right = np.take_along_axis(right.real, order[:, None, :], axis=2)
        return cls(np.sort(speeds.real).T, np.linalg.inv(right).transpose(1, 2, 0), right.transpose(1, 2, 0))


class Differences:
    """A stencil on a grid. Each of its three methods gives Q_t."""

    def __init__(self, stencil: str, x: Array) -> None:
        self.reach = len(STENCILS[stencil]) - 1  # in points, at an end
        self._forward, backward = derivative(stencil, x), derivative(stencil, x, -1)
        self._parts = vstack([self._forward + backward, self._forward - backward], format="csr") / 2

    def conventional(self, matrix: Array, q: Array, source: Array) -> Array:
        """The stencil leans as for a flow towards +x, whichever way the waves run."""
        return source - _times(matrix, (self._forward @ q.T).T)

    def transformed(self, waves: Waves, q: Array, source: Array) -> Array:
        return source - _times(waves.right, self._carried(waves, q))

    def solved(self, waves: Waves, q: Array, source: Array) -> Array:
        sides = _times(waves.left, source) - self._carried(waves, q)
        return np.linalg.solve(waves.left.transpose(2, 0, 1), sides.T[:, :, None])[:, :, 0].T

    def _carried(self, waves: Waves, q: Array) -> Array:
        """speed_i B_i Q_x. The stencil is a centred part plus a bias, which takes the speed's sign: none at zero."""
        slopes = np.ascontiguousarray((self._parts @ q.T).T)
        centred, bias = slopes[:, : q.shape[1]], slopes[:, q.shape[1] :]
        return waves.speeds * _times(waves.left, centred) + np.abs(waves.speeds) * _times(waves.left, bias)


def constrained(rate: Array, entering: Array, gradient: Array, change: Array) -> Array:
    """Q_t at an end where conditions g(Q) change at a given rate, with dg/dQ as `gradient` [condition, variable].

    One wave enters for each condition, and takes the strength that meets it. The others keep their equations.
    `entering` has those waves' columns of the inverse of B.
    """
    response, missing = gradient @ entering, change - gradient @ rate
    return rate + entering @ (missing / response[0] if len(change) == 1 else np.linalg.solve(response, missing))


def _times(matrix: Array, vector: Array) -> Array:
    return np.einsum("ijn,jn->in", matrix, vector)
