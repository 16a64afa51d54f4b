"""The exact condition for an endless, empty plane outside a circle or an ellipse.

Let w map that outside onto |w| > 1, with w = exp(i theta) on the boundary. There, a harmonic function is

    u = Re(alpha w) + strength log|w| + mean + Re sum_n c_n w^-n,

where the source, a uniform gradient and a logarithm, is given. Its normal derivative adds to the weak form

    sum_n n pi (u_n v_n) = integral (2 Re(alpha w) + strength) v d theta,

over the cosine and sine coefficients u_n and v_n of the two functions on the boundary. The coefficient outside is 1.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, pair
from fe_cases.fem.sites import Sides
from fe_cases.fem.space import Space
from fe_cases.geometry.curves import Arc


class Exterior:
    """`sides` is the [cell, side] mask of the ellipse. A `gradient` [..., 2] and a `strength` [...] are the source."""

    def __init__(self, space: Space, ellipse: Arc, sides: Array) -> None:
        self._ellipse = ellipse
        mesh = space.mesh
        ends = (
            ellipse.to_circle(mesh.points[mesh.cells[sides]]),
            ellipse.to_circle(mesh.points[mesh.cells[sides]] + mesh.sides[sides]),
        )
        widest = float(np.abs(np.angle(ends[1] / ends[0])).max())
        # As many harmonics as the nodes can carry, and a rule that integrates the highest.
        count = min(int(sides.sum()) * space.degree // 2, math.ceil(2 * math.pi * space.degree / widest))
        self._orders = np.arange(1, count + 1)
        rule = Sides(space, sides, extra=16 + int(count * widest))
        w, slope = self._mapped(rule.points)
        harmonics = (w / np.abs(w)) ** np.arange(count + 1)[:, None, None] * np.abs(slope)
        self._moments = rule.load(harmonics.real) + 1j * rule.load(harmonics.imag)  # of v exp(i n theta) d theta

    def coupling(self, grounded: bool = False) -> tuple[Array, Array]:
        """For a `System`. Where nothing else fixes the constant, `grounded` makes the mean on the boundary zero."""
        loads = np.concatenate([self._moments.real, self._moments.imag[1:]])
        return loads, np.diag(np.r_[float(grounded), self._orders, self._orders] / math.pi)

    def load(self, gradient: ArrayLike = (0.0, 0.0), strength: ArrayLike = 0.0) -> Array:
        """[..., node]"""
        return 2 * (self._alpha(gradient)[..., None] * self._moments[1]).real + np.multiply.outer(
            strength, self._moments[0].real
        )

    def series(self, u: Array, gradient: ArrayLike = (0.0, 0.0)) -> Array:
        """[..., n]: the mean, then each c_n."""
        series = parallel.summed(u @ self._moments.T) / np.r_[2 * math.pi, np.full(len(self._orders), math.pi)]
        series[..., 1] -= np.conj(self._alpha(gradient))
        return series

    def outside(
        self, points: Array, u: Array, gradient: ArrayLike = (0.0, 0.0), strength: ArrayLike = 0.0
    ) -> tuple[Array, Array]:
        """The values [..., point] and the gradients [..., point, 2] at points on or outside the boundary."""
        w, slope = self._mapped(points)
        series, alpha, q = self.series(u, gradient), self._alpha(gradient)[..., None], np.asarray(strength)[..., None]
        tail, rate = (
            np.polynomial.polynomial.polyval(1 / w, np.moveaxis(c, -1, 0))
            for c in (series, series * np.r_[0, self._orders])
        )
        derivative = (alpha * w + q - rate) * slope
        return (alpha * w + tail).real + q * np.log(np.abs(w)), pair(derivative.real, -derivative.imag)

    def _alpha(self, gradient: ArrayLike) -> Array:
        return np.asarray(gradient) @ np.array([1, -1j]) * np.exp(1j * self._ellipse.tilt) * sum(self._ellipse.axes) / 2

    def _mapped(self, points: Array) -> tuple[Array, Array]:
        """w, and the derivative of log w."""
        (a, b), w = self._ellipse.axes, self._ellipse.exterior(points)
        return w, 2 * np.exp(-1j * self._ellipse.tilt) / ((a + b) * w - (a - b) / w)
