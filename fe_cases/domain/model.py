"""The Domain of a user's own geometry: shapes or a mesh file, with the edges and the probes that a case asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fe_cases.core.arrays import Array, cross, dot, norm, unit
from fe_cases.core.errors import InputError, place
from fe_cases.domain.domain import Domain
from fe_cases.domain.edges import Edge, find_sides, with_edges
from fe_cases.domain.files import from_file, region_entries
from fe_cases.geometry.curves import XY
from fe_cases.geometry.nearby import SAME_POINT
from fe_cases.geometry.painting import Switch, painted
from fe_cases.geometry.regions import Geometry, Slit, is_hole
from fe_cases.meshing.locate import as_edges, nearest_cells, with_vertices, zeros_along
from fe_cases.meshing.mapping import ACCURATE, CellMap
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.triangulate import COARSEST

_IN_LINE = 1e-7  # radians: the round-off in the directions of two short sides of one line
_AT_BREAK = 0.5  # the strength of a point where boundary data switch: at worst the gradient grows like log r


def domain_of(
    model: Geometry,
    edges: Sequence[Edge],
    *,
    slits: Sequence[Slit] = (),
    switches: Mapping[int, Sequence[Switch]] | None = None,
    probes: Sequence[XY] = (),
    size: float | None = None,
) -> Domain:
    """Its regions have the keys "regions.0" and so on. The mesh follows the `switches` of each, if it is a shape."""
    ends = np.reshape([edge.on for edge in edges if not isinstance(edge.on, str)], (-1, 2))
    stray: dict[str, str] = {}

    def draw(breaks: Array) -> Domain:
        drawing = painted(model.regions, slits, model.snap, switches, ends, breaks, getattr(model, "length_unit", None))
        return Domain.from_drawing(drawing, size or COARSEST * drawing.precision.extent)

    if model.mesh:
        domain, stray = from_file(model, size)
        tagged = domain.mesh.facet_tags >= 0
        stops = _onto_sides(domain, ends, tagged, domain.mesh.ends(tagged), generous=True)
        domain.precision.report_points(
            domain.remarks, "the end of a piece", ends, norm(stops - (ends - domain.mesh.origin))
        )
        domain, entries = _broken_at(domain, stops), region_entries(model, domain.regions, domain.mesh)
    else:
        domain, entries = draw(np.empty((0, 2))), np.arange(len(model.regions))
    hollow = np.array([*(bool(model.mesh) and is_hole(region) for region in model.regions), False])[entries]
    if hollow.all():
        raise InputError("every region is a hole; leave one to solve on")

    sides, origin = [find_sides(domain, edge, hollow, stray) for edge in edges], domain.mesh.origin
    zeros = [
        zeros_along(domain.mesh, own, lambda points, switch=switch: switch(points + origin))  # type: ignore[misc]
        for edge, own in zip(edges, sides, strict=True)
        for switch in edge.switches
    ]
    if len(breaks := np.concatenate([np.empty((0, 2)), *zeros])):
        domain = _broken_at(domain, breaks) if model.mesh else draw(breaks)
        sides = [find_sides(domain, edge, hollow, stray) for edge in edges]

    # The outline of a painted region was an edge only for `on` to find.
    kept = {name: tags for name, tags in domain.edges.items() if model.mesh or any(name == s.name for s in slits)}
    keys = [f"regions.{number}" for number in range(len(model.regions))]
    domain = replace(
        domain,
        regions={name: own for name, own in domain.regions.items() if name not in keys}
        | {key: np.flatnonzero(entries == number).tolist() for number, key in enumerate(keys)},
        edges=kept,
        labels={key: region.name for key, region in zip(keys, model.regions, strict=True) if region.name},
    )
    return _with_probes(with_edges(domain, edges, sides, hollow).singular_at(breaks, _AT_BREAK), probes)


def _broken_at(domain: Domain, points: Array) -> Domain:
    return replace(domain, mesh=with_vertices(domain.mesh, points, lambda mesh: mesh.facet_tags >= 0))


def _with_probes(domain: Domain, probes: Sequence[XY]) -> Domain:
    """A probe is moved onto the corner or the edge that it was typed for. Just inside an outer edge it may stay."""
    if not probes:
        return domain
    mesh, typed = domain.mesh, np.array(probes)
    inside = _holds(mesh, typed - mesh.origin)
    inner = mesh.interfaces | np.isin(mesh.facet_tags, domain.slits)
    placed, corners = np.zeros(typed.shape), _corners(mesh, inner | (mesh.across < 0))
    placed[inside] = _onto_sides(domain, typed[inside], inner, corners)
    placed[~inside] = _onto_sides(domain, typed[~inside], inner | (mesh.across < 0), corners, generous=True)
    moves = norm(placed - (typed - mesh.origin))
    for number in np.flatnonzero(~inside & (moves == 0))[:1]:
        raise InputError(f"probes.{number}: {place(typed[number])} lies outside the domain; move it inside")
    domain.precision.report_points(domain.remarks, "the probe", typed, moves)
    return replace(domain, probes=placed)


def _holds(mesh: Mesh, points: Array) -> Array:
    outside = nearest_cells(CellMap(mesh, ACCURATE), np.arange(len(mesh.cells)), points)[2]
    return outside <= SAME_POINT * mesh.extent


def _corners(mesh: Mesh, sides: Array) -> Array:
    """The vertices at which these sides do anything but go on along one line or one curve."""
    ends, tags = mesh.ends(sides).ravel(), np.tile(mesh.facet_tags[sides], 2)
    first, vertex = np.unique(ends, return_index=True, return_inverse=True)[1:]
    outward, first = unit(np.r_[mesh.sides[sides], -mesh.sides[sides]]), first[vertex]
    kinked = ~np.tile(mesh.curved[sides], 2) & (np.abs(cross(outward, outward[first])) > _IN_LINE)
    onward = np.bincount(vertex, dot(outward, outward[first]) < 0) > 0  # as no side does from the tip of a slit
    return ends[(tags != tags[first]) | kinked | ~onward[vertex]]


def _onto_sides(domain: Domain, points: Array, sides: Array, vertices: Array, generous: bool = False) -> Array:
    mesh = domain.mesh
    if not len(points):
        return points
    corners = mesh.points[np.unique(vertices)]
    return domain.precision.onto(points, mesh.origin, corners, as_edges(mesh, sides), int(sides.sum()), generous)
