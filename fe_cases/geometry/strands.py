"""Many curves at once, cut into nearly straight *strands*. Each is a polynomial, so that all are evaluated together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial.legendre import leggauss

from fe_cases.core.arrays import TINY, Array, norm, to_complex
from fe_cases.geometry import polygons
from fe_cases.geometry.chains import spans_between
from fe_cases.geometry.curves import ENDS, Arc, Piece, Segment, Smooth, ends_of, powers
from fe_cases.geometry.fitting import NODES, TERMS, series_through
from fe_cases.geometry.nearby import SAME_POINT, distance_to_segment, merged, within

_EVEN = 0.21  # the most that the velocity along a strand differs from its mean, over that
_TURN = 0.4  # radians: of a circular strand that is so even
_NOISE = 1e-12  # of the coordinates: the round-off in that velocity
_MOST_HALVINGS = 30  # a sharper bend is a corner
_FOOT_STEPS = 5  # of Newton's method for the nearest place, from that on the chord
_BULGE_MARGIN = 1.1  # on the greatest distance from the chord that the nodes show
_LEAST_SLOPE = 0.3  # of Newton's method, over that of Gauss's: keeps the steps short near a centre of curvature


@dataclass(frozen=True, eq=False)
class Strands:
    """Strand i is the part of curve `owners[i]` between the parameters `spans[i]`. Points are complex numbers.

    A place on a strand is given by its variable x, from -1 to 1.
    """

    owners: Array
    spans: Array
    series: Array  # [strand, power]
    tips: Array  # [strand, end, 2]
    bulges: Array  # the most that each leaves its chord

    @classmethod
    def of(cls, curves: Sequence[Piece]) -> Self:
        straight = np.array([curve.straight for curve in curves])
        lines, bent = np.flatnonzero(straight), np.flatnonzero(~straight)
        tips = ends_of([curves[k] for k in lines.tolist()])
        series = np.pad(to_complex(tips) @ [[0.5, -0.5], [0.5, 0.5]], ((0, 0), (0, TERMS - 2)))
        rows: list[tuple[Array, ...]] = [(lines, np.tile(ENDS, (len(lines), 1)), series, tips, np.zeros(len(lines)))]
        if len(bent):
            owners, *rest = _bent_strands([curve for curve in curves if not isinstance(curve, Segment)])
            rows.append((bent[owners], *rest))
        return cls(*map(np.concatenate, zip(*rows, strict=True)))

    @cached_property
    def discs(self) -> tuple[Array, Array]:
        """The centres and radii of discs that hold them."""
        return self.tips.mean(axis=1), norm(self.tips[:, 1] - self.tips[:, 0]) / 2 + self.bulges

    @cached_property
    def lengths(self) -> Array:
        """Of each curve, along the chords."""
        return np.bincount(self.owners, norm(self.tips[:, 1] - self.tips[:, 0]))

    @property
    def area(self) -> float:
        """Within the curves, which must close. It is positive if they run anticlockwise."""
        x, weights = leggauss(TERMS)
        z, velocity = (self._derivatives[:, order] @ powers(x, self.series).T for order in (0, 1))
        return float(np.sum(((z - z[0, 0]).conj() * velocity).imag @ weights) / 2)

    @cached_property
    def _derivatives(self) -> Array:
        """[strand, order, power]"""
        table = np.zeros((len(self.series), 3, TERMS), complex)
        table[:, 0] = self.series
        for order in (1, 2):
            table[:, order, :-1] = table[:, order - 1, 1:] * np.arange(1, TERMS)
        return table

    def at(self, strand: Array, x: Array) -> Array:
        """[order, place]: the points, and their first and second derivatives."""
        return np.einsum("sop,sp->os", self._derivatives[strand], powers(x, self.series))

    def parameters(self, strand: Array, x: Array) -> Array:
        """Of these places, on the curves that the strands are part of."""
        return (self.spans[strand, 0] * (1 - x) + self.spans[strand, 1] * (1 + x)) / 2

    def nearest(self, strand: Array, z: Array) -> Array:
        """The place on each strand that is nearest to its point."""
        start, end = to_complex(self.tips[strand]).T
        x = np.clip(((2 * z - start - end) * (end - start).conj()).real / (np.abs(end - start) ** 2 + TINY), -1, 1)
        bent = np.flatnonzero(self.bulges[strand])
        for _ in range(_FOOT_STEPS if len(bent) else 0):
            foot, tangent, bend = self.at(strand[bent], x[bent])
            away, speed = (z[bent] - foot).conj(), np.abs(tangent) ** 2 + TINY
            slope = np.maximum(speed - (away * bend).real, _LEAST_SLOPE * speed)
            x[bent] = np.clip(x[bent] + (away * tangent).real / slope, -1, 1)
        return x

    def feet(self, points: Array, reach: float) -> tuple[Array, Array, Array, Array]:
        """Every pair of a strand and a point within reach of it: the two, the place, and the distance."""
        strand, point = self._near(points, reach)
        z = to_complex(points[point])
        x = self.nearest(strand, z)
        distances = np.abs(z - self.at(strand, x)[0])
        near = distances <= reach
        return strand[near], point[near], x[near], distances[near]

    def winding(self, points: Array) -> Array:
        """How often the curves, which must close, wind anticlockwise round each point."""
        starts, ends = self._closed_tips
        total = polygons.winding(starts, ends, points)
        # That takes each strand for its chord. Put right the points between the two.
        strand, point = self._near(points, 0.0)
        chords, z = to_complex(ends - starts)[strand], to_complex(points[point])
        from_start = (z - to_complex(starts[strand])) * chords.conj()
        abreast = (from_start.real > 0) & (from_start.real < np.abs(chords) ** 2) & (self.bulges[strand] > 0)
        foot, tangent, _ = self.at(strand, self.nearest(strand, z))
        # On a chord itself, the count is that of a point a hair to the right and above.
        on_chord = np.where(chords.imag == 0, chords.real > 0, chords.imag < 0)
        seemingly = np.where(from_start.imag == 0, on_chord, from_start.imag > 0)
        np.add.at(total, point, abreast * ((((z - foot) * tangent.conj()).imag > 0).astype(int) - seemingly))
        return total

    @cached_property
    def _closed_tips(self) -> Array:
        """Two curves meet only to round-off. A ray along an axis of symmetry would slip out through that gap."""
        tips = self.tips.reshape(-1, 2)
        return tips[merged(tips, SAME_POINT * np.ptp(tips, axis=0).max())].reshape(-1, 2, 2).swapaxes(0, 1)

    def _near(self, points: Array, reach: float) -> tuple[Array, Array]:
        strand, point = within(self.discs[0], self.discs[1] + reach, points)
        near = distance_to_segment(points[point], *self.tips[strand].swapaxes(0, 1)) <= self.bulges[strand] + reach
        return strand[near], point[near]


def _even_stops(arc: Arc) -> Array:
    """Those that suit a circle."""
    return np.linspace(0, 1, 1 + max(math.ceil(abs(arc.end - arc.start) / _TURN), 1))


def _bent_strands(curves: Sequence[Arc | Smooth]) -> tuple[Array, ...]:
    stops = [curve.stops(curve.breaks) if isinstance(curve, Smooth) else _even_stops(curve) for curve in curves]
    edges, which, starts, widths = spans_between(curves, stops)
    span, shares, done = np.arange(len(which)), np.tile(ENDS, (len(which), 1)), []
    for halving in range(_MOST_HALVINGS + 1):
        points = edges(span, shares[:, :1] + np.diff(shares) * np.r_[ENDS, (1 + NODES) / 2])
        tips, values = points[:, :2], to_complex(points[:, 2:])
        series, chords = series_through(values), np.diff(to_complex(tips))
        velocities = 2 * (series[:, 1:] * np.arange(1, TERMS)) @ powers(NODES, series[:, 1:]).T
        uneven = np.abs(velocities - chords).max(axis=1) - _EVEN * np.abs(chords[:, 0])
        good = (uneven <= _NOISE * np.abs(values).max(axis=1)) | (halving == _MOST_HALVINGS)
        bulges = _BULGE_MARGIN * distance_to_segment(points, tips[:, :1], tips[:, 1:]).max(axis=1) + TINY
        rows = which[span], starts[span, None] + shares * widths[span, None], series, tips, bulges
        done.append([each[good] for each in rows])
        if good.all():
            break
        span, (low, high) = np.tile(span[~good], 2), shares[~good].T
        shares = np.column_stack([np.r_[low, (low + high) / 2], np.r_[(low + high) / 2, high]])
    return tuple(map(np.concatenate, zip(*done, strict=True)))
