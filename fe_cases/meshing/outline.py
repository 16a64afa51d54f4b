"""Curves cut into the edges of a coarse mesh: short where they bend or near a small feature, and no shorter.

Across a thin gap the nodes face each other, so that its cells are long and right-angled rather than many.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import TINY, Array, cross, dot, norm, repeated
from fe_cases.core.errors import InputError, TooLarge, place
from fe_cases.geometry.curves import Curve, Smooth, points_on
from fe_cases.geometry.nearby import SAME_POINT, distance_to_segment, merged, within
from fe_cases.geometry.strands import Strands

GROWTH = 0.7  # of the cell size with the distance from a small cell
SMALLEST = 2 * SAME_POINT  # of an edge, over the model's extent: gmsh loses anything less
_BULGE = 0.055  # the most that an edge may leave its chord, over its length
_UNEVEN = 1.5  # the most that the quarters of a curved edge may differ in length
_SHORTEST_CUT = 8 * SMALLEST  # of an edge whose halves can be halved again
_NEIGHBOURHOOD = 1.5  # times its length or room: what lies further off does not make an edge or a corner smaller
_SLACK = 1.1  # on the size that is allowed, so that an edge of just that size is not halved
_FLAT = 3  # times its distance: a node that is further than this from both ends of an edge sees it at a flat angle
_TIGHT = 4  # times its bulge: the room that a curved edge needs
_FOOT_STEPS, _TANGENT_STEP = 4, 1e-3  # of Gauss and Newton's method for the nearest place, and of its differences
_ROUND_OFF = 1e-6  # of a count of edges
_MOST_MARKS = 2  # ends of strands within an edge
_SHORTEST_SHARE = 1e-4  # of a curve: strands crowd towards an end where it is not smooth, and layers serve there
_MOST_HALVINGS = 60  # twice what takes an edge from the model's size down to the smallest
_MOST_ROUNDS = 200  # each gives an edge one more node to face
_MOST_EDGES = 50 * limits.POINTS


@dataclass(frozen=True, eq=False)
class Outline:
    """Edge i is the part of curve `which[i]` between the parameters `spans[i]`."""

    curves: Sequence[Curve]
    which: Array
    spans: Array

    @cached_property
    def samples(self) -> Array:
        """[edge, 5, 2]: its ends, middle and quarters."""
        shares = np.linspace(0, 1, 5)
        return points_on(self.curves, self.which, self.spans[:, :1] * (1 - shares) + self.spans[:, 1:] * shares)

    @cached_property
    def chords(self) -> Array:
        return self.samples[:, 4] - self.samples[:, 0]

    @cached_property
    def lengths(self) -> Array:
        return norm(self.chords)

    @cached_property
    def extent(self) -> float:
        return float(np.ptp(self.samples.reshape(-1, 2), axis=0).max())

    @cached_property
    def curved(self) -> Array:
        return np.array([not curve.straight for curve in self.curves])[self.which]

    @cached_property
    def nodes(self) -> tuple[Array, Array]:
        """The points, and each edge's two."""
        ends = self.samples[:, [0, 4]].reshape(-1, 2)
        first, numbers = np.unique(merged(ends, SAME_POINT * self.extent), return_inverse=True)
        return ends[first], numbers.reshape(-1, 2)

    def off_chord(self, edges: Array, points: Array) -> Array:
        return cross(self.chords[edges], points - self.samples[edges, 0]) / np.maximum(self.lengths[edges], TINY)

    def cut(self, edges: Array, shares: Array | float = 0.5) -> Self:
        """With each of these edges in two."""
        if len(self.which) + len(edges) > _MOST_EDGES:
            raise TooLarge(f"the outlines need over {_MOST_EDGES:,} edges; widen the thinnest gaps or use larger cells")
        middles = self.spans[edges, 0] * (1 - shares) + self.spans[edges, 1] * shares
        spans = np.concatenate([self.spans, np.column_stack([middles, self.spans[edges, 1]])])
        spans[edges, 1] = middles
        return type(self)(self.curves, np.concatenate([self.which, self.which[edges]]), spans)


