"""Array types, and the few plane operations that NumPy lacks. The last axis of a point is (x, y)."""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

type Array = NDArray[Any]

EPSILON = float(np.finfo(float).eps)
TINY = 1e-300  # a floor under a divisor, so that 0 / 0 gives 0


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def dot(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def norm(a: Array) -> Array:
    return np.hypot(a[..., 0], a[..., 1])


def pair(x: Array | float, y: Array | float) -> Array:
    """Vectors from their components."""
    return np.stack(np.broadcast_arrays(x, y), axis=-1)


def clockwise(a: Array) -> Array:
    """Vectors turned by a right angle: this makes (u_y, -u_x) of a gradient."""
    return pair(a[..., 1], -a[..., 0])


def turn_by(degrees: float) -> complex:
    """The factor that turns anticlockwise. It is exact at right angles, which so keep round coordinates round."""
    quarters, rest = divmod(degrees % 360, 90)
    return 1j ** int(quarters) * cmath.rect(1, math.radians(rest))


def repeated(counts: Array) -> tuple[Array, Array]:
    """Each index as often as its count says, and the number of each repeat."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def unit(a: Array) -> Array:
    """Vectors scaled to a length of one. A zero vector stays zero."""
    return a / np.maximum(norm(a), TINY)[..., None]


def to_complex(points: Array) -> Array:
    return points[..., 0] + 1j * points[..., 1]


def to_points(z: Array) -> Array:
    return pair(np.real(z), np.imag(z))
