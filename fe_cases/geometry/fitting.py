"""A function of a parameter, such as a formula or a spline, as curves that follow it to round-off."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from fe_cases.core.arrays import TINY, Array, repeated, to_complex, to_points
from fe_cases.core.errors import InputError, place
from fe_cases.geometry.curves import Segment, Smooth, xy
from fe_cases.geometry.nearby import SAME_POINT

TERMS = 16  # of each polynomial
NODES = chebyshev.chebpts1(TERMS)  # none is at an end, where a formula may have lost its digits or its value

_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(NODES, TERMS - 1)).T
_TO_POWERS = np.array([np.pad(chebyshev.cheb2poly(np.eye(TERMS)[n]), (0, TERMS - 1 - n)) for n in range(TERMS)])
_TAIL = 4  # last terms, which show what a polynomial misses
_MISFIT = 4e-15  # of the coordinates, over the root of a piece's share of its span: a short piece may miss by more
_MOST_HALVINGS, _MOST_PIECES = 40, 20_000
_SAMPLES = 2048  # along the whole curve, among which a place where it stops or jumps is looked for
_STOPPED = 1e-6  # of the greatest speed
_ROUND_STOP = 16  # samples on each side of such a place, over which the curve is taken for one polynomial
_NEAR_ENDS = (1e-4, 1e-2)  # of a span: where its speed is measured, and where again if round-off hides it there
_CLEAR = 1e-12  # of the coordinates: a step that round-off does not hide
_SIMPLEST = 6  # the largest denominator of a power that the parameter is taken to have
_MEASURED = 0.05  # the relative error of such a power as it is measured
_KINK = 1e-7  # radians
_STRAIGHT = 1e-13  # of the coordinates: the round-off of a straight span
_JUMP = 1e-7  # of the curve's size: two spans that are further apart do not meet

type Function = Callable[[Array], Array]  # the points [t, 2] at some parameters [t]


def smooth_curves(function: Function, knots: ArrayLike) -> list[Segment | Smooth]:
    """The function from its first knot to its last, cut at its corners and where it runs straight.

    It must be smooth between two knots, though its speed may fall to zero or grow without bound.
    """

    def z(t: Array) -> Array:
        return to_complex(function(t.ravel())).reshape(t.shape)

    knots = np.unique(knots)
    knots = np.union1d(knots, _stops(z, knots))
    samples = z(knots[:-1, None] + np.diff(knots)[:, None] * (1 + NODES) / 2)
    size, reach = float(np.abs(samples - samples[0, 0]).max()), float(np.abs(samples).max())
    lengths = np.abs(np.diff(samples)).sum(axis=1)
    if not (moving := lengths > SAME_POINT * size).any():
        return []
    ends, lengths = np.column_stack([knots[:-1], knots[1:]])[moving], lengths[moving]
    exponents = np.column_stack([_exponents(z, ends[:, k], ends[:, 1 - k], reach) for k in (0, 1)])

    def steady(span: Array, u: Array) -> Array:
        """The parameters for one that runs at a finite speed to both ends of each span. Each keeps its digits."""
        left = np.log1p(-(u ** (1 / exponents[span, :1]))) / exponents[span, 1:]
        return ends[span, :1] * np.exp(left) - ends[span, 1:] * np.expm1(left)

    span, starts, series = _fitted(z, steady, len(ends), reach)
    _join(series, size)
    return _curves(span, starts, series, lengths, reach)


def series_through(values: Array) -> Array:
    """[..., power]: the power series that have these values [..., node] at the `NODES`."""
    middles = values[..., TERMS // 2, None]
    series = (values - middles) @ _TO_CHEBYSHEV @ _TO_POWERS
    series[..., :1] += middles
    return series


def _stops(z: Callable[[Array], Array], knots: Array) -> Array:
    """The parameters between the knots at which the curve comes to rest, as it does at a cusp."""
    count = max(_SAMPLES // (len(knots) - 1), 2 * _ROUND_STOP)
    t = knots[:-1, None] + np.diff(knots)[:, None] * (np.arange(count) + 0.5) / count
    steps = np.abs(np.diff(z(t)))
    slowest = (steps[:, 1:-1] <= steps[:, :-2]) & (steps[:, 1:-1] < steps[:, 2:])
    span, k = np.nonzero(slowest & (steps[:, 1:-1] < np.maximum(steps[:, :-2], steps[:, 2:]) / 2))
    if not len(span):
        return np.zeros(0)
    # Near each, the curve is a polynomial. It stops at a root of its derivative, which may be a multiple one.
    middles, widths = (t[span, k + 1] + t[span, k + 2]) / 2, np.diff(knots)[span] / count
    found = []
    for middle, width, top in zip(middles, widths, steps.max(axis=1)[span], strict=True):
        reach = min(_ROUND_STOP * width, np.abs(knots - middle).min())
        speed = chebyshev.chebder(z(middle + reach * NODES) @ _TO_CHEBYSHEV)
        roots = chebyshev.chebroots(speed)
        roots = roots[np.abs(roots) * reach < width]
        if len(roots) and abs(chebyshev.chebval(x := roots.mean().real, speed)) * width / reach < _STOPPED * top:
            found.append(middle + reach * x)
    return np.array(found)


def _exponents(z: Callable[[Array], Array], near: Array, far: Array, reach: float) -> Array:
    """The power of the parameter with which each span leaves its near end: 2 for an involute, and 1/2 for a root."""
    shares = np.multiply.outer(_NEAR_ENDS, 0.25 ** np.arange(3))
    steps = np.abs(np.diff(z(near[:, None, None] + (far - near)[:, None, None] * shares))) + TINY
    steps = np.where(steps[:, 0, 1:] > _CLEAR * reach, steps[:, 0], steps[:, 1])
    found = np.clip(np.log(steps[:, 0] / steps[:, 1]) / math.log(4), 1 / _SIMPLEST, _SIMPLEST)
    simple = np.array([float(Fraction(power).limit_denominator(_SIMPLEST)) for power in found.tolist()])
    return np.where(np.abs(simple / found - 1) < _MEASURED, simple, found)


def _fitted(
    z: Callable[[Array], Array], parameters: Callable[[Array, Array], Array], count: int, reach: float
) -> tuple[Array, Array, Array]:
    """Spans halved until a polynomial fits each piece. In order: its span, its start in that, and its series."""
    span, starts, width, done = np.arange(count), np.zeros(count), 1.0, []
    for halving in range(_MOST_HALVINGS + 1):
        values = z(t := parameters(span, starts[:, None] + width * (1 + NODES) / 2))
        # Where the curve is very fast, the last digit of its parameter shows.
        noise = np.abs(z(np.nextafter(t, t[:, TERMS // 2, None])) - values).max(axis=1)
        misfits = np.abs(values @ _TO_CHEBYSHEV[:, -_TAIL:]).max(axis=1)
        good = (misfits <= _MISFIT * reach / math.sqrt(width) + noise) | (halving == _MOST_HALVINGS)
        done.append((span[good], starts[good], series_through(values[good])))
        if good.all():
            break
        if 2 * np.count_nonzero(~good) > _MOST_PIECES:
            where = place(to_points(values[misfits.argmax(), 0]))
            raise InputError(f"the curve is too rough to follow near {where}; give a smoother one")
        piece, half = repeated(2 * ~good)
        width /= 2
        span, starts = span[piece], starts[piece] + half * width
    span, starts, series = map(np.concatenate, zip(*done, strict=True))
    order = np.lexsort((starts, span))
    return span[order], starts[order], series[order]


def _join(series: Array, size: float) -> None:
    """Make each piece start exactly where the last one ends."""
    gaps = series[:-1].sum(axis=1) - (starts := series[1:] @ (-1.0) ** np.arange(TERMS))
    for start in starts[np.abs(gaps) > _JUMP * size][:1]:
        raise InputError(f"the curve jumps at {place(to_points(start))}; give each stretch as a curve of its own")
    series[1:, :2] += gaps[:, None] * [0.5, -0.5]


def _curves(span: Array, starts: Array, series: Array, lengths: Array, reach: float) -> list[Segment | Smooth]:
    signs, orders = (-1.0) ** np.arange(TERMS), np.arange(TERMS)
    firsts = np.searchsorted(span, np.arange(len(lengths) + 1))
    heads, tails = series[firsts[:-1]], series[firsts[1:] - 1]
    a, b, leaving, arriving = heads @ signs, tails.sum(axis=1), heads @ (-signs * orders), tails @ orders
    off_chord = ((series @ np.vander(NODES, increasing=True).T - a[span, None]) * (b - a)[span, None].conj()).imag
    straight = np.maximum.reduceat(np.abs(off_chord).max(axis=1), firsts[:-1]) < _STRAIGHT * reach * np.abs(b - a)
    cut = (np.abs(np.angle(leaving[1:] * arriving[:-1].conj())) > _KINK) | (straight[1:] != straight[:-1])
    curves: list[Segment | Smooth] = []
    for first, last in pairwise([0, *(1 + np.flatnonzero(cut)), len(lengths)]):
        if straight[first]:
            curves.append(Segment(xy(to_points(a[first])), xy(to_points(b[last - 1]))))
            continue
        own, joints = slice(firsts[first], firsts[last]), np.r_[0, np.cumsum(lengths[first:last])]
        breaks = np.r_[joints[span[own] - first] + starts[own] * lengths[span[own]], joints[-1]]
        curves.append(Smooth(series[own], breaks / joints[-1], joints / joints[-1]))
    return curves