def outline(curves: Sequence[Curve], sizes: Array, spots: Array, doubled: Array) -> Outline:
    """`sizes` limits each curve's edges, and each spot (x, y, size) those near it. A doubled curve gets two or more."""
    edges = _even(curves, sizes, doubled)
    if free := {number: curve for number, curve in enumerate(curves) if isinstance(curve, Smooth)}:
        strands = Strands.of(list(free.values()))
        marks = np.sort(2 * np.array(list(free))[strands.owners] + strands.spans[:, 0])
        edges = _halved_while(edges, partial(_winding, marks=marks))
    edges = _halved_while(edges, _bulging)
    middles = np.column_stack([edges.samples[:, 2], edges.lengths])[edges.curved]
    spots = np.concatenate([spots, _corners(edges), middles])
    return fitted(_halved_while(edges, partial(_too_long, spots=spots)))


def _halved_while(edges: Outline, faulty: Callable[[Outline], Array]) -> Outline:
    for _ in range(_MOST_HALVINGS):
        if not len(chosen := np.flatnonzero(faulty(edges) & _divisible(edges))):
            break
        edges = edges.cut(chosen)
    return edges


def fitted(edges: Outline) -> Outline:
    """With nodes that face each other across thin gaps, and edges that bulge less than the gaps are wide."""
    for _ in range(_MOST_ROUNDS):
        if len((feet := _feet(edges))[0]):
            edges = edges.cut(*feet)
        elif len(tight := _tight(edges)):
            edges = edges.cut(tight)
        else:
            break
    ends = edges.nodes[1]
    if len(lost := np.flatnonzero(ends[:, 0] == ends[:, 1])):
        where = place(edges.samples[lost[0], 0])
        raise InputError(f"a detail near {where} is under {SMALLEST:g} of the model's size; remove or enlarge it")
    return edges


def _even(curves: Sequence[Curve], sizes: Array, doubled: Array) -> Outline:
    knots = [curve.knots for curve in curves]
    which = np.repeat(np.arange(len(curves)), [len(k) - 1 for k in knots])
    whole = Outline(curves, which, np.concatenate([np.column_stack([k[:-1], k[1:]]) for k in knots]))
    lengths = norm(np.diff(whole.samples, axis=1)).sum(axis=1)
    alone = (np.bincount(which)[which] == 1) & (doubled[which] | whole.curved)
    counts = np.maximum(np.ceil(lengths / sizes[which] - _ROUND_OFF), 1 + alone)
    if counts.sum() > _MOST_EDGES:
        raise TooLarge(f"the outlines need over {_MOST_EDGES:,} edges; use larger cells")
    piece, number = repeated(counts.astype(int))
    shares = np.column_stack([number, number + 1]) / counts[piece, None]
    return Outline(curves, which[piece], whole.spans[piece, :1] * (1 - shares) + whole.spans[piece, 1:] * shares)


def _divisible(edges: Outline) -> Array:
    return norm(np.diff(edges.samples, axis=1)).sum(axis=1) > _SHORTEST_CUT * edges.extent


def _winding(edges: Outline, marks: Array) -> Array:
    """The edges that are too many strands long for their five samples to show how they bend.

    Each mark is where a strand starts: twice the number of its curve, plus the parameter.
    """
    first, last = np.searchsorted(marks, 2 * edges.which + edges.spans.T + _ROUND_OFF * np.array([[1], [-1]]))
    return (last - first > _MOST_MARKS) & (np.ptp(edges.spans, axis=1) > _SHORTEST_SHARE)


def _bulging(edges: Outline) -> Array:
    every = np.arange(len(edges.which))
    bulge = np.abs([edges.off_chord(every, edges.samples[:, k]) for k in (1, 2, 3)]).max(axis=0)
    steps = norm(np.diff(edges.samples, axis=1))
    return edges.curved & ((bulge > _BULGE * edges.lengths) | (steps.max(axis=1) > _UNEVEN * steps.min(axis=1)))


