"""The key `probe_lines`: probes that are evenly spaced along a line or an arc."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from fe_cases.core import limits
from fe_cases.core.arrays import EPSILON, Array, clockwise, norm, pair, unit
from fe_cases.core.errors import InputError
from fe_cases.core.model import LENGTH, Count, Model, Name, Number, Point, Points, Positive, about
from fe_cases.geometry.digits import digits_of

_ROUND_OFF = 4 * EPSILON  # of the largest coordinate: a lesser one is a zero, as the cosine of a right angle is


class ProbeArc(Model):
    center: Annotated[Point, about("Its centre.", LENGTH)] = (0.0, 0.0)
    radius: Annotated[Positive, about("Its radius.", LENGTH)]
    angles: Annotated[tuple[Number, Number], about("[from, to], anticlockwise.", "degrees")] = (0.0, 360.0)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 < self.angles[1] - self.angles[0] <= 360 * (1 + _ROUND_OFF):
            raise InputError("angles should be [from, to], rising by at most 360, such as [-60, 60] or [300, 420]")
        return self


class ProbeLine(Model):
    name: Annotated[Name | None, about('Names its quantities, table and plot. The default is its number, as "0".')] = (
        None
    )
    line: Annotated[
        Points | None, about("The points [[x, y], ...] that it runs through. Its normal points left.", LENGTH)
    ] = None
    arc: Annotated[ProbeArc | None, about("A circle, or a part of one. Its normal points outward.")] = None
    count: Annotated[Count, about("Of its probes, with one at each end.", "1", ge=2, le=limits.POINTS)] = 41

    @model_validator(mode="after")
    def _one_path(self) -> Self:
        if (self.line is None) == (self.arc is None):
            raise InputError("give either line = [[x0, y0], [x1, y1]] or arc = { radius, angles }")
        if self.line is not None and len(set(self.line)) < 2:
            raise InputError("the line needs two different points or more")
        return self


@dataclass(frozen=True)
class Stations:
    """The probes of a line: [probe, ...]. Only an arc has `angles`, in degrees."""

    points: Array
    distances: Array
    tangents: Array
    normals: Array
    angles: Array | None = None


def stations_of(path: ProbeLine) -> Stations:
    if arc := path.arc:
        angles = np.linspace(*arc.angles, path.count)
        normals = _cleaned(pair(np.cos(np.radians(angles % 360)), np.sin(np.radians(angles % 360))))
        distances = arc.radius * np.radians(angles - angles[0])
        return Stations(arc.center + arc.radius * normals, distances, -clockwise(normals), normals, angles)
    corners = np.array(path.line)
    corners = corners[np.r_[True, np.diff(corners, axis=0).any(axis=1)]]
    legs = np.diff(corners, axis=0)
    reached = np.r_[0, np.cumsum(norm(legs))]
    distances = np.linspace(0, reached[-1], path.count)
    # A probe on a bend belongs to the leg that starts there.
    leg = np.searchsorted(reached[1:-1], distances + _ROUND_OFF * reached[-1])
    points = _cleaned(pair(*(np.interp(distances, reached, each) for each in corners.T)))
    return Stations(points, distances, unit(legs[leg]), -clockwise(unit(legs[leg])))


def probes_of(path: ProbeLine) -> list[tuple[float, float]]:
    """The points as the key `probes` takes them.

    A probe such as (0.705, 0.705) would pass for a typed one, and be moved onto an edge that its rounding could reach.
    So each that is computed gets a last digit, which shows that. A line's ends are typed, and stay as they are.
    """
    points = stations_of(path).points
    for point in points[1:-1] if path.line else points:
        if digits_of(point).rounding(np.inf) > 0:
            longer = np.abs(point).argmax()
            mantissa, power = f"{point[longer]:.14e}".split("e")
            point[longer] = float(f"{mantissa[:-1]}1e{power}") if mantissa[-1] == "0" else point[longer]
    return [(x, y) for x, y in points.tolist()]


def _cleaned(points: Array) -> Array:
    return np.where(np.abs(points) < _ROUND_OFF * np.abs(points).max(), 0.0, points)
