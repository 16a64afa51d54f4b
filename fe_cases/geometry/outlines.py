"""The sides of all the parts of a model, and how each follows its handles.

A straight side follows its two ends, and a round shape its centre. A circular arc of a path stays the circle through
its ends and its middle. Any other curve is *free*, and bends evenly to follow its ends. Wherever something comes near
a free curve, a very short piece of its circle of curvature *stands in* for it.

A *stop* is a very short line across the end of a slit, or across a joint with no corner, for others to run up to.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fe_cases.core.arrays import TINY, Array, dot, norm, to_complex, to_points, unit
from fe_cases.geometry import ovals
from fe_cases.geometry.curves import ENDS, Arc, Piece, Segment, ends_of, xy
from fe_cases.geometry.meetings import TURN, approaches, close_pairs
from fe_cases.geometry.parts import Part, is_circular
from fe_cases.geometry.strands import Strands

_CAP = 1e-6  # of the extent: half a stop, long enough to keep its direction through round-off
_SHORT_ARC = 2.0  # radians: round a shorter arc, a disc about its middle is a tighter bound than its whole ellipse
_SMOOTH = 1e-7  # radians: the round-off in the kink at a joint
_STAND_IN = 1e-9  # radians
_RIPPLE = 100  # times a gap over its length squared: the curvature that rounding may give or take from a spline
_STRAIGHTEST = 1e-2  # over the extent: the least curvature of a stand-in, whose points would else be lost to round-off
_SAME_BEND = 1e-2  # of the greater: two curves whose curvatures differ by less touch at no definite point


@dataclass(frozen=True)
class Outlines:
    curves: list[Piece]
    handles: Array  # [curve, 3]: of its start, its end and its middle
    parts: Array  # [curve]
    groups: Array  # [curve]: those of one group are not snapped to each other
    sides: Array  # [curve]: false for a stand-in, and for a stop
    pliant: Array  # [curve]: whether it is a curve of a path, which changes its shape as its handles move
    blends: Array  # [curve, 2]: a and b, if a point z of it moves by the share a z + b of the way from start to end
    tips: Array  # the handles at the ends of slits

    @cached_property
    def straight(self) -> Array:
        return np.array([curve.straight for curve in self.curves])

    @cached_property
    def circular(self) -> Array:
        return self.pliant & self.sides & is_circular(self.ovals)

    @cached_property
    def free(self) -> Array:
        return self.pliant & self.sides & ~self.circular

    @cached_property
    def ends(self) -> Array:
        """[curve, end, 2]"""
        return ends_of(self.curves)

    @cached_property
    def chords(self) -> Array:
        return self.ends[:, 1] - self.ends[:, 0]

    @cached_property
    def spokes(self) -> Array:
        """From the start of each to its middle."""
        return np.array([curve.at(np.array(0.5)) for curve in self.curves]) - self.ends[:, 0]

    @cached_property
    def ovals(self) -> Array:
        """[curve]: its row, as the module of that name has them. A line has only its middle."""
        rows = ovals.rows_of(self.curves)
        rows[self.straight, :2] = self.ends[self.straight].mean(axis=1)
        return rows

    @cached_property
    def discs(self) -> tuple[Array, Array]:
        """The centres and radii of discs that hold all but the free ones."""
        rows = self.ovals
        sweeps, radii = np.abs(rows[:, 6] - rows[:, 5]), rows[:, 2:4].max(axis=1)
        centers = np.where(sweeps[:, None] < _SHORT_ARC, ovals.points_at(rows, 0.5), rows[:, :2])
        return centers, np.where(self.straight, norm(self.chords) / 2, radii * np.minimum(sweeps / _SHORT_ARC, 1))

    @cached_property
    def smooth_joints(self) -> Array:
        """[joint, 2]: the curves of a part that run into each other with no corner."""
        count, still = np.count_nonzero(self.sides), np.zeros((1, 3, 2))
        before, after = np.arange(count), np.arange(1, count + 1) % count
        last = (self.parts[before] != self.parts[after]) | (self.handles[before, 1] != self.handles[after, 0])
        last[-1] = True
        after[last] = np.roll(after[last], 1)  # the last curve of a loop leads back to its first
        met = (self.handles[before, 1] == self.handles[after, 0]) & (self.pliant[before] | self.pliant[after])
        turns = self.headings(after[met], 0, still) / self.headings(before[met], 1, still)
        return np.column_stack([before, after])[met][np.abs(turns.imag) < _SMOOTH * np.abs(turns)]

    def extended(self, curves: list[Piece], of: Array, **rows: Array) -> Self:
        """With more curves, each of which belongs to one of the old, and has its rows but for those given."""
        rows = {name: getattr(self, name)[of] for name in ("handles", "parts", "groups", "pliant", "blends")} | rows
        rows["sides"] = np.zeros(len(curves), bool)
        joined = {name: np.concatenate([getattr(self, name), own]) for name, own in rows.items()}
        return replace(self, curves=[*self.curves, *curves], **joined)

    def moved(self, curve: Array, shifts: Array) -> Array:
        """The ovals of some curves, with their handles shifted so: [curve, 3, 2]. They keep their angles."""
        rows, (first, last, _) = self.ovals[curve], to_complex(shifts).T
        (a, b), centers = self.blends[curve].T, to_complex(rows[:, :2])
        rows[:, :2] = to_points(centers + first + (a * centers + b) * (last - first))
        rows[:, 2:4] *= np.abs(1 + a * (last - first))[:, None]
        if len(bent := np.flatnonzero(self.circular[curve] & shifts.any(axis=(1, 2)))):
            start, end, middle = self._points(curve[bent], shifts[bent]).T
            u, v = start - middle, end - middle
            spokes = 1j * (u * np.abs(v) ** 2 - v * np.abs(u) ** 2) / (2 * (u.conj() * v).imag)
            rows[bent, :2], rows[bent, 2:4] = to_points(middle + spokes), np.abs(spokes)[:, None]
        return rows

    def yielding(self, curve: Array, shifts: Array, places: Array, normals: Array) -> Array:
        """[curve, 3, 2]: the derivatives by those shifts of how far each moves along its normal at a place."""
        z, (start, end, middle) = to_complex(places), self._points(curve, shifts).T
        share = self.blends[curve, 0] * z + self.blends[curve, 1]
        line = self.straight[curve]
        share[line] = (((z - start) * (end - start).conj()).real / (np.abs(end - start) ** 2 + TINY))[line]
        slopes = to_points(np.column_stack([1 - share, share, 0 * share]).conj() * to_complex(normals)[:, None])
        if len(bent := np.flatnonzero(self.circular[curve])):
            centers = to_complex(self.moved(curve[bent], shifts[bent])[:, :2])
            spokes = np.column_stack([start, end, middle, z])[bent] - centers[:, None]
            angles, outward = np.angle(spokes), unit(to_points(spokes))
            # The radius changes by the trigonometric polynomial of degree one that fits the three handles.
            others = angles[:, [[1, 2], [0, 2], [0, 1]]]
            weights = np.prod(
                np.sin((angles[:, 3:, None] - others) / 2) / np.sin((angles[:, :3, None] - others) / 2), 2
            )
            slopes[bent] = (weights * dot(outward[:, 3], normals[bent])[:, None])[..., None] * outward[:, :3]
        return slopes

    def headings(self, curve: Array, end: int, shifts: Array) -> Array:
        """The directions in which some curves run at one of their ends, as complex numbers."""
        start, stop, middle = self._points(curve, shifts).T
        bent = self.circular[curve]
        headings = self.velocities[curve, end] + to_complex(shifts[:, 1] - shifts[:, 0])
        turns = (stop - middle)[bent] / (middle - start)[bent]
        headings[bent] = (stop - start)[bent] * turns ** (2 * end - 1)
        return headings

    @cached_property
    def velocities(self) -> Array:
        return to_complex(np.array([curve.velocity(ENDS) for curve in self.curves]))

    def _points(self, curve: Array, shifts: Array) -> Array:
        """[curve, 3]: the start, the end and the middle."""
        middles = self.ends[curve, :1] + self.spokes[curve, None]
        return to_complex(np.concatenate([self.ends[curve], middles], axis=1) + shifts)


def outlines_of(parts: Sequence[Part], handles: list[Array], extent: float) -> Outlines:
    """`handles` numbers those of each part."""
    curves = [curve for part in parts for curve in part.curves]
    grips = np.concatenate([own[part.grips] for part, own in zip(parts, handles, strict=True)])
    owners = np.repeat(np.arange(len(parts)), [len(part.curves) for part in parts])
    firsts = {part.drawing or number: number for number, part in enumerate(parts)}
    groups = np.array([firsts[part.drawing or number] for number, part in enumerate(parts)])[owners]
    fixed = np.array([part.rigid for part in parts])[owners] | ovals.is_whole(ovals.rows_of(curves))
    pliant = ~fixed & [not curve.straight for curve in curves]
    slits = np.flatnonzero([not part.closed for part in parts])
    curve = np.r_[np.searchsorted(owners, slits), np.searchsorted(owners, slits, "right") - 1]
    end, sides, blends = np.repeat([0, 1], len(slits)), np.ones(len(curves), bool), np.zeros((len(curves), 2), complex)
    outlines = Outlines(curves, grips, owners, groups, sides, pliant, blends, grips[curve, end])

    curve, end = np.r_[curve, outlines.smooth_joints[:, 1]], np.pad(end, (0, len(outlines.smooth_joints)))
    middles, halves = outlines.ends[curve, end], _CAP * extent * unit(to_points(1j * outlines.velocities[curve, end]))
    stops: list[Piece] = [Segment(xy(a), xy(b)) for a, b in zip(middles + halves, middles - halves, strict=True)]
    return outlines.extended(stops, curve, handles=grips[curve, end, None].repeat(3, axis=1), pliant=~sides[curve])


def with_stand_ins(outlines: Outlines, reach: float) -> Outlines:
    """Wherever a corner, or the bulge of another curve, comes within reach of a free curve."""
    if not outlines.free.any():
        return outlines
    strands = Strands.of(outlines.curves)
    free, groups = outlines.free[strands.owners], outlines.groups[strands.owners]
    strand, end, x, distances = strands.feet(outlines.ends.reshape(-1, 2), reach)
    order, at_tip = np.argsort(distances), np.isin(outlines.handles[end // 2, end % 2], outlines.tips)
    order = order[(free[strand] & ((groups[strand] != outlines.groups[end // 2]) | at_tip))[order]]
    nearest = order[np.unique((strands.owners[strand] * 2 * len(outlines.curves) + end)[order], return_index=True)[1]]
    strand, x = strand[nearest], x[nearest]

    a, b = close_pairs(strands, reach)
    a, b = (each[(free[a] | free[b]) & (groups[a] != groups[b])] for each in (a, b))
    pair, own, kinds, _ = approaches(strands, a, b, reach)
    a, b, own = a[pair][kinds == TURN], b[pair][kinds == TURN], own[kinds == TURN]
    other = strands.nearest(b, strands.at(a, own)[0])
    bends = _bends(strands, a, own), _bends(strands, b, other)
    rippled = _RIPPLE * reach / strands.lengths[strands.owners[[a, b]]].min(axis=0) ** 2
    distinct = np.abs(bends[0] - bends[1]) > np.maximum(_SAME_BEND * np.abs(bends).max(axis=0), rippled)
    strand = np.r_[strand, a[distinct & free[a]], b[distinct & free[b]]]
    x = np.r_[x, own[distinct & free[a]], other[distinct & free[b]]]

    z, velocity, _ = strands.at(strand, x)
    bend, least = _bends(strands, strand, x), _STRAIGHTEST / float(np.ptp(strands.tips, axis=(0, 1)).max())
    bend = np.where(np.abs(bend) > least, bend, 1j * least * velocity / np.abs(velocity))
    arcs: list[Piece] = [
        Arc(xy(to_points(center)), (radius, radius), 0.0, angle - _STAND_IN, angle + _STAND_IN)
        for center, radius, angle in zip(z + 1 / bend.conj(), 1 / np.abs(bend), np.angle(-bend), strict=True)
    ]
    curve, rate = strands.owners[strand], np.diff(strands.spans[strand])[:, 0] / (2 * velocity)
    return outlines.extended(arcs, curve, blends=np.column_stack([rate, strands.parameters(strand, x) - rate * z]))


def _bends(strands: Strands, strand: Array, x: Array) -> Array:
    """The curvature at some places, as a complex number that points to its centre."""
    _, velocity, acceleration = strands.at(strand, x)
    return 1j * velocity * (velocity.conj() * acceleration).imag / (np.abs(velocity) ** 4 + TINY)
