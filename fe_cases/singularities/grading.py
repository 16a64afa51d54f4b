"""The one rule for how deeply a mesh is graded at each corner, tip and meeting of materials or conditions."""

from dataclasses import dataclass, replace

import numpy as np

from fe_cases.core.arrays import Array, clockwise, dot, norm, unit
from fe_cases.core.errors import InputError, place
from fe_cases.domain.domain import Domain
from fe_cases.equation.data import EquationData
from fe_cases.equation.equation import Equation
from fe_cases.geometry.nearby import within
from fe_cases.meshing.mapping import ACCURATE, CORNERS, ROUGH, CellMap
from fe_cases.meshing.mesh import NEXT, Mesh
from fe_cases.meshing.plain import most_layers
from fe_cases.singularities.corners import FLAT, at_knots, corners

CRACK = 0.5  # the exponent at a crack's tip, whose strength is 1

_SHARED_NODE = 2 * CRACK  # the strength of a flux whose error has the exponent 1
# How near a probe is, as a share of the cells there, and the strength that this asks for. The gradient errs like the
# size of the last layer where the curvature jumps, and like its square at a knot. Deeper layers meet round-off.
_PROBED_JOINT, _PROBED_KNOT = (0.1, 0.5), (0.5, 0.25)
_SOURCE = 2.0  # the least exponent that a bounded source can cause
_INSET = 1e-6  # of a cell: so far inside its corner, a formula has that cell's own value
_NEGLIGIBLE = 1e-7  # of the largest flux: a misfit of this size costs its square in the energy
_KINK_DECADES = 3  # by which a kink is under a radian when its strength would have faded to nothing
_WEAKEST_KINK = 0.25  # the share of its strength that it keeps even so
_APPROACH = np.array([1e-6, 3e-9])  # of the extent: two distances from a vertex, to see if its two values close in
_WITHIN_SIDE = 0.3  # the most of a side that the further of these may be
_CLOSING = 0.8  # the most that the gap between them keeps, if they do
_JUMP = (1e-6, 1e-14)  # the least gap: of the values' range, and of their size


@dataclass(frozen=True)
class Singularities:
    """`jumps` has the vertices at which two different values meet, with the numbers of their conditions."""

    exponents: Array  # [vertex]
    kinks: Array  # [vertex], as `Corners` has them
    coefficients: Array  # [cell, corner]
    jumps: dict[int, set[int]]
    smooth: Array  # [vertex], as `Corners` has them


def graded(domain: Domain, equation: Equation) -> Domain:
    """With the strength of every singular point. Of several equations on one domain, give the one with most data."""
    data = EquationData(equation, domain)
    return with_strengths(data, find_singularities(data))


def graded_for_any_equation(domain: Domain, kinds: Array) -> Domain:
    """At every corner and tip, and wherever the `kinds` [cell, side] of the edges change. 0 is a side with no name.

    Any two walls may have different conditions, which halves the exponent between them.
    """
    mesh = domain.mesh
    found = corners(mesh, np.ones(len(mesh.cells)), kinds=kinds, seams=kinds > 0)
    strength = np.minimum(strength_of(found.exponents / 2, found.kinks), 1)
    # Inside, `corners` sees where lines meet or turn, but not where one name gives way to another along a line.
    named = np.unique(np.column_stack([mesh.ends(kinds > 0).ravel(), np.tile(kinds[kinds > 0], 2)]), axis=0)[:, 0]
    on_lines = np.bincount(named, minlength=len(strength)) > 1
    inner = ~np.isin(np.arange(len(strength)), mesh.ends(mesh.across < 0))
    return replace(domain, mesh=replace(mesh, strength=np.where(on_lines & inner, 1, strength)))


def room_for_layers(domain: Domain, splits: int) -> float:
    """The most layers that a level may ask for, if its mesh is to have plain coordinates."""
    return most_layers(domain.mesh, splits)


def find_singularities(data: EquationData) -> Singularities:
    mesh = data.mesh
    _require_values(data)
    inset = 1 / 3 + (1 - _INSET) * (CORNERS - 1 / 3)
    varies = data.varies("coefficient", "impressed")
    points = CellMap(mesh, ROUGH).points(np.arange(len(mesh.cells)), inset) if varies else mesh.points[mesh.cells]
    coefficients, seams = data.coefficient(mesh.regions, points), np.isin(mesh.facet_tags, data.domain.seams)
    found = corners(mesh, coefficients, data.fixed[mesh.facet_tags], data.condition_of[mesh.facet_tags], seams)
    jumps = _jumps(data)

    exponents = found.exponents.copy()
    if np.any(found.plain & np.isfinite(exponents)):
        driven, heated = _forcing(data, points)
        driven[[*jumps, *_between_fixed_edges(data)]] = True
        quiet = found.plain & ~driven
        exponents[quiet] = np.where(heated[quiet], np.maximum(exponents[quiet], _SOURCE), np.inf)
    return Singularities(exponents, found.kinks, coefficients, jumps, found.smooth)


