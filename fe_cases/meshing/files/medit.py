"""Medit's text meshes, as gmsh, FreeFEM and Mmg write them. meshio reads no curved cells, and gives no reasons."""

import re

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks
from fe_cases.meshing.files.stored import HAS_VOLUMES, Block, Stored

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
    points, blocks, width = np.zeros((0, 2)), [], 4
    for key, body in zip(parts[::2], parts[1::2], strict=True):
        kind = re.sub(r"[pq]\d$", "", key.lower())
        if kind == "dimension":
            width = 3 if body.strip() == "2" else 4
        elif kind == "vertices":
            points = _table(key, body, float, width)[:, :-1]
        elif kind in _VOLUMES and body.split()[1:]:
            raise InputError(HAS_VOLUMES)
        elif kind.endswith("ordering"):
            raise InputError(f"its cells have an order of nodes of their own, in {key}; save it as gmsh .msh")
        elif kind in _KINDS:
            dimension, corners, orders = _KINDS[kind]
            rows = _table(key, body, np.int64, corners + 1)
            if (order := orders.get(rows.shape[1] - 1)) is None:
                raise InputError(f"its {key} have {rows.shape[1] - 1} nodes, which is not supported; use fewer")
            blocks.append(Block(dimension, corners, order, rows[:, :-1] - 1, arrays={_REFERENCES: rows[:, -1]}))
    ended = "end" in map(str.lower, parts[::2])
    return Stored(
        points, blocks, remarks=Remarks([], ["the mesh file has no End, so it may be cut short"] * (not ended))
    )


def _table(key: str, body: str, kind: type, width: int) -> Array:
    """A count, and that many rows, each ending in its reference. Wider ones, of curved cells, have a line each."""
    try:
        count, *numbers = body.split()
        if len(numbers) != int(count) * width:
            rows = list(filter(str.strip, body.strip().removeprefix(count).splitlines()))
            if len(rows) != int(count) or len(numbers) != len(rows) * (width := len(rows[0].split())):
                raise InputError(f"{key} should have {count} rows of one length; the file may be cut short")
        return np.array(numbers, dtype=kind).reshape(int(count), width)
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        raise InputError(f"{key} cannot be read ({error!s:.100}); save the mesh again") from None
