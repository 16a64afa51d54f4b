"""Grid lines, and difference weights on them."""

import math
from itertools import pairwise

import numpy as np

from fe_cases.core.arrays import Array

_CROWDED = np.geomspace(1e-9, 0.5, 200)  # shares of a span at which the density is sampled: it peaks at the breaks
_SLACK = 1e-6  # of a cell, so that the error of the integral does not add one


def stretched(breaks: Array, spacings: Array, growth: float, largest: float) -> Array:
    """Lines through every break, about its spacing apart there and further apart away from it."""
    lines = [breaks[:1]]
    for start, end in pairwise(breaks):
        x = start + (end - start) * np.r_[0, _CROWDED, 1 - _CROWDED[-2::-1], 1]
        density = 1 / np.minimum((spacings + growth * np.abs(x[:, None] - breaks)).min(axis=1), largest)
        count = running_integral(density, x)
        lines += [
            np.interp(np.linspace(0, count[-1], math.ceil(count[-1] - _SLACK) + 1)[1:-1], count, x),
            np.array([end]),
        ]
    return np.concatenate(lines)


def halved(lines: Array, times: int) -> Array:
    """With a new line midway between each two, so many times."""
    return np.interp(np.arange((len(lines) - 1) * 2**times + 1) / 2**times, np.arange(len(lines)), lines)


def running_integral(f: Array, x: Array) -> Array:
    """By the trapezoid rule along the last axis, from the first point."""
    steps = (f[..., 1:] + f[..., :-1]) / 2 * np.diff(x)
    return np.concatenate([np.zeros_like(f[..., :1]), np.cumsum(steps, axis=-1)], axis=-1)


def second_difference(before: Array, after: Array) -> tuple[Array, Array, Array]:
    """The weights of the points before, at and after, for these two spacings."""
    return 2 / (before * (before + after)), -2 / (before * after), 2 / (after * (before + after))


def one_sided(near: Array, far: Array) -> tuple[Array, Array, Array]:
    """The weights, for a first derivative, of a point and of two more at these signed distances."""
    return -(near + far) / (near * far), far / (near * (far - near)), -near / (far * (far - near))
