"""Corners rounded by circular arcs that are tangent to the curves on both sides."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from fe_cases.core.arrays import Array, clockwise, cross, dot, norm, unit
from fe_cases.core.errors import InputError, place
from fe_cases.geometry.curves import ENDS, Arc, Piece, ends_of, xy
from fe_cases.geometry.nearby import SAME_POINT, within
from fe_cases.geometry.polygons import crossings
from fe_cases.geometry.precision import SLIGHT, WIDEST_MISS, is_slanted
from fe_cases.geometry.strands import Strands

_SHORTEST = 1e-7  # of the path's size: a shorter fillet is too small to mesh, and its corner as good as smooth
_TANGENT = 1e-3  # radians: a curve that meets the next at less is tangent to it but for its typed decimals
_USED_UP = 2 * SAME_POINT  # of the path's size: what is left of a side that its fillets just fill
_MOST_CHANGE, _FITTINGS = 1e-3, 4  # the share of a side that rounding may explain, and the steps that then fill it
_CUSP = 1e-6  # radians by which a corner may miss a full reversal, for the curvatures to tell which way it turns
_INTO_CUSP = 1e-3  # of the shorter curve: where the two are compared
_SHARES = np.r_[0, np.geomspace(1e-9, 0.01, 30), np.linspace(0.015, 1.01, 200)]  # of a curve, from the corner on
_STEPS, _NUDGE = 30, 1e-7  # of Newton's method for the centre, and of its differences
_SETTLED = 1e-12  # of the path's size


def filleted(
    curves: Sequence[Piece], radii: Array, closed: bool, anchor: Array, rounding: float
) -> tuple[list[Piece], list[str]]:
    """With a radius for the start of each curve, and any notes. `rounding` is that of the typed corners."""
    strands, ends = Strands.of(curves), ends_of(curves)
    size, lengths = float(np.ptp(strands.tips, axis=(0, 1)).max()), strands.lengths
    turns = np.array([_turn(curves[k - 1], curves[k], lengths[k - 1], lengths[k]) for k in range(len(curves))])
    bent = np.array([not (curves[k - 1].straight and curves[k].straight) for k in range(len(curves))])
    smooth = (radii * np.abs(turns) < _SHORTEST * size) | (bent & (np.abs(turns) < _TANGENT))
    radii = np.where(smooth, 0, radii) * (closed | (np.arange(len(curves)) > 0))
    spans = _trimmed(curves, radii, turns, lengths, size, ends[:, 0] + anchor)

    # Fillets that are meant to fill a side miss that by the rounding, and would leave a sliver of it or not fit.
    slanted = is_slanted(unit(ends[:, 1] - ends[:, 0]))
    slanted = slanted | np.roll(slanted, 1) | np.roll(slanted, -1)  # a neighbour's slope sets what a fillet takes too
    slack = np.maximum(WIDEST_MISS * rounding * slanted, SLIGHT * size)
    filled = np.flatnonzero(np.abs(np.diff(spans)[:, 0]) < np.minimum(slack / lengths, _MOST_CHANGE))
    fitted = radii.copy()
    for _ in range(_FITTINGS):
        if np.all(np.abs(np.diff(spans)[:, 0] * lengths)[filled] <= _SETTLED * size):
            break
        corners, columns = np.unique([filled, (filled + 1) % len(curves)], return_inverse=True)
        cuts = np.zeros((len(filled), len(corners)))
        np.add.at(cuts, (np.arange(len(filled)), columns), np.abs(spans[filled] - ENDS).T)
        fitted[corners] *= 1 + np.linalg.lstsq(cuts, np.diff(spans)[filled, 0], rcond=_MOST_CHANGE)[0]
        spans = _trimmed(curves, fitted, turns, lengths, size, ends[:, 0] + anchor)
    worst = np.abs(fitted - radii).argmax()
    change = f"the radius at {place(ends[worst, 0] + anchor)} is made {fitted[worst]:.9g}"
    changed = abs(fitted - radii)[worst] > _USED_UP * size
    notes = [f"fillet: {change}, to fill a side that it misses by rounding"] if changed else []

    left = np.diff(spans)[:, 0] * lengths
    for k in np.flatnonzero(left < -_USED_UP * size)[:1]:
        raise InputError(
            f"fillet: it is too large to fit on the side from {' to '.join(map(place, ends[k] + anchor))}, which would "
            f"have to be {1 - left[k] / lengths[k]:.9g} times as long; lessen it, or list a radius for each corner"
        )
    rounded: list[Piece] = []
    for k, curve in enumerate(curves):
        places = np.array([spans[k - 1, 1], spans[k, 0]])
        rounded += [_arc(curves[k - 1], curve, places, math.copysign(fitted[k], turns[k]))] if fitted[k] else []
        rounded += [curve.between(*spans[k])] if left[k] > _USED_UP * size else []
    return rounded, notes


def _trimmed(curves: Sequence[Piece], radii: Array, turns: Array, lengths: Array, size: float, corners: Array) -> Array:
    """[curve, 2]: the parameters at which each meets its two fillets."""
    spans = np.tile(ENDS, (len(curves), 1))
    for k in np.flatnonzero(radii).tolist():
        before, after, cut = curves[k - 1], curves[k], radii[k] * math.tan(abs(turns[k]) / 2)
        if before.straight and after.straight:
            spans[k - 1, 1], spans[k, 0] = 1 - cut / lengths[k - 1], cut / lengths[k]
        elif (places := _tangent_places(before, after, math.copysign(radii[k], turns[k]), size)) is not None:
            spans[k - 1, 1], spans[k, 0] = places
        else:
            raise InputError(
                f"fillet: a radius of {radii[k]:g} is too large to fit the curves at {place(corners[k])}; lessen it"
            )
    return spans


def _turn(before: Piece, after: Piece, *lengths: float) -> float:
    """The angle by which the path turns left from one curve to the next."""
    turn = cmath.phase(complex(*after.velocity(ENDS[0])) / complex(*before.velocity(ENDS[1])))
    if math.pi - abs(turn) > _CUSP:
        return turn
    back, on = _INTO_CUSP * min(lengths) / np.array(lengths)
    chords = [np.diff(curve.at(np.array(t)), axis=0)[0] for curve, t in ((before, [1 - back, 1]), (after, [0, on]))]
    return math.copysign(turn, cross(*chords))


def _beside(curve: Piece, t: Array, offset: float) -> Array:
    """The points so far to the left of the curve."""
    return curve.at(t) - offset * clockwise(unit(curve.velocity(t)))


def _tangent_places(before: Piece, after: Piece, offset: float, size: float) -> Array | None:
    """The parameters at which the two curves touch the circle nearest to the corner whose centre is so far left."""
    tracks = []
    for curve, t in ((before, 1 - _SHARES), (after, _SHARES)):
        centers = _beside(curve, t, offset)
        # Where a curve bends more tightly than the circle, the centre runs backwards.
        forward = np.flatnonzero(dot(np.diff(centers, axis=0), np.diff(curve.at(t), axis=0)) > 0)
        tracks.append((centers[forward], centers[forward + 1], (t[forward] + t[forward + 1]) / 2))
    (a0, a1, s), (b0, b1, t) = tracks
    i, j = within(a0, norm(a1 - a0) + norm(b1 - b0).max(initial=0.0), b0)
    crossed = np.flatnonzero(crossings(a0[i], a1[i], b0[j], b1[j])[0])
    for k in crossed[np.argsort(t[j[crossed]] - s[i[crossed]])]:
        places = np.array([s[i[k]], t[j[k]]])
        for _ in range(_STEPS):
            a, b = (
                _beside(c, u + _NUDGE * np.array([0, -1, 1]), offset)
                for c, u in zip((before, after), places, strict=True)
            )
            slopes = np.column_stack([a[2] - a[1], b[1] - b[2]]) / (2 * _NUDGE)
            places = np.clip(places - np.linalg.lstsq(slopes, a[0] - b[0])[0], -_SHARES[-1] + 1, _SHARES[-1])
            if norm(a[0] - b[0]) < _SETTLED * size:
                return places
    return None


def _arc(before: Piece, after: Piece, places: Array, offset: float) -> Arc:
    start, end = (complex(*curve.velocity(t)) for curve, t in zip((before, after), places, strict=True))
    sense = math.copysign(1, offset)
    angle, sweep = cmath.phase(-1j * sense * start), sense * (sense * cmath.phase(end / start) % (2 * math.pi))
    return Arc(xy(_beside(before, places[0], offset)), (abs(offset), abs(offset)), 0.0, angle, angle + sweep)
