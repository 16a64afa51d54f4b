"""The parts of the fields that all methods share."""

from collections.abc import Callable

import numpy as np

from fe_cases.cases.airfoil.section import Section
from fe_cases.core.arrays import Array, to_points
from fe_cases.core.field import Field
from fe_cases.geometry.curves import Arc


def confocal(oval: Arc, w: Array) -> Array:
    """The points that `oval.exterior` maps to w."""
    a, b = oval.axes
    return oval.center + to_points(((a + b) * w + (a - b) / w) / 2 * np.exp(1j * oval.tilt))


def in_triangles(points: Array, arrays: dict[str, Array]) -> Field:
    """From arrays over a structured grid."""
    quads = Field.on_grid(points[..., 0], points[..., 1], **arrays)
    return Field(quads.points, quads.cells[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3), quads.data)


def around(section: Section, oval: Arc, arrays: Callable[[Array], dict[str, Array]]) -> Field:
    """The flow outside an ellipse, far enough to fill a picture."""
    points = confocal(oval, np.geomspace(0.999, 5, 70)[:, None] * np.exp(2j * np.pi * np.linspace(0, 1, 241)))
    flat = arrays(points.reshape(-1, 2))
    shaped = {name: values.reshape(*points.shape[:2], *values.shape[1:]) for name, values in flat.items()}
    return in_triangles(points + section.origin, shaped)


def outlines(section: Section, streams: Array) -> dict[str, Field]:
    """The bodies, with the value of the stream function on each, and the boundary."""
    loops = [contour.at(contour.parameters) + section.origin for contour in section.contours]
    lines = Field.of_lines(loops)
    return {
        "outline": Field(lines.points, lines.cells, {"stream": np.repeat(streams, [len(loop) for loop in loops])}),
        "boundary": Field.of_lines([section.boundary.at(np.linspace(0, 1, 361)) + section.origin]),
    }
