"""VTK's formats, with the Lagrange cells and the pieces that dolfinx writes. meshio reads neither."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.nearby import SAME_POINT, merged
from fe_cases.meshing.files.stored import Block, Stored, Titles

SUFFIXES = (".vtu", ".pvtu", ".pvd", ".vtk")

# By VTK's number of the type: the dimension and the corners.
_KINDS = {
    **dict.fromkeys((1, 2), (0, 1)),
    **dict.fromkeys((3, 21, 35, 68), (1, 2)),
    **dict.fromkeys((5, 22, 34, 69), (2, 3)),
    **dict.fromkeys((8, 9, 23, 28, 70), (2, 4)),
}
_POLYGON, _PIXEL, _LAGRANGE_QUADRILATERAL = 7, 8, 70
_POLYGONS = {3: 5, 4: 9}  # the types that polygons with so many corners are
_SINGLE = 1e-6  # of a mesh's size: two copies of it may differ by single precision
_ORDERS = {7: 2, 8: 2}  # by their nodes, of the cells whose lattice is not a full one


def read(path: Path) -> Stored:
    grid, remarks = _first_step(path) if path.suffix.lower() == ".pvd" else _grid(path), Remarks()
    connectivity, offsets, types = np.asarray(grid.cell_connectivity), np.asarray(grid.cell_offsets), grid.celltypes
    if (ids := grid.point_data.get("vtkOriginalPointIds")) is not None and _same_where_alike(grid.points, ids):
        _, first, number = np.unique(ids, return_index=True, return_inverse=True)
        connectivity = first[number][connectivity]  # the pieces of a parallel run each have their own copy of a node
    if grid.n_cells > 1 and len(np.unique(connectivity)) == len(connectivity):
        # So it is with a discontinuous function, which has a value in each cell at each corner.
        connectivity = merged(np.asarray(grid.points, float), SAME_POINT * grid.length)[connectivity]
        remarks.warnings.append(
            "each cell of the mesh has nodes of its own, so those at one place are joined, and any slit is closed"
        )
    counts, blocks = np.diff(offsets), []
    own = np.asarray(grid.cell_data.get("vtkGhostType", np.zeros(len(types)))) == 0
    for kind, count in np.unique(np.column_stack([types, counts])[own], axis=0).tolist():
        chosen = np.flatnonzero(own & (types == kind) & (counts == count))
        kind = _POLYGONS.get(count, kind) if kind == _POLYGON else kind
        if kind not in _KINDS and grid.get_cell(chosen[0]).dimension < 3:
            raise InputError(f"its cells of VTK's type {kind} are not supported; use triangles or quadrilaterals")
        block = _block(kind, connectivity[offsets[chosen, None] + np.arange(count)])
        blocks.append(replace(block, arrays={name: np.asarray(a)[chosen] for name, a in grid.cell_data.items()}))
    return Stored(np.array(grid.points, dtype=float), blocks, titles=_titles(grid), remarks=remarks)


def _titles(grid: Any) -> Titles:
    """A name is field data: the number and the dimension of each group that bears it."""
    return {
        (number, dimension): name
        for name, pairs in grid.field_data.items()
        if pairs.dtype.kind in "iu" and pairs.size % 2 == 0
        for number, dimension in np.reshape(pairs, (-1, 2)).tolist()
    }


def _first_step(path: Path) -> Any:
    """Of a collection. dolfinx lists the mesh and each function as files of their own, at one time and as one part."""
    import pyvista

    try:
        listed = list(ElementTree.parse(path).iter("DataSet"))
    except ElementTree.ParseError as error:
        raise InputError(f"it is not valid XML ({error}); save the mesh again") from None
    if not listed:
        raise InputError("it lists no files; save the mesh again")
    parts: dict[str, Any] = {}
    for item in (item for item in listed if item.get("timestep") == listed[0].get("timestep")):
        grid = _grid(path.parent / item.get("file", ""))
        first = parts.setdefault(item.get("part", "0"), grid)
        if first is not grid:
            if first.n_cells != grid.n_cells or np.abs(_corners(first) - _corners(grid)).max() > _SINGLE * first.length:
                raise InputError(f"it lists different meshes for one time; give one, such as {item.get('file')}")
            first.cell_data.update(grid.cell_data)
    return pyvista.MultiBlock(list(parts.values())).combine() if len(parts) > 1 else first


def _corners(grid: Any) -> Array:
    """The first of each cell."""
    return np.asarray(grid.points)[np.asarray(grid.cell_connectivity)[np.asarray(grid.cell_offsets)[:-1]]]


def _grid(path: Path) -> Any:
    import pyvista

    if not path.is_file():
        raise InputError(f"its part {path.name} is missing; keep the files together")
    with pyvista.vtk_verbosity("off"), pyvista.VtkErrorCatcher(send_to_logging=False, emit_warnings=False) as caught:
        try:
            data = pyvista.get_reader(path, force_ext=path.suffix.lower()).read()
            data = data.combine() if isinstance(data, pyvista.MultiBlock) else data
            grid, fault = data.cast_to_unstructured_grid(), ""
        except Exception as error:  # each of its readers fails in ways of its own
            grid, fault = None, str(error)
    # A legacy file that is cut short gets only a warning, and zeros for the rest.
    if faults := [*(event.alert for event in (*caught.error_events, *caught.warning_events)), *filter(None, [fault])]:
        cause = re.sub(r"\s+", " ", faults[0].replace(str(path), path.name))
        raise InputError(f"VTK cannot read it ({cause:.200}); save the mesh again")
    return grid


def _same_where_alike(points: Array, ids: Array) -> bool:
    _, first, number = np.unique(ids, return_index=True, return_inverse=True)
    return np.allclose(points, points[first[number]], rtol=0, atol=SAME_POINT * np.ptp(points))


def _block(kind: int, nodes: Array) -> Block:
    (dimension, corners), count = _KINDS.get(kind, (3, 0)), nodes.shape[1]
    full = math.isqrt(count) - 1 if corners == 4 else (math.isqrt(8 * count + 1) - 3) // 2
    order = _ORDERS.get(count, full) if dimension == 2 else 1
    if kind == _PIXEL:
        nodes = nodes[:, [0, 1, 3, 2]]
    return Block(dimension, corners, order, sides_in_turn(nodes, order) if kind == _LAGRANGE_QUADRILATERAL else nodes)


def sides_in_turn(nodes: Array, order: int) -> Array:
    """Of Lagrange quadrilaterals, whose last two sides run against the others."""
    sides = np.arange(4, 4 * order).reshape(4, -1)
    return nodes[:, np.r_[0:4, sides[0], sides[1], sides[2, ::-1], sides[3, ::-1]]]
