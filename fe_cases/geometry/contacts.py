"""Where a corner or a round side of one part touches, or nearly touches, a side of another.

Parts move by their *handles*: the corners of a polygon or a slit, and the centre of anything round.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_cases.core.arrays import TINY, Array, clockwise, dot, norm, unit
from fe_cases.geometry import ovals
from fe_cases.geometry.curves import Arc, Piece
from fe_cases.geometry.nearby import within

BULGE = -1  # in place of an end: the point of an arc that faces its target


@dataclass(frozen=True)
class Outlines:
    """The sides of all parts. Each end of a straight one moves with a handle, and an arc moves as a whole."""

    curves: list[Piece]
    handles: Array  # [curve, end]
    parts: Array  # [curve]
    caps: Array  # [curve]: whether it is only a stop across the end of a slit, for others to run up to

    @cached_property
    def straight(self) -> Array:
        return np.array([curve.straight for curve in self.curves])

    @cached_property
    def ends(self) -> Array:
        """[curve, end, 2]"""
        return np.array([curve.at(np.array([0.0, 1.0])) for curve in self.curves])

    @cached_property
    def chords(self) -> Array:
        return self.ends[:, 1] - self.ends[:, 0]

    @cached_property
    def ovals(self) -> Array:
        """[curve]: its row, as the module of that name has them. A line has only its middle."""
        return np.array(
            [
                (*c.center, *c.axes, c.tilt, c.start, c.end) if isinstance(c, Arc) else (*middle, 0, 0, 0, 0, 0)
                for c, middle in zip(self.curves, self.ends.mean(axis=1), strict=True)
            ]
        )


@dataclass(frozen=True)
class Measures:
    """For each contact. A gap is positive where the feature lies on the side that the target's normal points to."""

    gaps: Array
    normals: Array
    shares: Array  # of the way along a straight target
    places: Array  # of the feature


@dataclass(frozen=True)
class Contacts:
    """In each, a feature of one curve faces a target curve. The feature is its end 0 or 1, or else its `BULGE`."""

    outlines: Outlines
    curve: Array
    end: Array
    target: Array
    side: Array  # the outward normal of a bulge is this times the target's
    bearing: Array  # the angle of that normal, where both curves are round

    def only(self, chosen: Array) -> "Contacts":
        return Contacts(self.outlines, *(rows[chosen] for rows in self._rows))

    @property
    def _rows(self) -> tuple[Array, ...]:
        return self.curve, self.end, self.target, self.side, self.bearing

    @cached_property
    def handles(self) -> Array:
        """[contact, 3]: that of the feature, and the two of the target."""
        return np.column_stack([self.outlines.handles[self.curve, self.end], self.outlines.handles[self.target]])

    @cached_property
    def rigid(self) -> Array:
        """Whether both move with one handle, as shapes about one centre do. No move closes the gap between those."""
        return (self.handles[:, :1] == self.handles[:, 1:]).any(axis=1)

    @cached_property
    def as_typed(self) -> Measures:
        return self.measure(np.zeros((*self.handles.shape, 2)))

    @cached_property
    def overshoot(self) -> Array:
        """How far each lies beyond an end of its target, or of its own arc. It is negative if it lies within."""
        outlines, places = self.outlines, self.as_typed.places
        off_line = (np.abs(self.as_typed.shares - 0.5) - 0.5) * norm(outlines.chords[self.target])
        off_own, off_arc = (ovals.overshoot(outlines.ovals[arcs], places) for arcs in (self.curve, self.target))
        off_target = np.where(outlines.straight[self.target], off_line, off_arc)
        return np.where(self.end == BULGE, np.maximum(off_target, off_own), off_target)

    def measure(self, shifts: Array) -> Measures:
        """With the `handles` shifted so: [contact, 3, 2]."""
        outlines, bulge, line = self.outlines, self.end == BULGE, self.outlines.straight[self.target]
        own, facing = outlines.ovals[self.curve], outlines.ovals[self.target]
        places = np.where(bulge[:, None], own[:, :2], outlines.ends[self.curve, self.end]) + shifts[:, 0]
        starts, ends = (outlines.ends[self.target] + shifts[:, 1:]).swapaxes(0, 1)
        normals, feet = clockwise(unit(ends - starts)), np.where(line[:, None], starts, facing[:, :2] + shifts[:, 1])

        corner, both = ~line & ~bulge, ~line & bulge
        normals[corner] = ovals.nearest_normals(facing[corner], (places - feet)[corner])
        normals[both] = ovals.followed_normals(
            own[both], facing[both], (places - feet)[both], self.side[both], self.bearing[both]
        )
        feet[~line] += ovals.furthest(facing[~line], normals[~line])
        places[bulge] += self.side[bulge, None] * ovals.furthest(own[bulge], normals[bulge])
        shares = line * dot(places - starts, ends - starts) / np.where(line, norm(ends - starts) ** 2 + TINY, 1)
        return Measures(dot(places - feet, normals), normals, shares, places)


def contacts_within(outlines: Outlines, reach: float) -> Contacts:
    """Those whose gap is at most this wide, or that overlap by no more. They may overshoot their targets."""
    rows, straight = outlines.ovals, outlines.straight
    radii = np.where(straight, norm(outlines.chords) / 2, rows[:, 2:4].max(axis=1)) + 2 * reach
    lines, arcs = np.flatnonzero(straight & ~outlines.caps), np.flatnonzero(~straight)

    # Every corner is an end of some straight side. Of its own part, it faces a side only if it is the tip of a slit.
    target, corner = within(rows[:, :2], radii, outlines.ends[lines].reshape(-1, 2))
    curve, end = lines[corner // 2], corner % 2
    tip = np.isin(outlines.handles[curve, end], outlines.handles[outlines.caps])
    apart = tip | (outlines.parts[curve] != outlines.parts[target])
    found = [_listed(outlines, curve[apart], end[apart], target[apart])]

    arc, facing = np.nonzero(norm(rows[arcs, None, :2] - rows[:, :2]) <= radii[arcs, None] + radii)
    arc = arcs[arc]
    flat = (straight & ~outlines.caps)[facing] & (outlines.parts[arc] != outlines.parts[facing])
    offsets = dot(rows[arc, :2] - rows[facing, :2], clockwise(outlines.chords[facing]))
    found.append(_listed(outlines, arc[flat], BULGE, facing[flat], np.where(offsets[flat] < 0, 1, -1)))

    both = ~straight[facing] & (arc > facing) & (outlines.parts[arc] != outlines.parts[facing])
    both[both] = ovals.may_touch(rows[arc[both]], rows[facing[both]], reach)
    arc, facing = arc[both], facing[both]
    for side in (-1, 1) if len(arc) else ():
        pairs, bearings = ovals.common_normals(rows[arc], rows[facing], side)
        found.append(_listed(outlines, arc[pairs], BULGE, facing[pairs], side, bearings))

    every = Contacts(outlines, *map(np.concatenate, zip(*(each._rows for each in found), strict=True)))
    return every.only(np.abs(every.as_typed.gaps) <= reach)


def _listed(
    outlines: Outlines, curve: Array, end: Array | int, target: Array, side: Array | int = 0, bearing: Array | float = 0
) -> Contacts:
    return Contacts(outlines, *np.broadcast_arrays(curve, end, target, side, bearing))