def _corners(edges: Outline) -> Array:
    """Spots at the curves' ends, each as large as the room there: the distance to the nearest other thing."""
    points, ends = edges.nodes
    room = np.full(len(points), np.inf)
    np.minimum.at(room, ends, edges.lengths[:, None])
    corners = np.unique(ends[edges.spans == [0, 1]])
    # Whichever of an edge and a corner's room is the larger finds the other.
    near_edge = within(edges.samples[:, 2], _NEIGHBOURHOOD * edges.lengths, points[corners])
    near_corner = within(points[corners], _NEIGHBOURHOOD * room[corners], edges.samples[:, 2])
    edge, corner = np.r_[near_edge[0], near_corner[1]], corners[np.r_[near_edge[1], near_corner[0]]]
    apart = (ends[edge] != corner[:, None]).all(axis=1)
    edge, corner = edge[apart], corner[apart]
    pieces = edges.samples[edge]
    gaps = distance_to_segment(points[corner, None], pieces[:, :-1], pieces[:, 1:]).min(axis=1)
    np.minimum.at(room, corner, gaps)
    return np.column_stack([points[corners], room[corners]])


def _too_long(edges: Outline, spots: Array) -> Array:
    edge, spot = within(edges.samples[:, 2], edges.lengths / GROWTH, spots[:, :2])
    allowed = spots[spot, 2] + GROWTH * norm(edges.samples[edge, 2] - spots[spot, :2])
    return np.bincount(edge, edges.lengths[edge] > _SLACK * allowed, len(edges.which)) > 0


def _foot(edges: Outline, edge: Array, points: Array) -> tuple[Array, Array]:
    """The share of the way along each edge that is nearest to each point, and the distance."""
    start, chord = edges.samples[edge, 0], edges.chords[edge]
    shares = np.clip(dot(points - start, chord) / np.maximum(dot(chord, chord), TINY), 0, 1)
    gaps = norm(points - start - shares[:, None] * chord)
    bent = np.flatnonzero(edges.curved[edge])
    spans = edges.spans[edge[bent]]
    for _ in range(_FOOT_STEPS if len(bent) else 0):
        around = np.clip(shares[bent, None] + [-_TANGENT_STEP, 0, _TANGENT_STEP], 0, 1)
        near = points_on(edges.curves, edges.which[edge[bent]], spans[:, :1] * (1 - around) + spans[:, 1:] * around)
        tangent = (near[:, 2] - near[:, 0]) / (around[:, 2] - around[:, 0])[:, None]
        gaps[bent] = norm(points[bent] - near[:, 1])
        step = dot(points[bent] - near[:, 1], tangent) / np.maximum(dot(tangent, tangent), TINY)
        shares[bent] = np.clip(shares[bent] + step, 0, 1)
    return shares, gaps


def _feet(edges: Outline) -> tuple[Array, Array]:
    """The edges that some node sees at a very flat angle, and where the worst such node faces each."""
    points, ends = edges.nodes
    edge, node = within(edges.samples[:, 2], (0.5 + _BULGE / 2) * edges.lengths, points)
    apart = (ends[edge] != node[:, None]).all(axis=1)
    edge, node = edge[apart], node[apart]
    shares, gaps = _foot(edges, edge, points[node])
    margin = np.minimum(shares, 1 - shares) * edges.lengths[edge]
    flat = np.flatnonzero((margin > _FLAT * gaps) & (margin > _SHORTEST_CUT / 2 * edges.extent))
    flat = flat[np.argsort(-margin[flat], kind="stable")]
    chosen = flat[np.unique(edge[flat], return_index=True)[1]]
    return edge[chosen], shares[chosen]


def _tight(edges: Outline) -> Array:
    """The curved edges that bulge too near another edge."""
    bent, ends = np.flatnonzero(edges.curved & _divisible(edges)), edges.nodes[1]
    edge, other = within(edges.samples[bent, 2], 0.5 * edges.lengths[bent], edges.samples[:, 2])
    edge = bent[edge]
    apart = (ends[edge, :, None] != ends[other, None, :]).all(axis=(1, 2))
    edge, other = edge[apart], other[apart]
    gaps = _foot(edges, edge, edges.samples[other, 2])[1]
    return np.unique(edge[_TIGHT * np.abs(edges.off_chord(edge, edges.samples[edge, 2])) > gaps])
