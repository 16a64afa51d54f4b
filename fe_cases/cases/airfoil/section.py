"""The bodies, the boundary and the probes in one frame, checked against each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from fe_cases.cases.airfoil.bodies import Body, contours_of, rounding_of_body
from fe_cases.core.arrays import Array, clockwise, norm, to_complex, to_points
from fe_cases.core.errors import InputError, place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.contours import Contour
from fe_cases.geometry.curves import UNMOVED, XY, Arc
from fe_cases.geometry.placement import placement_of
from fe_cases.geometry.precision import SLIGHT, WIDEST_MISS, Precision, rounding_of
from fe_cases.geometry.shapes import CLEARANCE, Oval, circle_round, ellipse_of

_ROOM = 1.6  # the default boundary's radius over that of the bodies
_ON_WALL = 1e-6  # of a body's size: a probe no further inside than this is on the surface, whatever its decimals
_STATIONS = 200  # of the pressure table, on each side of a body
_STATION_TURN = math.radians(2)  # the most that a contour bends between two: the suction peak of a thin nose is narrow
_STATION_HALVINGS = 7  # enough for a nose with a radius of 1e-4 of the chord
_ROUND_OFF = 1e-12  # of a body's size
_SMALLEST = (1e-5, 1e-10, 1e-30)  # body: of the whole model, of its distance from (0, 0), and at all
_BULGE = 1e-3  # of a body's size: more than its contour leaves its polygon
_FURTHEST = 100  # boundary, in sizes of the model: a larger one only costs cells
_STEEP = (10, 60)  # degrees from the x axis, of a chord in a file: the largest element's, and a flap's or a slat's


@dataclass(frozen=True)
class Spots:
    """Points in the flow. For each: the nearest body, the nearest place on it, the normal there, and the distance."""

    points: Array
    body: Array
    feet: Array
    normals: Array
    distances: Array


@dataclass(frozen=True, eq=False)
class Section:
    """Every point is as seen from `origin`. A circulation of None asks for the Kutta condition."""

    origin: Array
    contours: list[Contour]
    circulations: list[float | None]
    boundary: Arc
    probes: Spots
    chord: float
    quarter_chord: Array
    precision: Precision
    remarks: Remarks

    @cached_property
    def surface(self) -> tuple[Spots, Array]:
        """The places of the pressure table, and the piece of the contour that each stands for, as a vector."""
        parts = []
        for body, contour in enumerate(self.contours):
            u = _stations(contour)
            middles = (u[1:] + u[:-1]) / 2
            steps = np.diff(contour.at(u), axis=0)
            parts.append((contour.at(middles), np.full(len(middles), body), contour.normals(middles), steps))
        points, body_of, normals, steps = map(np.concatenate, zip(*parts, strict=True))
        return Spots(points, body_of, points, normals, np.zeros(len(points))), steps

    @cached_property
    def corners(self) -> tuple[Array, Array, Array]:
        """The points where a contour is not smooth, the angle outside each, and whether Kutta's condition holds."""
        points, _, angles = map(np.concatenate, zip(*(contour.joints for contour in self.contours), strict=True))
        pairs = zip(self.contours, self.circulations, strict=True)
        kutta = np.array([k == 0 and given is None for contour, given in pairs for k in range(len(contour.curves))])
        sharp = kutta | (angles != math.pi)
        return points[sharp], angles[sharp], kutta[sharp]

    @cached_property
    def sizes(self) -> Array:
        """Of the body nearest to each probe."""
        return np.array([contour.size for contour in self.contours])[self.probes.body]

    @cached_property
    def to_corner(self) -> Array:
        """Each probe's distance from a corner, over that size. It is 0 for one that only round-off keeps off it."""
        gaps = np.full(len(self.sizes), np.inf)
        for corner in self.corners[0]:
            gaps = np.minimum(gaps, norm(self.probes.points - corner) / self.sizes)
        return np.where(gaps < _ROUND_OFF, 0, gaps)


