"""Medit's text meshes, as gmsh, FreeFEM and Mmg write them. meshio reads no curved cells, and gives no reasons."""

import re

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.meshing.files.stored import Block, Stored

_KINDS = {  # the dimension, the corners, and the order of a side by the nodes. gmsh calls every order "Quadrilaterals".
    "edges": (1, 2, {2: 1, 3: 2, 4: 3, 5: 4}),
    "triangles": (2, 3, {3: 1, 6: 2, 10: 3, 15: 4}),
    "quadrilaterals": (2, 4, {4: 1, 8: 2, 9: 2, 16: 3, 25: 4}),
}
_VOLUMES = ("tetrahedra", "hexahedra", "prisms", "pyramids")
_REFERENCES = "medit:ref"  # as meshio names them


def read(text: str) -> Stored:
    # A keyword starts with a letter. One that is not known, such as Corners, says nothing of the cells.
    _, *parts = re.split(r"(?<!\S)([A-Za-z]\w*)", re.sub(r'#[^\n]*|"[^"\n]*"', "", text))
    if not parts or parts[0].lower() != "meshversionformatted":
        raise InputError("not a mesh in Medit's format, which starts with MeshVersionFormatted; save it as gmsh .msh")
    points, blocks = np.zeros((0, 2)), []
    for key, body in zip(parts[::2], parts[1::2], strict=True):
        kind = re.sub(r"[pq]\d$", "", key.lower())
        if kind == "vertices":
            points = _table(key, body, float)[:, :-1]
        elif kind in _VOLUMES and len(_table(key, body, np.int64)):
            raise InputError("the mesh is not planar: it has volumes; give a two-dimensional one")
        elif kind.endswith("ordering"):
            raise InputError(f"its cells have an order of nodes of their own, in {key}; save it as gmsh .msh")
        elif kind in _KINDS and len(rows := _table(key, body, np.int64)):
            dimension, corners, orders = _KINDS[kind]
            if (order := orders.get(rows.shape[1] - 1)) is None:
                raise InputError(f"its {key} have {rows.shape[1] - 1} nodes, which is not supported; use fewer")
            blocks.append(Block(dimension, corners, order, rows[:, :-1] - 1, arrays={_REFERENCES: rows[:, -1]}))
    return Stored(points, blocks)


def _table(key: str, body: str, kind: type) -> Array:
    """A count, and that many rows. Each ends in its reference."""
    try:
        count, *numbers = body.split()
        rows = [line for line in body.strip().removeprefix(count).splitlines() if line.strip()]
        # The width of a row tells the order of a cell, so a table that is cut short must not pass for a narrower one.
        if len(rows) == int(count) == 0:
            return np.zeros((0, 3), kind)
        if len(rows) != int(count) or len(numbers) != len(rows) * len(rows[0].split()):
            raise InputError(f"{key} should have {count} rows of one length, and has {len(rows)}; it may be cut short")
        return np.array(numbers, dtype=kind).reshape(len(rows), -1)
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        raise InputError(f"{key} cannot be read ({error!s:.100}); save the mesh again") from None
