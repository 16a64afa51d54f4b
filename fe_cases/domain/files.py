"""A user's mesh file as a Domain, or as a drawing for the plane round it to be meshed too."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fe_cases.core import limits, parallel
from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import InputError, TooLarge, match_name, place
from fe_cases.domain.domain import Domain
from fe_cases.domain.overlaps import overlaps_and_seams
from fe_cases.domain.tracing import once_each, traced
from fe_cases.geometry.drawing import Drawing
from fe_cases.geometry.regions import ALL, Geometry
from fe_cases.meshing.files.reading import read_mesh
from fe_cases.meshing.files.triangles import MeshFile
from fe_cases.meshing.locate import as_edges
from fe_cases.meshing.mapping import ROUGH, CellMap, distortion
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import split
from fe_cases.meshing.triangulate import COARSEST, SOUND

_FOLLOWED = 1e-7  # of a side: a rough map that stays this near its curve will reach round-off as the degree rises
_JOIN = "join them with BooleanFragments or Coherence in gmsh, or merge their nodes"


def from_file(model: Geometry, size: float | None) -> tuple[Domain, dict[str, str]]:
    """The domain, with the file's own names, and the reason of each name that cannot be used."""
    file, seams = _checked(model)
    mesh, remarks = file.mesh, file.remarks
    if len(seams):
        remarks.warnings.append(
            f"cells touch at {place(seams[0])} without sharing their nodes, as parts that were never joined or hanging "
            f"nodes do, so each side of that seam is an edge of the model; unless a slit is meant, {_JOIN}"
        )
    if file.has_true_curves and not len(seams) and not _follows_its_curves(mesh):
        remarks.notes.append(
            f"the cells of {Path(str(model.mesh)).name} do not suit its curves, so it is meshed afresh"
        )
        return _meshed_afresh(file, size), file.stray
    if (quality := distortion(mesh)).min() <= 0:
        where = place(mesh.center_of(quality.argmin()))
        raise InputError(f"{model.mesh}: its curved cell at {where} is folded; mesh it again, more finely there")
    if size and (halvings := np.log2(norm(mesh.sides).max() / size)) > 0:
        if len(mesh.cells) * 4 ** np.ceil(halvings) > limits.CELLS:
            raise TooLarge(f"fem.size: it would take over {limits.CELLS:,} cells, which is the limit; make it larger")
        for _ in range(int(np.ceil(halvings))):
            mesh = split(mesh)
    return Domain(mesh, file.precision, file.regions, file.edges, remarks=remarks), file.stray


def drawing_of(model: Geometry) -> Drawing:
    """The outlines of the groups that the regions name. A region's number is its place in the list."""
    file, seams = _checked(model)
    entries = region_entries(model, file.regions, file.mesh)
    curves, _, paint = traced(file.mesh, entries[file.mesh.regions], np.zeros(0, int))
    if len(seams):
        curves = once_each(curves, file.precision.tolerance)
        file.remarks.warnings.append(
            f"cells touch at {place(seams[0])} without sharing their nodes; their regions are taken to meet there, "
            f"which needs both to follow the very same line. To be sure, {_JOIN}"
        )
    return Drawing(curves, paint, file.precision, file.mesh.origin, remarks=file.remarks)


def region_entries(model: Geometry, groups: Mapping[str, Sequence[int]], mesh: Mesh) -> Array:
    """For each region of the mesh, the last entry of `regions` that names it, or -1."""
    entries = np.full(mesh.regions.max() + 1, -1)
    for number, region in enumerate(model.regions):
        name = match_name(str(region.name), [*groups, ALL], f"regions.{number}.name")
        entries[groups.get(name, slice(None))] = number
    return entries


def _checked(model: Geometry) -> tuple[MeshFile, Array]:
    """The file, and the points at which its cells touch without sharing their nodes."""

    def read() -> tuple[MeshFile, Array]:
        file = read_mesh(Path(str(model.mesh)), model.mesh_groups or ())
        for number, region in enumerate(model.regions):
            name = match_name(str(region.name), [*file.regions, ALL, *file.unusable], f"regions.{number}.name")
            if name in file.unusable and name != ALL:
                raise InputError(f"regions.{number}.name: {file.unusable[name]}")
        overlaps, seams = overlaps_and_seams(file.mesh, file.precision)
        if len(overlaps):
            raise InputError(
                f"{model.mesh}: two of its surfaces overlap at {place(overlaps[0])}; "
                "cut one out of the other, as BooleanFragments does in gmsh"
            )
        return replace(file, precision=replace(file.precision, snap=model.snap)), seams

    return parallel.on_root(read)


def _follows_its_curves(mesh: Mesh) -> bool:
    """Whether each curved side is a smooth and gentle piece of its curve, in a sound cell."""
    (cell, side), shares = np.nonzero(mesh.curved), np.linspace(0, 1, 4 * ROUGH)[None]
    true = as_edges(mesh, mesh.curved)(np.arange(len(cell)), shares)
    misses = norm(CellMap(mesh, ROUGH).along(cell, side, shares[0]) - true).max(axis=1)
    return bool(np.all(misses <= _FOLLOWED * norm(mesh.sides[mesh.curved])) and distortion(mesh).min() > SOUND)


def _meshed_afresh(file: MeshFile, size: float | None) -> Domain:
    named = np.unique([tag for tags in file.edges.values() for tag in tags])
    curves, tags, paint = traced(file.mesh, file.mesh.regions, named)
    edges = {name: np.flatnonzero(np.isin(tags, own)).tolist() for name, own in file.edges.items()}
    drawing = Drawing(curves, paint, file.precision, file.mesh.origin, file.regions, edges, remarks=file.remarks)
    return Domain.from_drawing(drawing, size or COARSEST * file.precision.extent)