def laid_out(bodies: Sequence[Body], boundary: Oval | None, probes: Sequence[XY], chord: float | None) -> Section:
    remarks = Remarks()
    found: list[tuple[Contour, complex, int]] = []
    for number, body in enumerate(bodies):
        own = Remarks()
        try:
            found += [(contour, at, number) for contour, at in contours_of(body, own)]
        except InputError as error:
            raise InputError(f"bodies.{number}: {error}") from None
        remarks.take(own, f"bodies.{number}")
    origin = to_points(np.array(found[0][1]))
    contours = [contour.mapped(UNMOVED, at - found[0][1]) for contour, at, _ in found]
    names = [f"bodies.{number}" for *_, number in found]
    everything = np.concatenate([contour.polygon for contour in contours])
    extent = np.ptp(everything, axis=0).max()
    for name, contour in zip(names, contours, strict=True):
        if contour.size < np.max(np.array(_SMALLEST) * [extent, np.abs(origin).max(), 1]):
            raise InputError(f"{name} is too small for its distance from the others or from (0, 0); move or enlarge it")
    for (first, a), (second, b) in combinations(zip(names, contours, strict=True), 2):
        if (contact := a.contact(b)) is not None:
            which = f"two elements of {first}" if first == second else f"{first} and {second}"
            raise InputError(f"{which} overlap or touch at {place(contact + origin)}; move them apart")

    oval = ellipse_of(boundary, origin) if boundary else circle_round(everything, _ROOM)
    for name, contour in zip(names, contours if boundary else (), strict=False):
        outermost = contour.peak(lambda points: np.abs(oval.to_circle(points)) ** 2)
        if abs(oval.to_circle(outermost)) > 1 - CLEARANCE:
            raise InputError(
                f"boundary: it cuts {name} or leaves it out, at {place(outermost + origin)}; "
                "enlarge it, or leave the key out"
            )
    if max(oval.axes) > _FURTHEST * extent:
        raise InputError("boundary: it is over 100 times the size of the bodies; it is exact however close it lies")

    _warn_of_steep_chords(contours, names, [bodies[number] for *_, number in found], remarks)
    nose, edge = _chord_ends(contours[0])
    length = float(norm(edge - nose))
    if chord is None and len(contours) > 1:
        remarks.notes.append(f"cl and cm are on the chord of the first element, {length:.7g}; set chord for another")
    given = [bodies[number].circulation for *_, number in found]
    circulations = [0.0 if g is None and not c.trailing else g for g, c in zip(given, contours, strict=True)]
    rounding = float(np.fmax.reduce([rounding_of_body(body, extent) for body in bodies]))
    precision = Precision(extent, rounding, roughest=float(np.nan_to_num(rounding)))
    _warn_of_near_contacts(contours, names, origin, precision, remarks)
    spots = _onto_walls(contours, np.reshape(probes, (-1, 2)), origin, precision, remarks)
    for probe in np.flatnonzero(spots.distances < 0)[:1]:
        raise InputError(
            f"probes.{probe}: {place(probes[probe])} is inside {names[spots.body[probe]]}; "
            f"the nearest point of its surface is {place(spots.feet[probe] + origin)}"
        )
    quarter = nose + (edge - nose) * (chord or length) / length / 4
    return Section(origin, contours, circulations, oval, spots, chord or length, quarter, precision, remarks)


def _stations(contour: Contour) -> Array:
    """The parameters that part a contour into the pieces of the pressure table."""
    u = contour.spread(2 * _STATIONS if len(contour.curves) > 1 else _STATIONS, least=2)
    for _ in range(_STATION_HALVINGS):
        ends, middles = to_complex(contour.at(u)), (u[1:] + u[:-1]) / 2
        between = to_complex(contour.at(middles))
        bend = 2 * np.abs(np.angle((ends[1:] - between) * (between - ends[:-1]).conj()))
        # Beside a corner a cusp bends at every scale, and no method has a pressure to show there.
        u = np.union1d(u, middles[(bend > _STATION_TURN) & (u[:-1] % 1 > 0) & (u[1:] % 1 > 0)])
    return u


