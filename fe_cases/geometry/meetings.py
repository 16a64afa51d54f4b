"""Where curves cross, touch or come close, for all of them at once."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fe_cases.core.arrays import TINY, Array, cross, norm, to_points, unit
from fe_cases.geometry import ovals
from fe_cases.geometry.curves import Piece, ends_of, points_on
from fe_cases.geometry.nearby import distance_to_segment, overlapping
from fe_cases.geometry.polygons import crossings
from fe_cases.geometry.seams import sign_change
from fe_cases.geometry.strands import Strands

_SAMPLES = np.linspace(-1, 1, 7)  # along a strand, between two of which its gap to another turns at most once
_LEVEL = 1e-5  # of the tolerance: a gap, or its change along a strand, that is only round-off
_END, TURN, _ROOT, _SAMPLE = range(4)  # the kinds of place at which two curves meet, from the most telling


def meetings(curves: Sequence[Piece], strands: Strands, tolerance: float) -> Array:
    """The points at which curves cross or touch, but for those at which one of the two ends."""
    a, b = close_pairs(strands, tolerance)
    lines = (strands.bulges[a] == 0) & (strands.bulges[b] == 0)
    found = _crossings(strands.tips[a[lines]], strands.tips[b[lines]], tolerance)
    a, b = a[~lines], b[~lines]
    if len(a):
        distinct = ~ovals.coincide(ovals.rows_of(curves), strands.owners[a], strands.owners[b], 2 * tolerance)
        a, b = a[distinct], b[distinct]
    if not len(a):
        return found
    pair, x, kinds, gaps = approaches(strands, a, b, tolerance)
    return np.r_[found, _one_for_each_contact(curves, strands, a[pair], b[pair], x, kinds, gaps, tolerance)]


def close_pairs(strands: Strands, reach: float) -> tuple[Array, Array]:
    """The strands that may come within reach of each other, the shorter of each two first."""
    centers, radii = strands.discs
    b, a = overlapping(centers, radii + reach / 2)
    near = (strands.owners[a] != strands.owners[b]) | ~_in_a_row(strands, a, b)
    for one, other in ((a, b), (b, a)):
        start, end = strands.tips[other].swapaxes(0, 1)
        aside = cross(unit(end - start)[:, None], strands.tips[one] - start[:, None])
        near &= np.maximum(aside.min(axis=1), -aside.max(axis=1)) <= strands.bulges[a] + strands.bulges[b] + reach
    return a[near], b[near]


def approaches(strands: Strands, a: Array, b: Array, reach: float) -> tuple[Array, Array, Array, Array]:
    """Places on the strands a that are within reach of their strands b: the pair, the place, its kind and the gap.

    Among them are all at which the gap vanishes, or turns.
    """

    def measure(pair: Array, x: Array) -> tuple[Array, Array, Array]:
        """The gap to b, which is taken to run straight on past its ends; the slope of that; and the true distance."""
        z, direction, _ = strands.at(a[pair], x)
        foot, tangent, _ = strands.at(b[pair], strands.nearest(b[pair], z))
        across = tangent.conj() / (np.abs(tangent) + TINY)
        return ((z - foot) * across).imag, (direction * across).imag, np.abs(z - foot)

    def zeros(part: int, pair: Array, x: Array, values: Array) -> tuple[Array, Array]:
        signs = np.sign(values) * (np.abs(values) > _LEVEL * min(reach, _LEVEL * strands.discs[1].max()))
        k = np.flatnonzero((pair[1:] == pair[:-1]) & (signs[1:] * signs[:-1] < 0))
        return pair[k], sign_change(partial(lambda own, x: measure(own, x)[part], pair[k]), x[k], x[k + 1])

    pair, x = np.repeat(np.arange(len(a)), len(_SAMPLES)), np.tile(_SAMPLES, len(a))
    gaps, slopes, _ = (each.reshape(-1, len(_SAMPLES)) for each in measure(pair, x))
    # Between two samples the gap changes by less than their steepest slope allows.
    open_ = np.repeat(np.abs(gaps).min(axis=1) <= reach + np.abs(slopes).max(axis=1) / 2, len(_SAMPLES))
    pair, x, slopes = pair[open_], x[open_], slopes.ravel()[open_]
    kinds = np.where(np.abs(slopes) <= _LEVEL * min(reach, _LEVEL * strands.discs[1].max()), TURN, _SAMPLE)
    for part, kind in ((1, TURN), (0, _ROOT)):
        more, places = zeros(part, pair, x, measure(pair, x)[part])
        pair, x, kinds = np.r_[pair, more], np.r_[x, places], np.r_[kinds, np.full(len(more), kind)]
        order = np.lexsort((x, pair))
        pair, x, kinds = pair[order], x[order], kinds[order]
    distances = measure(pair, x)[2]
    near = distances <= reach
    return pair[near], x[near], kinds[near], distances[near]


def _in_a_row(strands: Strands, a: Array, b: Array) -> Array:
    """Whether two strands of one curve follow each other."""
    first, second = strands.spans[a], strands.spans[b]
    apart = np.maximum(first[:, 0] - second[:, 1], second[:, 0] - first[:, 1])
    return apart < np.minimum(np.diff(first), np.diff(second))[:, 0] * _LEVEL


def _crossings(a: Array, b: Array, tolerance: float) -> Array:
    """Of lines [pair, end, 2]. Where one ends on the other they meet there, wherever round-off makes them cross."""
    misses = [distance_to_segment(own, other[:, :1], other[:, 1:]).min(axis=1) for own, other in ((a, b), (b, a))]
    clear = np.minimum(*misses) > tolerance
    return crossings(*a[clear].swapaxes(0, 1), *b[clear].swapaxes(0, 1))[1]


def _one_for_each_contact(
    curves: Sequence[Piece], strands: Strands, a: Array, b: Array, x: Array, kinds: Array, gaps: Array, tolerance: float
) -> Array:
    """Curves that touch stay within the tolerance for a stretch, which gets one point, or none if it holds an end."""
    z, count = strands.at(a, x)[0], len(curves)
    own, other = strands.owners[a], strands.owners[b]
    t = np.where(own <= other, strands.parameters(a, x), strands.parameters(b, strands.nearest(b, z)))
    pairs, points = np.minimum(own, other) * count + np.maximum(own, other), to_points(z)

    ends = ends_of(curves).reshape(-1, 2)
    strand, end, place, _ = strands.feet(ends, tolerance)
    own, other = end // 2, strands.owners[strand]
    real = (own != other) & ~ovals.is_whole(ovals.rows_of(curves))[own]
    pairs = np.r_[pairs, (np.minimum(own, other) * count + np.maximum(own, other))[real]]
    t = np.r_[t, np.where(own < other, end % 2, strands.parameters(strand, place))[real]]
    kinds, gaps = np.r_[kinds, np.full(real.sum(), _END)], np.r_[gaps, np.zeros(real.sum())]
    order = np.lexsort((t, pairs))
    pairs, t, kinds, gaps = pairs[order], t[order], kinds[order], gaps[order]
    points = np.r_[points, ends[end[real]]][order]

    # Two places in a row are of one contact if the curves also touch half way between them.
    linked = (pairs[1:] == pairs[:-1]) & (norm(np.diff(points, axis=0)) <= tolerance)
    k = np.flatnonzero((pairs[1:] == pairs[:-1]) & ~linked & (pairs[1:] // count != pairs[1:] % count))
    middles = points_on(curves, pairs[k] // count, (t[k] + t[k + 1]) / 2)
    strand, middle, _, _ = strands.feet(middles, 2 * tolerance)
    linked[k[middle[strands.owners[strand] == pairs[k[middle]] % count]]] = True
    contacts = np.cumsum(np.r_[True, ~linked])[: len(pairs)]
    order = np.lexsort((gaps, kinds, contacts))
    best = order[np.unique(contacts[order], return_index=True)[1]]
    return points[best[kinds[best] != _END]]
