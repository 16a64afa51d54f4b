"""Differences on a polar grid: circles at any radii from the centre out, and evenly spaced rays.

Each cell has a gradient at each of its corners, from the two sides that meet there. Their weighted sum gives the
five-point star for a scalar coefficient, and a symmetric nine-point star for a tensor. Both are of second order, and
exact for a uniform gradient in any material.
"""

from typing import Any

import numpy as np
from scipy.sparse import bsr_array, coo_array

from fe_cases.core.arrays import Array, cross, pair

_STENCIL = 6  # circles that an interpolation uses
_CANCELLED = 1e-14  # of the diagonal: the four outer points of an isotropic star cancel, but for rounding
_OFF_CENTRE = 1e-14  # of the first radius: a gradient is divided by r


class PolarGrid:
    """Node 0 is the centre, and the circles follow in turn. Arrays at corners are [band, corner of any cell, ...]."""

    def __init__(self, radii: Array, rays: int) -> None:
        self.radii, self.rays, self.size = radii, rays, 1 + (len(radii) - 1) * rays
        self.nodes = np.maximum(np.arange(1 - rays, self.size), 0).reshape(-1, rays)  # [circle, ray]
        step = 2 * np.pi / rays
        self.points = np.zeros((self.size, 2))
        self.points[self.nodes] = radii[:, None, None] * pair(np.cos(angles := step * np.arange(rays)), np.sin(angles))
        band, ray, out, on = (index.reshape(len(radii) - 1, -1) for index in np.indices((len(radii) - 1, rays, 2, 2)))
        r, width = radii[band + out], np.diff(radii)[band]
        self.corners = self.nodes[band + out, (ray + on) % rays]
        self.areas = (r + (0.25 - 0.5 * out) * width) * width * np.tan(step / 2) / 2  # the corner's quarter of the cell
        self._ends = np.stack(
            [self.nodes[band + 1 - out, (ray + on) % rays], self.nodes[band + out, (ray + 1 - on) % rays]], -1
        )
        sides = self.points[self._ends] - self.points[self.corners, None]
        self.weights = np.abs(cross(sides[..., 0, :], sides[..., 1, :])) / 4  # nothing at the centre
        self._frames = np.zeros_like(sides)
        self._frames[r > 0] = np.linalg.inv(sides[r > 0])
        rows, columns = np.tile(np.arange(self._ends.size), 2), np.r_[self._ends.ravel(), np.repeat(self.corners, 2)]
        differences = coo_array((np.repeat([1.0, -1.0], self._ends.size), (rows, columns))).tocsr()
        self._gradient = _diagonal(self._frames) @ differences

    def gradients(self, u: Array) -> Array:
        """[band, corner, 2]"""
        steps = u[self._ends] - u[self.corners, None]
        return self._frames[..., 0] * steps[..., :1] + self._frames[..., 1] * steps[..., 1:]

    def load(self, f: Array) -> Array:
        """At each node, the sum of f over its share of the cells."""
        return np.bincount(self.corners.ravel(), (self.areas * f).ravel(), self.size)

    def outflow(self, flux: Array) -> Array:
        """At each node, the sum of -div flux over its share of the cells."""
        return self._gradient.T @ (self.weights[..., None] * flux).ravel()

    def matrix(self, tensors: Array) -> Any:
        """Of `outflow`, where the flux is these [band, corner, 2, 2] times the gradient."""
        matrix = (self._gradient.T @ (_diagonal(self.weights[..., None, None] * tensors) @ self._gradient)).tocsr()
        diagonal = np.minimum(*(matrix.diagonal()[i] for i in matrix.tocoo().coords))
        matrix.data[np.abs(matrix.data) < _CANCELLED * diagonal] = 0
        matrix.eliminate_zeros()
        return matrix

    def modes(self, u: Array) -> Array:
        """[circle, n]: u = Re sum_n modes exp(i n theta)."""
        modes = np.fft.rfft(u[self.nodes])[:, : (self.rays + 1) // 2] * 2 / self.rays
        modes[:, 0] /= 2
        return modes

    def interpolated(self, modes: Array, breaks: Array, points: Array) -> tuple[Array, Array]:
        """Values and gradients at points of the grid's disc. No stencil crosses the circles numbered in `breaks`."""
        z = points @ [1, 1j]
        r, turn = np.maximum(np.abs(z), _OFF_CENTRE * self.radii[1]), np.exp(1j * np.angle(z))
        band = np.clip(np.searchsorted(self.radii, r) - 1, 0, len(self.radii) - 2)
        edges = np.unique([0, *breaks, len(self.radii) - 1])
        layer = np.searchsorted(edges, band, side="right") - 1
        low, high = edges[layer], edges[layer + 1]
        count = min(_STENCIL, int(np.diff(edges).min()) + 1)
        circles = np.clip(band + 1 - count // 2, low, high + 1 - count)[:, None] + np.arange(count)
        start, span = self.radii[circles[:, :1]], np.ptp(self.radii[circles], axis=1, keepdims=True)
        fit = np.linalg.inv(((self.radii[circles] - start) / span)[..., None] ** np.arange(count))
        powers = ((r[:, None] - start) / span) ** np.arange(count)
        slopes = np.c_[0 * r, powers[:, :-1] * np.arange(1, count)] / span
        shares = np.stack([powers, slopes], axis=1) @ fit  # [point, value or slope, circle]
        first, orders = modes[circles[:, 0]], np.arange(modes.shape[1])
        here = shares @ (modes[circles] - first[:, None])
        waves = turn[:, None] ** orders
        value, slope = (here[:, 0] + first) * waves, here[:, 1] * waves
        gradient = (slope.sum(axis=1).real - 1j * (value @ orders).imag / r) * turn
        return value.sum(axis=1).real, pair(gradient.real, gradient.imag)


def _diagonal(blocks: Array) -> Any:
    """A sparse matrix with these [..., 2, 2] along its diagonal."""
    count = blocks.size // 4
    return bsr_array((blocks.reshape(count, 2, 2), np.arange(count), np.arange(count + 1))).tocsr()
