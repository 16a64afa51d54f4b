"""Where a corner or a round side of one part touches, or nearly touches, a side of another.

Parts move by their *handles*: the corners of a polygon or a slit, and the centre of anything round.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_cases.core.arrays import TINY, Array, clockwise, dot, norm, pair, unit
from fe_cases.geometry.curves import Arc, Segment
from fe_cases.geometry.nearby import within

_ANGLE_STEPS = 6  # of Newton's method for the nearest point of an ellipse, which starts very near it


@dataclass(frozen=True)
class Outlines:
    """The sides of all parts. Each end of a straight one moves with a handle, and an arc moves as a whole."""

    curves: list[Segment | Arc]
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
    def ovals(self) -> Array:
        """[curve]: the centre's x and y, the semi-axes, the tilt, and the angles at the ends. A line has its middle."""
        return np.array(
            [
                (*c.center, *c.axes, c.tilt, c.start, c.end) if isinstance(c, Arc) else (*middle, 0, 0, 0, 0, 0)
                for c, middle in zip(self.curves, self.ends.mean(axis=1), strict=True)
            ]
        )

    def holds(self, arcs: Array, points: Array, margin: float) -> Array:
        """Whether points of the whole ellipses lie on these arcs of them."""
        ovals = self.ovals[arcs]
        angles = np.angle(_on_unit_circle(ovals, points - ovals[:, :2]))
        off_middle = np.abs(np.angle(np.exp(1j * (angles - ovals[:, 5:].mean(axis=1)))))
        return off_middle <= np.abs(ovals[:, 6] - ovals[:, 5]) / 2 + margin / np.maximum(ovals[:, 2], TINY)


@dataclass(frozen=True)
class Contacts:
    """In each, a feature of one curve faces a target curve. The feature is its end 0 or 1, or else (-1) its bulge."""

    outlines: Outlines
    curve: Array
    end: Array
    target: Array

    def only(self, chosen: Array) -> "Contacts":
        return Contacts(self.outlines, self.curve[chosen], self.end[chosen], self.target[chosen])

    @property
    def handles(self) -> Array:
        """[contact, 3]: that of the feature, and the two of the target."""
        return np.column_stack([self.outlines.handles[self.curve, self.end], self.outlines.handles[self.target]])

    def measure(self, moves: Array) -> tuple[Array, Array, Array, Array]:
        """With the handles moved so: each gap, the target's normal, the share of the way along it, and the place."""
        outlines, shifts = self.outlines, moves[self.handles]
        bulges = outlines.ovals[self.curve] * (self.end < 0)[:, None]
        features = np.where(self.end[:, None] < 0, bulges[:, :2], outlines.ends[self.curve, self.end]) + shifts[:, 0]
        line, oval = outlines.straight[self.target], ~outlines.straight[self.target]
        normals, feet, shares = np.zeros(features.shape), np.zeros(features.shape), np.zeros(len(features))

        starts, ends = (outlines.ends[self.target] + shifts[:, 1:])[line].swapaxes(0, 1)
        normals[line], feet[line] = clockwise(unit(ends - starts)), starts
        ovals = outlines.ovals[self.target[oval]]
        centers = ovals[:, :2] + shifts[oval, 1]
        steps, normals[oval] = _nearest_on_ovals(ovals, features[oval] - centers)
        feet[oval] = centers + steps

        outward = np.where(dot(features - feet, normals) < 0, -1, 1)[:, None] * normals
        places = features - _furthest_on_ovals(bulges, outward)
        shares[line] = dot(places[line] - starts, ends - starts) / np.maximum(norm(ends - starts) ** 2, TINY)
        return dot(places - feet, normals), normals, shares, places


def contacts_within(outlines: Outlines, reach: float) -> Contacts:
    """Those between two parts whose gap is at most this wide, or that overlap by no more."""
    ovals, ends, straight = outlines.ovals, outlines.ends, outlines.straight
    radii = np.where(straight, norm(ends[:, 1] - ends[:, 0]) / 2, ovals[:, 2:4].max(axis=1)) + reach
    lines, arcs = np.flatnonzero(straight & ~outlines.caps), np.flatnonzero(~straight)
    # Every corner is an end of some straight side.
    target, corner = within(ovals[:, :2], radii, ends[lines].reshape(-1, 2))
    arc, facing = np.nonzero(norm(ovals[arcs, None, :2] - ovals[:, :2]) <= radii[arcs, None] + radii)
    arc = arcs[arc]
    circles = ovals[:, 2] == ovals[:, 3]
    measurable = (straight & ~outlines.caps)[facing] | (
        ~straight[facing] & circles[arc] & (~circles[facing] | (radii[arc] <= radii[facing]))
    )
    found = Contacts(
        outlines,
        np.r_[lines[corner // 2], arc[measurable]],
        np.r_[corner % 2, np.full(measurable.sum(), -1)],
        np.r_[target, facing[measurable]],
    )
    apart = (found.handles[:, :1] != found.handles[:, 1:]).all(axis=1)
    found = found.only(apart & (outlines.parts[found.curve] != outlines.parts[found.target]))

    gaps, _, shares, places = found.measure(np.zeros((outlines.handles.max() + 1, 2)))
    on_line = np.abs(shares - 0.5) <= 0.5 + reach / (2 * radii[found.target])
    on_target = np.where(straight[found.target], on_line, outlines.holds(found.target, places, reach))
    on_feature = (found.end >= 0) | outlines.holds(found.curve, places, 0.0)
    return found.only((np.abs(gaps) <= reach) & on_target & on_feature)


def _on_unit_circle(ovals: Array, steps: Array) -> Array:
    """Steps from the centres, as complex numbers in the frames where the ellipses are the unit circle."""
    z = (steps @ [1, 1j]) * np.exp(-1j * ovals[:, 4])
    a, b = np.where(ovals[:, 2:4] > 0, ovals[:, 2:4], 1).T
    return z.real / a + 1j * z.imag / b


def _nearest_on_ovals(ovals: Array, steps: Array) -> tuple[Array, Array]:
    """The steps from the centres to the nearest points, and the outward normals there."""
    a, b, turn = ovals[:, 2], ovals[:, 3], np.exp(1j * ovals[:, 4])
    z, angle = (steps @ [1, 1j]) / turn, np.angle(_on_unit_circle(ovals, steps))
    for _ in range(_ANGLE_STEPS):
        foot, tangent = a * np.cos(angle) + 1j * b * np.sin(angle), -a * np.sin(angle) + 1j * b * np.cos(angle)
        slope = np.abs(tangent) ** 2 + ((z - foot) * foot.conj()).real
        angle = angle + ((z - foot) * tangent.conj()).real / np.where(slope > 0, slope, np.inf)
    foot, normal = foot * turn, -1j * tangent * turn
    return pair(foot.real, foot.imag), unit(pair(normal.real, normal.imag))


def _furthest_on_ovals(ovals: Array, directions: Array) -> Array:
    """The steps from the centres to the points that lie furthest in these directions."""
    turn = np.exp(1j * ovals[:, 4])
    along = (directions @ [1, 1j]) / turn
    x, y = (ovals[:, 2:4] * unit(ovals[:, 2:4] * pair(along.real, along.imag))).T
    return pair(((x + 1j * y) * turn).real, ((x + 1j * y) * turn).imag)
