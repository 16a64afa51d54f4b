"""The coarse mesh between the bodies and the boundary, which is its curve 0."""

import math

import numpy as np

from fe_cases.cases.airfoil.section import Section
from fe_cases.core.arrays import Array, norm
from fe_cases.geometry import polygons
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.triangulate import triangulate

_ALONG = 0.12  # the longest side on a body, over the body's size
_AT_PROBE = 0.004  # and at a probe on its surface


def coarse_mesh(section: Section, size: float | None) -> Mesh:
    curves = [section.boundary, *(curve for contour in section.contours for curve in contour.curves)]

    def paint(points: Array) -> Array:
        solid = np.any([polygons.encloses(contour.polygon, points) for contour in section.contours], axis=0)
        return np.where(solid | (np.abs(section.boundary.to_circle(points)) > 1), -1, 0)

    if size:
        mesh = triangulate(curves, paint, size, origin=section.origin)
    else:
        largest = 0.5 * max(section.boundary.axes)
        sizes = [largest, *(_ALONG * contour.size for contour in section.contours for _ in contour.curves)]
        # The vortices of a wall stand for it well from further off than its sides are long.
        wanted = np.maximum(section.probes.distances, _finest(section))
        spots = np.column_stack([section.probes.feet, wanted])[wanted < _ALONG * _sizes(section)]
        mesh = triangulate(curves, paint, largest, sizes=sizes, spots=spots, origin=section.origin)
    corners, angles, kutta = section.corners
    slight = np.clip(1 + np.log10(np.abs(angles - math.pi) + 1e-9) / 4, 0.1, 1)  # a small kink is a weak singularity
    return mesh.singular_at(corners, angles / (2 * math.pi) * np.where(kutta, 1, slight))


def walls_of(section: Section, mesh: Mesh) -> Array:
    """[body, cell, side]"""
    ends = np.cumsum([1, *(len(contour.curves) for contour in section.contours)])[:, None, None]
    return (mesh.marks >= ends[:-1]) & (mesh.marks < ends[1:])


def near_wall(section: Section) -> Array:
    """The probes that are too near a wall for its vortices, and take the gradient in their cell."""
    inside = np.abs(section.boundary.to_circle(section.probes.points)) < 1
    return inside & (section.probes.distances < _finest(section))


def straightening(section: Section) -> float:
    """The error in lift that no level shows: the last few cells at a trailing edge are too small to bend.

    By thin-airfoil theory, a mean line of curvature k that is straight for a length r loses 4/3 k r^(3/2) of it.
    """
    straight, errors = 3e-7 * max(section.boundary.axes), [0.0]
    for contour, given in zip(section.contours, section.circulations, strict=True):
        if given is None:
            reaches = contour.size * np.array([1e-3, 2e-3])
            curvature = np.abs(np.diff(np.add(*contour.bearings(reaches))) / np.diff(reaches))[0]
            errors.append(4 / 3 * curvature * straight**1.5 / math.sqrt(contour.size))
    return float(sum(errors))


def _finest(section: Section) -> Array:
    """The size of the cells for a probe on the surface: less near a corner or a tight bend."""
    sizes = _sizes(section)
    finest = _AT_PROBE * sizes
    for probe in np.flatnonzero(section.probes.distances < finest):
        contour, point = section.contours[section.probes.body[probe]], section.probes.points[probe]
        to_corner = norm(section.corners[0] - point).min(initial=np.inf)
        if to_corner > 1e-12 * contour.size:
            room = min(to_corner, (contour.radii + norm(contour.polygon - point)).min())
            finest[probe] = np.clip(0.15 * room, 1e-7 * contour.size, finest[probe])
    return finest


def _sizes(section: Section) -> Array:
    return np.array([contour.size for contour in section.contours])[section.probes.body]
