"""The exact condition for an endless, empty plane outside a circle or an ellipse.

Let w map that outside onto |w| > 1, with w = exp(i theta) on the boundary. There, a harmonic function is

    u = Re(alpha w) + strength log|w| + mean + Re sum_n c_n w^-n,

where the source, a uniform gradient and a logarithm, is given. Its normal derivative adds to the weak form

    sum_n n pi (u_n v_n) = integral (2 Re(alpha w) + strength) v d theta,

over the cosine and sine coefficients u_n and v_n of the two functions on the boundary. The coefficient outside is 1.
"""

import math
from collections.abc import Callable

import numpy as np

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, to_points
from fe_cases.discrete.quadrature import FacetQuadrature
from fe_cases.discrete.space import Space
from fe_cases.equation.equation import OpenBoundary
from fe_cases.geometry.curves import Arc

_EXTRA = 16  # orders of quadrature for the slowest harmonics; each radian that the fastest turns along a side adds one


class Exterior:
    """`sides` is the [cell, side] mask of the ellipse.

    An engine gives `loads(rule, functions)`: the integrals [n, node] of v times functions at the rule's points.
    """

    def __init__(
        self, space: Space, ellipse: Arc, sides: Array, loads: Callable[[FacetQuadrature, Array], Array]
    ) -> None:
        self._ellipse = ellipse
        starts, ends = ellipse.to_circle(space.mesh.points[space.mesh.ends(sides)])
        widest = float(np.abs(np.angle(ends / starts)).max())
        # As many harmonics as the nodes can carry.
        count = min(int(sides.sum()) * space.degree // 2, math.ceil(2 * math.pi * space.degree / widest))
        self._orders = np.arange(1, count + 1)
        rule = FacetQuadrature(space, sides, _EXTRA + int(count * widest))
        self._moments = loads(rule, self._harmonics(rule.points))

    def coupling(self, grounded: bool) -> tuple[Array, Array]:
        """Loads L and weights c, such that L' diag(c) L adds to the matrix. `grounded` makes the mean of u zero."""
        return self._moments, np.r_[float(grounded), self._orders, self._orders] / math.pi

    def load(self, source: OpenBoundary) -> Array:
        cosine, sine, alpha = self._moments[1], self._moments[1 + len(self._orders)], self._alpha(source)
        return 2 * (alpha.real * cosine - alpha.imag * sine) + source.strength * self._moments[0]

    def energy(self, u: Array) -> float:
        """Half the integral of |grad u|^2 over the outside, where there is no source."""
        return float(math.pi / 2 * self._orders @ np.abs(self._series(u)[1:]) ** 2)

    def outside(self, points: Array, u: Array, source: OpenBoundary) -> tuple[Array, Array]:
        """The values and the gradients at points on or outside the boundary."""
        w, slope = self._mapped(points)
        series, alpha = self._series(u), self._alpha(source)
        series[1] -= np.conj(alpha)
        tail, rate = (np.polynomial.polynomial.polyval(1 / w, c) for c in (series, series * np.r_[0, self._orders]))
        derivative = (alpha * w + source.strength - rate) * slope
        return (alpha * w + tail).real + source.strength * np.log(np.abs(w)), to_points(derivative.conj())

    def _series(self, u: Array) -> Array:
        """The mean on the boundary, and then u_n as cosine + i sine."""
        mean, cosines, sines = np.split(parallel.summed(self._moments @ u) / math.pi, [1, 1 + len(self._orders)])
        return np.r_[mean / 2, cosines + 1j * sines]

    def _harmonics(self, points: Array) -> Array:
        """[n, ...]: 1, each cos n theta and each sine, times d theta / ds."""
        w, slope = self._mapped(points)
        angles = np.multiply.outer(np.r_[0, self._orders], np.angle(w))
        return np.concatenate([np.cos(angles), np.sin(angles[1:])]) * np.abs(slope)

    def _alpha(self, source: OpenBoundary) -> complex:
        return complex(*source.gradient).conjugate() * np.exp(1j * self._ellipse.tilt) * sum(self._ellipse.axes) / 2

    def _mapped(self, points: Array) -> tuple[Array, Array]:
        """w, and the derivative of log w."""
        (a, b), w = self._ellipse.axes, self._ellipse.exterior(points)
        return w, 2 * np.exp(-1j * self._ellipse.tilt) / ((a + b) * w - (a - b) / w)
