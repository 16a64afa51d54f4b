"""From what a user's `on` says to the sides of a mesh, and to named edges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fe_cases.core.arrays import Array, cross, dot, norm, unit
from fe_cases.core.errors import InputError, match_name, place
from fe_cases.domain.domain import Domain
from fe_cases.geometry.curves import XY
from fe_cases.geometry.nearby import distance_to_segment
from fe_cases.geometry.painting import Switch
from fe_cases.geometry.precision import is_slanted
from fe_cases.geometry.regions import ALL
from fe_cases.meshing.mapping import ROUGH, CellMap
from fe_cases.meshing.mesh import NEXT
from fe_cases.meshing.refinement import split

_PARALLEL = 0.5  # the sine of the widest angle to a piece: a tiny side that leaves it is near, but not along it
_ASKEW = 1e-2  # the sine of the widest angle at which a piece may be meant to run along a side


@dataclass(frozen=True)
class Edge:
    """An edge that a case asks for. `source` is the key of the case file that says where it is.

    Where it runs between two cells, it is "cut" open to make a boundary on each side, "kept" as it is, or "left out".
    It gets a vertex wherever one of its `switches` changes sign.
    """

    key: str
    label: str
    source: str
    on: str | tuple[XY, XY]
    inside: Literal["cut", "kept", "left out"] = "cut"
    switches: Sequence[Switch] = ()


def find_sides(domain: Domain, edge: Edge, hollow: Array, stray: dict[str, str]) -> Array:
    """[cell, side]. The domain has the names of its source. Its `hollow` regions are about to be taken out.

    `stray` has the reason of each name that is known but cannot be used.
    """
    mesh = domain.mesh
    cell, side = np.nonzero((mesh.facet_tags >= 0) & ~hollow[mesh.regions][:, None])
    across = mesh.across[cell, side]
    outer = (across < 0) | hollow[mesh.regions[across // 3]]
    if isinstance(edge.on, str):
        name = match_name(edge.on, [ALL, *domain.edges, *domain.regions], edge.source)
        if name in stray:
            raise InputError(f"{edge.source}: {stray[name]}")
        on = _named(domain, name, cell, side, outer)
    else:
        usable = outer | (edge.inside == "kept")
        on = _along(domain, np.array(edge.on), cell, side) & usable
        _warn_of_straying(domain, edge, cell[usable], side[usable], on[usable])
    if not on.any():
        raise InputError(f"{edge.source}: no edge of the model lies there; it may be painted over, or need a slit")
    if edge.inside == "left out" and not (on := on & outer).any():
        raise InputError(
            f"{edge.source}: this lies inside the model, and a flux needs an edge; make it a hole or a slit"
        )
    sides = np.zeros(mesh.cells.shape, bool)
    sides[cell[on], side[on]] = True
    return sides


def _named(domain: Domain, name: str, cell: Array, side: Array, outer: Array) -> Array:
    mesh, tags = domain.mesh, domain.mesh.facet_tags[cell, side]
    if name in domain.edges and (name != ALL or domain.regions):  # a mesh file's own group "all" comes first
        return np.isin(tags, domain.edges[name])
    if name == ALL:
        return outer & ~np.isin(tags, domain.slits)
    inside, across = domain.cells(name), mesh.across[cell, side]
    return inside[cell] != ((across >= 0) & inside[across // 3])


def _along(domain: Domain, piece: Array, cell: Array, side: Array) -> Array:
    mesh, precision, direction = domain.mesh, domain.precision, unit(piece[1] - piece[0])
    points = CellMap(mesh, ROUGH).along(cell, side, np.array([0, 0.5, 1]))
    misses = distance_to_segment(points, *(piece - mesh.origin)).max(axis=1)
    misses[np.abs(cross(unit(mesh.sides[cell, side]), direction)) >= _PARALLEL] = np.inf
    # The piece's own rounding counts in full only where the strict rule leaves a stretch of it with no edge.
    reaches = [_reach(domain, piece, direction, generous) for generous in (False, True)]
    strict, lenient = (dot(points[misses <= reach], direction) for reach in reaches)
    near = misses <= reaches[int(not len(strict) or np.ptp(lenient) > np.ptp(strict) + 2 * reaches[1])]
    exact = near & (np.abs(cross(points - (piece[0] - mesh.origin), direction)).max(axis=1) <= 2 * precision.tolerance)
    # Along an axis, rounding moves a whole edge alike. So one that the piece lies on exactly is the one that is meant.
    return exact if exact.any() and not is_slanted(direction) and not precision.moved else near


def _warn_of_straying(domain: Domain, edge: Edge, cell: Array, side: Array, on: Array) -> None:
    """A piece that is a little askew lies on only the start of an edge, and would leave out the rest in silence."""
    mesh, piece = domain.mesh, np.array(edge.on) - domain.mesh.origin
    ends = np.column_stack([mesh.cells[cell, side], mesh.cells[cell, NEXT[side]]])
    direction, steps = unit(piece[1] - piece[0]), mesh.points[ends] - piece[0]
    covered = np.ptp(np.clip(dot(steps, direction), 0, norm(piece[1] - piece[0])), axis=1)
    beside = ~on & ~mesh.curved[cell, side] & (np.abs(cross(unit(mesh.sides[cell, side]), direction)) < _ASKEW)
    beside &= np.isin(ends, ends[on]).any(axis=1) & (covered > _reach(domain, np.array(edge.on), direction))
    for own in ends[beside][:1]:
        last = mesh.points[np.intersect1d(own, ends[on])[0]] + mesh.origin
        domain.remarks.warnings.append(
            f"{edge.source}: the piece strays from the edge at {place(last)}, and covers it no further; "
            "if it should, give its ends more exactly, or set snap"
        )


def _reach(domain: Domain, piece: Array, direction: Array, generous: bool = True) -> Array:
    precision = domain.precision
    return precision.reach(precision.rounding_at(piece, generous), direction, generous) + precision.tolerance


def with_edges(domain: Domain, edges: Sequence[Edge], sides: Sequence[Array], hollow: Array) -> Domain:
    """With these edges added, without the hollow regions, and cut open along the edges that ask for it."""
    mesh, tagged = domain.mesh, domain.mesh.facet_tags >= 0
    # Sides keep a common tag only while they are on the same edges.
    tags = np.unique(mesh.facet_tags[tagged], return_inverse=True)[1]
    for own in sides:
        tags = np.unique(2 * tags + own[tagged], return_inverse=True)[1]
    old = mesh.facet_tags[tagged][np.unique(tags, return_index=True)[1]]
    facet_tags = np.full(mesh.cells.shape, -1)
    facet_tags[tagged] = tags
    mesh = replace(mesh, facet_tags=facet_tags, curves=tuple(mesh.curves[tag] for tag in old))
    asked = {edge.key: np.unique(facet_tags[own]).tolist() for edge, own in zip(edges, sides, strict=True)}

    cut = [tag for edge in edges if edge.inside == "cut" for tag in asked[edge.key]]
    inner = np.isin(facet_tags, cut) & (mesh.across >= 0)
    if inner.any() or hollow.any():
        mesh = split(mesh, inner) if inner.any() else mesh  # a cut that is one side long would stay shut
        mesh = mesh.only(~hollow[mesh.regions])
        mesh = mesh.opened(np.isin(mesh.facet_tags, cut))

    def renumbered(tags: Sequence[int]) -> list[int]:
        return np.flatnonzero(np.isin(old, tags)).tolist()

    return replace(
        domain,
        mesh=mesh,
        edges={name: renumbered(tags) for name, tags in domain.edges.items() if name not in asked} | asked,
        labels={**domain.labels, **{edge.key: edge.label for edge in edges}},
        slits=renumbered(domain.slits),
        seams=renumbered(domain.seams),
    )