def with_strengths(data: EquationData, found: Singularities, probed: list[int] | None = None) -> Domain:
    """`probed` are the singular vertices at which a value is wanted."""
    strength = np.maximum(data.mesh.strength, strength_of(found.exponents, found.kinks))
    # Energies converge twice as fast with the layers as do point values, and the flux on one side of a vertex.
    shared = _between_fixed_edges(data)
    strength[[*shared, *found.jumps, *(probed or ())]] *= 2
    # The flux through a node that two conditions share is split in half, which errs like the size of its cells.
    strength[shared] = np.maximum(strength[shared], _SHARED_NODE)
    strength = np.maximum(strength, _for_gradients(data.mesh, data.domain.probes, found.smooth))
    return replace(data.domain, mesh=replace(data.mesh, strength=strength))


def _for_gradients(mesh: Mesh, probes: Array, smooth: Array) -> Array:
    """The strengths of the smooth joints and the knots beside a probe. Integrals do well with far less, or none."""
    strength = np.zeros(len(smooth))
    if len(probes):
        reach = np.zeros(len(smooth))
        np.maximum.at(reach, mesh.cells, norm(mesh.sides))
        for joints, (share, needed) in ((at_knots(mesh), _PROBED_KNOT), (smooth, _PROBED_JOINT)):
            vertices = np.flatnonzero(joints)
            strength[vertices[within(mesh.points[vertices], share * reach[vertices], probes)[0]]] = needed
    return strength


def strength_of(exponents: Array, kinks: Array) -> Array:
    """The share of a level's layers that each vertex needs. A slight kink is a weak singularity."""
    return np.clip(1 + np.log10(np.maximum(kinks, FLAT)) / _KINK_DECADES, _WEAKEST_KINK, 1) * CRACK / exponents


def _require_values(data: EquationData) -> None:
    mesh = data.mesh
    held = data.fixed[mesh.facet_tags] | (data.open_boundary[1] if data.open_boundary else False)
    parts = mesh.parts()
    if (loose := ~np.isin(parts, parts[held.any(axis=1)])).any():
        where, causes = place(mesh.center_of(loose.argmax())), data.domain.remarks.warnings
        raise InputError(
            f"the part of the domain round {where} has no fixed value, so u is not determined; give it one"
            + "".join(f". Also, {cause}" for cause in causes[:2])
        )


def _forcing(data: EquationData, points: Array) -> tuple[Array, Array]:
    """By vertex: whether data other than a uniform source can make it singular, and whether such a source acts."""
    mesh, regions = data.mesh, data.mesh.regions
    driven, heated = np.zeros((2, len(mesh.points)), bool)
    sources = np.array([bool(material.total_source or material.source.constant) for material in data.materials])
    varying = {kind: np.array([f.constant is None for f in own]) for kind, own in data.formulas.items()}
    heated[mesh.cells[sources[data.material_of][regions]]] = True
    driven[mesh.cells[(data.nonlinear | (varying["coefficient"] | varying["source"])[data.material_of])[regions]]] = (
        True
    )
    driven[mesh.ends((data.fed | varying["boundary"][data.condition_of])[mesh.facet_tags])] = True

    # An impressed flux acts as a given flux does, where it crosses a free wall or jumps across a side.
    if (impressed := data.impressed_flux(regions, points)).any():
        normals = clockwise(unit(mesh.sides))
        starts, ends = dot(impressed, normals), dot(impressed[:, NEXT], normals)
        free = ~data.fixed[mesh.facet_tags] & (mesh.facet_tags >= 0)
        for own, facing, vertices in ((starts, ends, mesh.cells), (ends, starts, mesh.cells[:, NEXT])):
            misfit = own + np.where(mesh.across < 0, 0, facing.ravel()[mesh.across])
            driven[vertices[free & (np.abs(misfit) > _NEGLIGIBLE * norm(impressed).max())]] = True
    return driven, heated


def _between_fixed_edges(data: EquationData) -> Array:
    """The vertices at which one condition with a value gives way to another."""
    mesh = data.mesh
    fixed = data.fixed[mesh.facet_tags]
    leaving, arriving = np.full((2, len(mesh.points)), -1)
    starts, ends = mesh.ends(fixed)
    leaving[starts] = arriving[ends] = data.condition_of[mesh.facet_tags[fixed]]
    return np.flatnonzero((leaving != arriving) & (np.minimum(leaving, arriving) >= 0))


def _jumps(data: EquationData) -> dict[int, set[int]]:
    mesh = data.mesh
    if not (data.fixed.any() and (data.varies("boundary") or len(_between_fixed_edges(data)))):
        return {}
    cell, side = np.nonzero(data.fixed[mesh.facet_tags])
    tags, lengths = mesh.facet_tags[cell, side], norm(mesh.sides[cell, side])
    near = np.minimum(mesh.extent / lengths, _WITHIN_SIDE / _APPROACH[0])[:, None] * _APPROACH
    values = data.boundary(cell, side, CellMap(mesh, ACCURATE).along(cell, side, np.c_[near, 1 - near]))
    vertices, out, back = np.intersect1d(mesh.cells[cell, side], mesh.cells[cell, NEXT[side]], return_indices=True)
    far, close = np.abs(values[out, :2] - values[back, 2:]).T
    # The two sides of a steep but continuous value still close in on each other.
    apart = (close > _CLOSING * far) & (close > _JUMP[0] * np.ptp(values) + _JUMP[1] * np.abs(values).max())
    pairs = data.condition_of[np.c_[tags[out], tags[back]]]
    return {int(vertex): set(pair.tolist()) for vertex, pair in zip(vertices[apart], pairs[apart], strict=True)}