def project_on_walls(contours: Sequence[Contour], points: Array) -> Spots:
    u, distances = np.swapaxes([contour.nearest(points) for contour in contours], 0, 1)
    body, distance = distances.argmin(axis=0), distances.min(axis=0)
    feet, normals = np.zeros((2, len(points), 2))
    for number, contour in enumerate(contours):
        own = body == number
        feet[own], normals[own] = contour.at(u[number, own]), contour.normals(u[number, own])
    return Spots(points, body, feet, normals, distance)


def _warn_of_near_contacts(
    contours: Sequence[Contour], names: Sequence[str], origin: Array, precision: Precision, remarks: Remarks
) -> None:
    """Bodies that touch are refused. Rounding may part them, and flow through however thin a slot changes the lift."""
    reach = max(WIDEST_MISS * precision.roughest, SLIGHT * precision.extent)
    for (first, a), (second, b) in combinations(zip(names, contours, strict=True), 2):
        if np.max([a.polygon.min(0) - b.polygon.max(0), b.polygon.min(0) - a.polygon.max(0)]) > reach + _BULGE * a.size:
            continue
        closest = np.array([one.peak(lambda p, two=two: -two.nearest(p)[1]) for one, two in ((a, b), (b, a))])  # type: ignore[misc]
        gaps = np.r_[b.nearest(closest[:1])[1], a.nearest(closest[1:])[1]]
        if gaps.min() <= reach:
            remarks.warnings.append(
                f"{first} and {second} are only {gaps.min():.1e} apart at {place(closest[gaps.argmin()] + origin)}, "
                "and the flow passes between them; if they are meant to touch, draw them as one body"
            )


def _onto_walls(
    contours: Sequence[Contour], probes: Array, origin: Array, precision: Precision, remarks: Remarks
) -> Spots:
    """A probe that misses a corner by no more than its rounding is on it, and one so far inside is on the surface."""
    corners = np.concatenate([points[angles != math.pi] for points, _, angles in (each.joints for each in contours)])
    spots = project_on_walls(contours, precision.onto(probes, origin, corners))
    roundings = np.array([rounding_of(probe, precision.extent) for probe in probes])
    sizes = np.array([contour.size for contour in contours])[spots.body]
    reach = np.maximum(precision.reach(roundings, clockwise(spots.normals), generous=True), _ON_WALL * sizes)
    on_wall = (spots.distances <= 0) & (spots.distances > -reach)
    points = np.where(on_wall[:, None], spots.feet, spots.points)
    precision.report_points(remarks, "the probe", probes, norm(points - (probes - origin)))
    return replace(spots, points=points, distances=np.where(on_wall, 0.0, spots.distances))


def _warn_of_steep_chords(
    contours: Sequence[Contour], names: Sequence[str], bodies: Sequence[Body], remarks: Remarks
) -> None:
    """A file may be mirrored, turned, or have y before x. An angle that `rotate` makes or takes away is meant."""
    largest = max(contours, key=lambda contour: contour.size)
    for contour, name, body in zip(contours, names, bodies, strict=True):
        if not body.file or body.circulation is not None:
            continue
        nose, edge = _chord_ends(contour)
        chords = np.array([edge - nose, (edge - nose) @ placement_of(body).turn])
        angle, in_file = np.angle(to_complex(chords), deg=True)
        if min(abs(angle), abs(in_file)) > _STEEP[contour is not largest]:
            remarks.warnings.append(
                f"{name}: the chord, from the nose to the trailing edge, is at {angle:.0f} degrees to the x axis, and "
                "alpha is measured from that axis; check the order and the signs of the columns, or set rotate"
            )


def _chord_ends(contour: Contour) -> tuple[Array, Array]:
    edge = _trailing_edge(contour)
    return contour.peak(lambda points: norm(points - edge) ** 2), edge


def _trailing_edge(contour: Contour) -> Array:
    """Or, of a body without one, the middle of what lies furthest back."""
    if contour.trailing:
        return contour.polygon[0]
    last = contour.peak(lambda points: points[..., 0])
    corners = contour.joints[0]
    level = corners[corners[:, 0] > last[0] - _ROUND_OFF * contour.size]
    return level.mean(axis=0) if len(level) > 1 else last
