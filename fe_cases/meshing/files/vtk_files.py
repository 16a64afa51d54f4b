"""VTK's formats, with the Lagrange cells and the pieces that dolfinx writes. meshio reads neither."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.geometry.nearby import SAME_POINT
from fe_cases.meshing.files.stored import Block, Stored

SUFFIXES = (".vtu", ".pvtu", ".pvd", ".vtk")

# By VTK's number of the type: the dimension and the corners.
_KINDS = {
    **dict.fromkeys((1, 2), (0, 1)),
    **dict.fromkeys((3, 21, 35, 68), (1, 2)),
    **dict.fromkeys((5, 22, 34, 69), (2, 3)),
    **dict.fromkeys((8, 9, 23, 28, 70), (2, 4)),
}
_PIXEL, _LAGRANGE_QUADRILATERAL = 8, 70
_ORDERS = {7: 2, 8: 2}  # by their nodes, of the cells whose lattice is not a full one


def read(path: Path) -> Stored:
    grid = _grid(path)
    connectivity, offsets, types = np.asarray(grid.cell_connectivity), np.asarray(grid.cell_offsets), grid.celltypes
    if (ids := grid.point_data.get("vtkOriginalPointIds")) is not None and _same_where_alike(grid.points, ids):
        _, first, number = np.unique(ids, return_index=True, return_inverse=True)
        connectivity = first[number][connectivity]  # the pieces of a parallel run each have their own copy of a node
    counts, blocks = np.diff(offsets), []
    own = np.asarray(grid.cell_data.get("vtkGhostType", np.zeros(len(types)))) == 0
    for kind, count in np.unique(np.column_stack([types, counts])[own], axis=0).tolist():
        chosen = np.flatnonzero(own & (types == kind) & (counts == count))
        if kind not in _KINDS and grid.get_cell(chosen[0]).dimension < 3:
            raise InputError(f"its cells of VTK's type {kind} are not supported; use triangles or quadrilaterals")
        block = _block(kind, connectivity[offsets[chosen, None] + np.arange(count)])
        blocks.append(replace(block, arrays={name: np.asarray(a)[chosen] for name, a in grid.cell_data.items()}))
    pairs = {name: np.ravel(a) for name, a in grid.field_data.items() if np.size(a) == 2 and a.dtype.kind in "iu"}
    return Stored(
        np.array(grid.points, dtype=float), blocks, titles={(int(a), int(b)): n for n, (a, b) in pairs.items()}
    )


def _grid(path: Path) -> Any:
    import pyvista

    with pyvista.vtk_verbosity("off"), pyvista.VtkErrorCatcher(send_to_logging=False, emit_warnings=False) as caught:
        try:
            data = pyvista.get_reader(path, force_ext=path.suffix.lower()).read()
            data = data.combine() if isinstance(data, pyvista.MultiBlock) else data
            grid, fault = data.cast_to_unstructured_grid(), ""
        except Exception as error:  # each of its readers fails in ways of its own
            grid, fault = None, str(error)
    if faults := [*(event.alert for event in caught.error_events), *filter(None, [fault])]:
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
    if kind == _LAGRANGE_QUADRILATERAL:  # its last two sides run against the others
        sides = np.arange(4, 4 * order).reshape(4, -1)
        nodes = nodes[:, np.r_[0:4, sides[0], sides[1], sides[2, ::-1], sides[3, ::-1]]]
    return Block(dimension, corners, order, nodes)
