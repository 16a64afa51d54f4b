"""The flow as a Domain, between the bodies and the open boundary, and as Equations for the stream function."""

import math
from dataclasses import replace

import numpy as np

from fe_cases.cases.airfoil.flows import GRADIENTS
from fe_cases.cases.airfoil.section import Section
from fe_cases.core.arrays import Array, norm
from fe_cases.domain.domain import Domain
from fe_cases.equation.equation import Condition, Dirichlet, Equation, OpenBoundary
from fe_cases.equation.formula import ONE, ZERO
from fe_cases.geometry import polygons
from fe_cases.geometry.drawing import Drawing
from fe_cases.geometry.shapes import xy
from fe_cases.singularities.grading import graded

_LARGEST = 0.5  # cell, over the boundary's radius
_ALONG = 0.12  # the longest side on a body, over the body's size
_AT_PROBE = 0.004  # and at a probe on its surface
_AT_BEND = (1e-6, 0.15)  # the least that this may be, of the body; and the most, of the way to a corner or a tight bend
_STRAIGHT = 3e-7  # of the boundary's radius: the mesh takes shorter sides for straight
_NEAR_EDGE = np.array([1e-3, 2e-3])  # of a body: the two distances at which the mean line's curvature is measured


def domain_of(section: Section, size: float | None) -> Domain:
    """Its edges are "boundary", and "body 0" and so on."""
    curves = [section.boundary, *(curve for contour in section.contours for curve in contour.curves)]
    ends = np.cumsum([1, *(len(contour.curves) for contour in section.contours)])
    edges = {"boundary": [0]} | {key: list(range(*ends[n : n + 2])) for n, key in enumerate(bodies_of(section))}

    def paint(points: Array) -> Array:
        solid = np.any([polygons.encloses(contour.polygon, points) for contour in section.contours], axis=0)
        return np.where(solid | (np.abs(section.boundary.to_circle(points)) > 1), -1, 0)

    drawing = Drawing(curves, paint, section.precision, section.origin, {"fluid": [0]}, edges)
    if size:
        domain = Domain.from_drawing(drawing, size)
    else:
        largest = _LARGEST * max(section.boundary.axes)
        sizes = [largest, *(_ALONG * contour.size for contour in section.contours for _ in contour.curves)]
        # The vortices of a wall stand for it well from further off than its sides are long.
        wanted = np.where(near_wall(section), _finest(section), section.probes.distances)
        needed = (wanted < _ALONG * section.sizes) & (section.to_corner > _AT_PROBE)  # else the layers serve
        domain = Domain.from_drawing(drawing, largest, sizes, np.column_stack([section.probes.feet, wanted])[needed])
    # Kutta's condition is read in the smallest cells at an edge, however blunt that is.
    corners, angles, kutta = section.corners
    domain = domain.singular_at(corners[kutta], angles[kutta] / (2 * math.pi))
    on_walls = section.probes.points[near_wall(section)]
    return replace(graded(replace(domain, probes=on_walls), equations_of(section)[0]), probes=domain.probes)


def bodies_of(section: Section) -> list[str]:
    return [f"body {number}" for number in range(len(section.contours))]


def equations_of(section: Section) -> list[Equation]:
    """The two free streams, a unit circulation, and then each body raised to psi = 1 in still air."""
    at_rest: dict[str, Condition] = dict.fromkeys(bodies_of(section), Dirichlet(ZERO))
    sources = zip(GRADIENTS, (0, 0, 1 / (2 * math.pi)), strict=True)
    still = at_rest | {"boundary": OpenBoundary(section.boundary)}
    return [
        *(Equation({}, at_rest | {"boundary": OpenBoundary(section.boundary, xy(g), q)}) for g, q in sources),
        *(Equation({}, still | {body: Dirichlet(ONE)}) for body in at_rest),
    ]


def near_wall(section: Section) -> Array:
    """The probes that are too near a wall for its vortices, and take the gradient in their cell."""
    inside = np.abs(section.boundary.to_circle(section.probes.points)) < 1
    return inside & (section.probes.distances < _finest(section))


def straightening(section: Section) -> tuple[float, Array]:
    """The errors, in lift and at the probes, that no level shows: the last cells at a corner are too small to bend.

    By thin-airfoil theory, a mean line of curvature k that is straight for a length r loses 4/3 k r^(3/2) of its lift.
    The thickness of a cusp, r^(3/2), is then off by a sliver that acts as a doublet.
    """
    straight, lift = _STRAIGHT * max(section.boundary.axes), 0.0
    for contour, given in zip(section.contours, section.circulations, strict=True):
        if given is None:
            reaches = contour.size * _NEAR_EDGE
            curvature = np.abs(np.diff(np.add(*contour.bearings(reaches))) / np.diff(reaches))[0]
            lift += float(4 / 3 * curvature * straight**1.5 / math.sqrt(contour.size))
    length = straight / section.sizes
    gap = np.maximum(section.to_corner, length)
    return lift, np.where(section.to_corner > 0, lift / np.sqrt(gap) / 4 + length**2.5 / gap**2, 0)


def _finest(section: Section) -> Array:
    """The size of the cells for a probe on the surface: less near a corner or a tight bend."""
    finest = _AT_PROBE * section.sizes
    for probe in np.flatnonzero((section.probes.distances < finest) & (section.to_corner > _AT_PROBE)):
        contour, point = section.contours[section.probes.body[probe]], section.probes.points[probe]
        room = min(section.to_corner[probe] * contour.size, (contour.radii + norm(contour.polygon - point)).min())
        finest[probe] = np.clip(_AT_BEND[1] * room, _AT_BEND[0] * contour.size, finest[probe])
    return finest
