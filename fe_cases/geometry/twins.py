"""Splines of two parts that are meant to be one curve. Joining their ends is not enough: each has points of its own."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.geometry.curves import Piece, Smooth, ends_of
from fe_cases.geometry.nearby import merged
from fe_cases.geometry.strands import Strands

_SHARES = np.linspace(0.03, 0.97, 24)  # of a curve, at which it is compared with another


def with_twins_shared(
    parts: Sequence[tuple[Piece, ...]], reaches: Array, tolerance: float
) -> tuple[list[tuple[Piece, ...]], float, Array]:
    """A curve gives way to that of an earlier part which has its ends, and lies within their two reaches of it.

    Also the furthest that this moves any, and where.
    """
    curves, worst = [list(own) for own in parts], (0.0, np.zeros(2))
    bent = [(part, k) for part, own in enumerate(curves) for k, curve in enumerate(own) if not curve.straight]
    if not any(isinstance(curves[part][k], Smooth) for part, k in bent):
        return list(parts), *worst
    tips = merged(ends_of([curves[part][k] for part, k in bent]).reshape(-1, 2), tolerance).reshape(-1, 2)
    between: dict[frozenset[int], list[tuple[int, int]]] = {}
    for own, place in zip(tips.tolist(), bent, strict=True):
        between.setdefault(frozenset(own), []).append(place)
    for (a, i), (b, j) in (two for rivals in between.values() for two in combinations(rivals, 2)):
        first, second, reach = curves[a][i], curves[b][j], reaches[a] + reaches[b]
        if a == b or reach <= tolerance or not (isinstance(first, Smooth) or isinstance(second, Smooth)):
            continue
        points, strands, gaps = second.at(_SHARES), Strands.of([first]), np.full(len(_SHARES), np.inf)
        strand, point, x, distances = strands.feet(points, reach)
        np.minimum.at(gaps, point, distances)
        if np.isfinite(gaps).all():
            onward = np.diff(strands.parameters(strand, x)[np.argsort(point)]).sum() > 0
            curves[b][j] = first if onward else first.reversed()
            worst = max(worst, (float(gaps.max()), points[gaps.argmax()]), key=lambda each: each[0])
    return [tuple(own) for own in curves], *worst
