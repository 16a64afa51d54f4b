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
        wanted = np.where(near_wall(section), _finest(section), section.probes.distances)
        needed = (wanted < _ALONG * section.sizes) & (section.to_corner > _AT_PROBE)  # else the layers serve
        spots = np.column_stack([section.probes.feet, wanted])[needed]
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


def straightening(section: Section) -> tuple[float, Array]:
    """The errors, in lift and at the probes, that no level shows: the last cells at a corner are too small to bend.

    By thin-airfoil theory, a mean line of curvature k that is straight for a length r loses 4/3 k r^(3/2) of its lift.
    The thickness of a cusp, r^(3/2), is then off by a sliver that acts as a doublet.
    """
    straight, lift = 3e-7 * max(section.boundary.axes), 0.0
    for contour, given in zip(section.contours, section.circulations, strict=True):
        if given is None:
            reaches = contour.size * np.array([1e-3, 2e-3])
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
        finest[probe] = np.clip(0.15 * room, 1e-6 * contour.size, finest[probe])
    return finest
