"""The outlines in a mesh as a drawing, from which it can be meshed afresh."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array, cross, dot
from fe_cases.core.errors import InputError
from fe_cases.geometry.arrangement import arranged
from fe_cases.geometry.chains import spans_between, winding_of
from fe_cases.geometry.curves import Curve, Segment
from fe_cases.geometry.drawing import Paint
from fe_cases.geometry.nearby import components, feet_on
from fe_cases.geometry.shapes import xy
from fe_cases.meshing.locate import as_edges
from fe_cases.meshing.mesh import Mesh

_IN_LINE = 1e-11  # radians: the round-off in the directions of two sides of one straight line
_AT_END = 1e-6  # of a curve: a knot this near its end would only make a tiny side
_PIECES = 16  # between two knots of a curve
_SAMPLES = np.array([0.21, 0.5, 0.83])  # along a curve: another that runs through them all is the same one
_SLANT = np.array([1.0, 2**-0.5 / np.pi])  # a direction that no typed line is at right angles to


@dataclass(frozen=True)
class _Part:
    """Of a curve, between two of its parameters."""

    curve: Curve
    start: float
    end: float
    straight = False

    @property
    def knots(self) -> Array:
        inner = np.sort((self.curve.knots - self.start) / (self.end - self.start))
        return np.r_[0.0, inner[(inner > _AT_END) & (inner < 1 - _AT_END)], 1.0]

    def at(self, t: Array) -> Array:
        return self.curve.at(self.start + np.asarray(t) * (self.end - self.start))


def traced(mesh: Mesh, regions: Array, lines: Array) -> tuple[list[Curve], Array, Paint]:
    """The curves between the `regions` [cell] and on the tags `lines`, the tag of each, and the regions of points."""
    own, other = regions[:, None], np.where(mesh.across < 0, -1, regions[mesh.across // 3])
    # An inner line has a cell on each side. The one in which it runs forwards speaks for it.
    forwards = np.where(mesh.curved, mesh.spans[..., 1] > mesh.spans[..., 0], dot(mesh.sides, _SLANT) > 0)
    sides = (own > other) | ((own == other) & (own >= 0) & forwards & np.isin(mesh.facet_tags, lines))
    (starts, ends), bent = mesh.ends(sides), mesh.curved[sides]
    tags, spans, chords = mesh.facet_tags[sides], mesh.spans[sides], mesh.sides[sides]

    # Sides that go on along one line or curve, with no other at the vertex between them, are joined.
    leaving = np.zeros(len(mesh.points), int)
    leaving[starts] = np.arange(len(starts))
    after = leaving[ends]
    joined = (np.bincount(np.r_[starts, ends])[ends] == 2) & (starts[after] == ends) & (tags[after] == tags)
    in_line = ~bent & ~bent[after] & (np.abs(cross(chords, chords[after])) < _IN_LINE * dot(chords, chords[after]))
    joined &= in_line | (bent & bent[after] & (spans[:, 1] == spans[after, 0]))
    runs = components(len(starts), np.flatnonzero(joined), after[joined])
    first, last = np.setdiff1d(np.arange(len(starts)), after[joined]), np.zeros(len(starts), int)
    last[runs[~joined]] = np.flatnonzero(~joined)
    if len(first) > limits.POINTS:
        raise InputError(f"mesh: the outlines of its regions have over {limits.POINTS:,} corners, which is the limit")
    curves: list[Curve] = [
        _Part(mesh.curves[tags[a]], spans[a, 0], spans[b, 1])
        if bent[a]
        else Segment(xy(mesh.points[starts[a]]), xy(mesh.points[ends[b]]))
        for a, b in zip(first, last[runs[first]], strict=True)
    ]
    rise = winding_of(as_edges(mesh, sides), bent, (own - other)[sides])
    return curves, tags[first], lambda points: rise(points) - 1


def once_each(curves: list[Curve], tolerance: float) -> list[Curve]:
    """Each of two parts that touch has an outline of its own there, and a drawing takes only one."""
    straight = [curve for curve in curves if isinstance(curve, Segment)]
    ends = np.concatenate([curve.at(np.array([0.0, 1.0])) for curve in curves])
    lines = arranged(straight, ends, tolerance)[0] if straight else []
    if not (bent := [curve for curve in curves if not curve.straight]):
        return [*lines]
    _, which, stops = _on_curves(bent, ends, tolerance)
    parts: list[Curve] = []
    for number, curve in enumerate(bent):
        cuts = np.sort(stops[(which == number) & (stops < 1 - _AT_END)])
        cuts = np.r_[0.0, cuts[np.diff(cuts, prepend=0) > _AT_END], 1.0]
        parts += [_Part(curve, start, end) for start, end in pairwise(cuts)]
    sample, which, _ = _on_curves(parts, np.concatenate([part.at(_SAMPLES) for part in parts]), tolerance)
    sample, which = np.unique([sample, which], axis=1)
    (own, other), shared = np.unique([sample // len(_SAMPLES), which], axis=1, return_counts=True)
    doubles = set(own[(other < own) & (shared == len(_SAMPLES))].tolist())
    return [*(part for number, part in enumerate(parts) if number not in doubles), *lines]


def _on_curves(curves: list[Curve], points: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """Every point that lies on a curve, that curve, and its parameter there."""
    # Pieces this short bend gently, as the search for the nearest place needs.
    stops = [
        np.interp(np.arange(_PIECES * (len(t) - 1) + 1) / _PIECES, np.arange(len(t)), t)
        for t in (c.knots for c in curves)
    ]
    pieces, which, starts, widths = spans_between(curves, stops)
    feet = feet_on(pieces, len(which), points, tolerance)
    return feet.point, which[feet.edge], starts[feet.edge] + feet.share * widths[feet.edge]
