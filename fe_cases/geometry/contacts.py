"""Where a corner or a round side of one part touches, or nearly touches, a side of another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_cases.core.arrays import TINY, Array, clockwise, dot, norm, unit
from fe_cases.geometry import ovals
from fe_cases.geometry.nearby import overlapping, within
from fe_cases.geometry.outlines import Outlines, with_stand_ins

BULGE = -1  # in place of an end: the point of an arc that faces its target

_AT_END = 1e-6  # of an arc: a point this near its end is that end
_SHARED = 1e-2  # of the shorter one: two arcs that touch at points so far apart may run along each other
_BETWEEN = 2  # times the widest gap at those points: the most that they then part by in between


@dataclass(frozen=True)
class Measures:
    """For each contact. A gap is positive where the feature lies on the side that the target's normal points to."""

    gaps: Array
    normals: Array
    shares: Array  # of the way along a straight target
    places: Array  # of the feature


@dataclass(frozen=True)
class Contacts:
    """In each, a feature of one curve faces a target curve.

    The feature is its end 0 or 1, the point of an arc at a share in between, or else its `BULGE`.
    """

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
    def at_corner(self) -> Array:
        return (self.end == 0) | (self.end == 1)

    @cached_property
    def handles(self) -> Array:
        """[contact, 6]: the three of the feature, and those of the target."""
        own, corners = self.outlines.handles[self.curve], self.outlines.handles[self.curve, (self.end == 1) * 1, None]
        return np.column_stack([np.where(self.at_corner[:, None], corners, own), self.outlines.handles[self.target]])

    @cached_property
    def rigid(self) -> Array:
        """Whether both move with the same handles, as shapes about one centre do. No move closes their gap."""
        return (self.handles[:, :3, None] == self.handles[:, None, 3:]).any(axis=2).all(axis=1)

    @cached_property
    def swollen(self) -> Array:
        """Whether it is at the bulge of a path, whose place no typed coordinate gives, even along an axis."""
        both, places = np.array([self.curve, self.target]), self.as_typed.places
        off_ends = norm(self.outlines.ends[both] - places[:, None]).min(axis=2)
        off_ends = off_ends > np.abs(self.as_typed.gaps) + _AT_END * norm(self.outlines.spokes[both])
        return (self.end == BULGE) & (self.outlines.pliant[both] & (off_ends | ~self.outlines.sides[both])).any(axis=0)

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
        """With the `handles` shifted so: [contact, 6, 2]."""
        outlines, bulge, line = self.outlines, self.end == BULGE, self.outlines.straight[self.target]
        own, facing = outlines.moved(self.curve, shifts[:, :3]), outlines.moved(self.target, shifts[:, 3:])
        places = np.where(bulge[:, None], own[:, :2], outlines.ends[self.curve, (self.end == 1) * 1] + shifts[:, 0])
        if (along := ~bulge & ~self.at_corner).any():
            spokes = ovals.points_at(outlines.ovals[self.curve[along]], self.end[along]) - own[along, :2]
            places[along] = own[along, :2] + own[along, 2:3] * unit(spokes)
        starts, ends = (outlines.ends[self.target] + shifts[:, 3:5]).swapaxes(0, 1)
        normals, feet = clockwise(unit(ends - starts)), np.where(line[:, None], starts, facing[:, :2])

        corner, both = ~line & ~bulge, ~line & bulge
        normals[corner] = ovals.nearest_normals(facing[corner], (places - feet)[corner])
        normals[both] = ovals.followed_normals(
            own[both], facing[both], (places - feet)[both], self.side[both], self.bearing[both]
        )
        feet[~line] += ovals.furthest(facing[~line], normals[~line])
        places[bulge] += self.side[bulge, None] * ovals.furthest(own[bulge], normals[bulge])
        shares = line * dot(places - starts, ends - starts) / np.where(line, norm(ends - starts) ** 2 + TINY, 1)
        return Measures(dot(places - feet, normals), normals, shares, places)

    def slopes(self, shifts: Array) -> Array:
        """[contact, 6, 2]: the derivatives of the gaps by the shifts."""
        now = self.measure(shifts)
        own = self.outlines.yielding(self.curve, shifts[:, :3], now.places, now.normals)
        own[self.at_corner] = now.normals[self.at_corner, None] / 3
        facing = self.outlines.yielding(
            self.target, shifts[:, 3:], now.places - now.gaps[:, None] * now.normals, now.normals
        )
        return np.concatenate([own, -facing], axis=1)


