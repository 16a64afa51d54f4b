"""Points at which the solution has no finite or no single value, or a gradient that only its conditions can give."""

from dataclasses import dataclass, field

import numpy as np

from fe_cases.cases.poisson.data import Data
from fe_cases.core.arrays import Array, clockwise, cross, norm
from fe_cases.core.errors import place
from fe_cases.meshing.locate import Hits, on_sides, tangents
from fe_cases.meshing.mapping import CellMap, along_sides
from fe_cases.meshing.mesh import NEXT, Mesh


@dataclass(frozen=True)
class Oddities:
    """By the number of a probe: those with no value, and the gradients (NaN for none) that replace the solver's."""

    values: list[int] = field(default_factory=list)
    gradients: dict[int, Array] = field(default_factory=dict)
    vertices: list[int] = field(default_factory=list)  # that probes lie on, and whose value converges slowly
    warnings: list[str] = field(default_factory=list)


def jumps(mesh: Mesh, data: Data) -> dict[int, set[int]]:
    """The vertices at which two different values meet, and the entries that give those."""
    cell, side = np.nonzero(data.fixed[mesh.marks])
    marks, lengths = mesh.marks[cell, side], norm(mesh.sides[cell, side])
    near = np.minimum(mesh.extent * 1e-6 / lengths, 0.3)[:, None] * [1, 3e-3]
    values = data.boundary(marks, CellMap(mesh, 12).points(cell, along_sides(side, np.c_[near, 1 - near])))
    vertices, out, back = np.intersect1d(mesh.cells[cell, side], mesh.cells[cell, NEXT[side]], return_indices=True)
    far, close = np.abs(values[out, :2] - values[back, 2:]).T
    # The two sides of a steep but continuous value still close in on each other.
    apart = (close > 0.8 * far) & (close > 1e-6 * np.ptp(values) + 1e-14 * np.abs(values).max())
    pairs = data.entries[np.c_[marks[out], marks[back]]]
    return {int(vertex): set(pair.tolist()) for vertex, pair in zip(vertices[apart], pairs[apart], strict=True)}


def oddities(
    mesh: Mesh, data: Data, probes: Array, coefficients: Array, exponents: Array, met: list[int], seams: Array
) -> Oddities:
    odd = Oddities()
    if not len(probes):
        return odd
    between = (mesh.regions[mesh.across // 3] != mesh.regions[:, None]) | np.isin(mesh.marks, seams)
    every = on_sides(mesh, probes, (mesh.across < 0) | between)
    mapping = CellMap(mesh, 12)
    for probe in np.unique(every.point).tolist():
        hits = Hits(*(array[every.point == probe] for array in vars(every).values()))
        wall = mesh.across[hits.cell, hits.side] < 0
        vertices = np.unique(hits.vertex[hits.vertex >= 0])
        exponent = exponents[vertices].min(initial=np.inf)
        k = (
            coefficients[hits.cell, hits.side] * (1 - hits.share)
            + coefficients[hits.cell, NEXT[hits.side]] * hits.share
        )
        gradient, why, valued = None, "", True
        if np.isin(vertices, met).any():
            why, valued = "two values meet", False
        elif len(vertices) > 1 or (not len(vertices) and wall.sum() > 1):
            why, valued = (
                "the two sides of a cut differ",
                bool(data.fixed[mesh.marks[hits.cell, hits.side]][wall].all()),
            )
        elif exponent < 1 - 1e-6:
            why = "it is unbounded, as at any tip or inner corner"
        elif np.ptp(k) > 1e-5 * k.max():
            why = "two materials meet"
        elif np.isfinite(exponent) and wall.sum() == 2:
            gradient, why = _from_conditions(mapping, data, Hits(*(array[wall] for array in vars(hits).values())))
        if why:
            gradient = np.full(2, np.nan)
            what = "the gradient has no finite" if valued else "u and its gradient have no single"
            odd.warnings.append(f"probes.{probe}: {what} value at {place(probes[probe] + mesh.origin)}: {why}")
        if gradient is not None:
            odd.gradients[probe] = gradient
        odd.values.extend([] if valued else [probe])
        odd.vertices.extend(vertices.tolist() if gradient is not None else [])
    return odd


def _from_conditions(mapping: CellMap, data: Data, walls: Hits) -> tuple[Array | None, str]:
    """At a corner each wall gives one component of the gradient, which the elements would only creep towards."""
    mesh, inward = mapping.mesh, np.where(walls.share > 0.5, -1.0, 1.0)
    marks, tangent = mesh.marks[walls.cell, walls.side], tangents(mapping, walls.cell, walls.side, walls.share)
    steps = 0.05 * (1 + np.polynomial.chebyshev.chebpts1(9))
    points = mapping.points(walls.cell, along_sides(walls.side, walls.share[:, None] + inward[:, None] * steps))
    given, k = (
        np.polynomial.chebyshev.chebfit(20 * steps - 1, values.T, 8)
        for values in (data.boundary(marks, points), data.coefficient(mesh.regions[walls.cell], points))
    )
    at = np.polynomial.chebyshev.chebval
    slopes = 20 * at(-1, np.polynomial.chebyshev.chebder(given)) * inward / norm(tangent)
    components = np.where(data.fixed[marks], slopes, at(-1, given) / np.maximum(at(-1, k), 1e-300))
    directions = np.where(data.fixed[marks][:, None], tangent, clockwise(tangent)) / norm(tangent)[:, None]
    if abs(cross(*directions)) > 1e-7:
        return np.linalg.solve(directions, components), ""
    clash = abs(components[0] - components[1] * (directions[0] @ directions[1]))
    natural = np.abs(components).max() + _typical_gradient(mesh, data)
    return None, "the two conditions there do not fit each other" if clash > 1e-8 * natural else ""


def _typical_gradient(mesh: Mesh, data: Data) -> float:
    starts = mesh.points[mesh.cells][mesh.across < 0][:, None]
    centers, marks = mesh.points[mesh.cells].mean(axis=1, keepdims=True), mesh.marks[mesh.across < 0]
    k = data.coefficient(mesh.regions, centers).max()
    given = np.abs(data.boundary(marks, starts)[:, 0]) / np.where(data.fixed[marks], mesh.extent, k)
    return float(given.max() + np.abs(data.source(mesh.regions, centers)).max() * mesh.extent / k)