def contacts_within(outlines: Outlines, reach: float) -> Contacts:
    """Those whose gap is at most this wide, or that overlap by no more. They may overshoot their targets."""
    outlines = with_stand_ins(outlines, reach)
    rows, straight, groups = outlines.ovals, outlines.straight, outlines.groups
    centers, radii = outlines.discs[0], outlines.discs[1] + 2 * reach
    targets, cornered = np.flatnonzero(~outlines.free), np.flatnonzero(outlines.sides & (straight | outlines.pliant))

    # Of its own part, a corner faces a side only if it is the tip of a slit.
    target, corner = within(centers[targets], radii[targets], outlines.ends[cornered].reshape(-1, 2))
    target, curve, end = targets[target], cornered[corner // 2], corner % 2
    tip = np.isin(outlines.handles[curve, end], outlines.tips)
    apart = tip | (groups[curve] != groups[target])
    found = [_listed(outlines, curve[apart], end[apart], target[apart])]

    arc, facing = (targets[each] for each in overlapping(centers[targets], radii[targets]))
    swapped = straight[arc] | (~straight[facing] & (arc < facing))
    arc, facing = np.where(swapped, facing, arc), np.where(swapped, arc, facing)
    arc, facing = (each[~straight[arc] & (groups[arc] != groups[facing])] for each in (arc, facing))
    flat = (straight & outlines.sides)[facing]
    offsets = dot(rows[arc, :2] - rows[facing, :2], clockwise(outlines.chords[facing]))
    found.append(_listed(outlines, arc[flat], BULGE, facing[flat], np.where(offsets[flat] < 0, 1, -1)))

    both = ~straight[facing]
    both[both] = ovals.may_touch(rows[arc[both]], rows[facing[both]], reach)
    arc, facing = arc[both], facing[both]
    for side in (-1, 1) if len(arc) else ():
        pairs, bearings = ovals.common_normals(rows[arc], rows[facing], side)
        if side > 0:  # a path's arc that runs along another, or round its centre, touches it at no one point
            own, other = rows[arc[pairs]], rows[facing[pairs]]
            wider, off_center = np.abs(own[:, 2] - other[:, 2]), norm(own[:, :2] - other[:, :2])
            alike = (
                (other[:, 2] == other[:, 3]) & (own[:, 2] == own[:, 3]) & ((wider <= reach) | (off_center < wider / 2))
            )
            kept = ~alike | ~(outlines.pliant[arc[pairs]] | outlines.pliant[facing[pairs]])
            pairs, bearings = pairs[kept], bearings[kept]
        found.append(_listed(outlines, arc[pairs], BULGE, facing[pairs], side, bearings))

    every = _together(found)
    return every.only(np.abs(every.as_typed.gaps) <= reach)


def along_shared_arcs(contacts: Contacts, widest: float) -> Contacts:
    """Where an arc of a path touches another arc at two corners and runs along it, they are to touch half way too."""
    outlines, count = contacts.outlines, len(contacts.outlines.curves)
    corners = contacts.only(
        contacts.at_corner & ~outlines.straight[contacts.curve] & ~outlines.straight[contacts.target]
    )
    own, other = np.r_[corners.curve, corners.target], np.r_[corners.target, corners.curve]
    shares = np.r_[corners.end, ovals.shares(outlines.ovals[corners.target], corners.as_typed.places).clip(0, 1)]
    order = np.lexsort((shares, other, own))
    own, other, shares = own[order], other[order], shares[order]
    lengths = norm(outlines.spokes)
    stretch = (np.diff(own) == 0) & (np.diff(other) == 0) & outlines.circular[own[1:]] & ~outlines.free[other[1:]]
    stretch &= np.diff(shares) * lengths[own[1:]] > _SHARED * np.minimum(lengths[own[1:]], lengths[other[1:]])
    middles = _listed(outlines, own[1:][stretch], (shares[1:] + shares[:-1])[stretch] / 2, other[1:][stretch])
    middles = middles.only((np.abs(middles.as_typed.gaps) <= _BETWEEN * widest) & (middles.overshoot < 0))
    pairs = np.r_[middles.curve * count + middles.target, middles.target * count + middles.curve]
    return _together(
        [contacts.only(contacts.at_corner | ~np.isin(contacts.curve * count + contacts.target, pairs)), middles]
    )


def _together(found: list[Contacts]) -> Contacts:
    return Contacts(found[0].outlines, *map(np.concatenate, zip(*(each._rows for each in found), strict=True)))


def _listed(
    outlines: Outlines, curve: Array, end: Array | int, target: Array, side: Array | int = 0, bearing: Array | float = 0
) -> Contacts:
    return Contacts(outlines, *np.broadcast_arrays(curve, end, target, side, bearing))
