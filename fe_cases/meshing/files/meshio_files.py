"""The formats that have no reader of their own here."""

import contextlib
import io
from dataclasses import replace
from pathlib import Path

import numpy as np

from fe_cases.core.errors import InputError
from fe_cases.meshing.files.stored import Block, Stored

_KINDS = {  # corners, and the order of a side
    "line": (2, 1), "line3": (2, 2), "line4": (2, 3), "triangle": (3, 1), "triangle6": (3, 2), "triangle7": (3, 2),
    "triangle10": (3, 3), "quad": (4, 1), "quad8": (4, 2), "quad9": (4, 2), "quad16": (4, 3),
}  # fmt: skip


def read(path: Path) -> Stored:
    import meshio

    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            mesh = meshio.read(path, "ansys" if path.suffix.lower() == ".msh" else None)
    except (Exception, SystemExit) as error:  # each of its readers fails in ways of its own, or prints and exits
        cause = " ".join(
            (said.getvalue() if isinstance(error, SystemExit) else f"{type(error).__name__}: {error}").split()
        )
        cause = cause.replace(str(path), path.name)
        raise InputError(f"not a mesh of a known format, or cut short ({cause:.200}); save it as gmsh .msh") from None
    blocks = []
    for number, cells in enumerate(mesh.cells):
        if cells.dim in (1, 2) and cells.type not in _KINDS:
            raise InputError(f"its cells of type {cells.type} are not supported; use triangles or quadrilaterals")
        block = Block(cells.dim, *_KINDS.get(cells.type, (0, 0)), np.asarray(cells.data, dtype=np.int64))
        arrays = {name: np.ravel(data[number]) for name, data in mesh.cell_data.items()}
        blocks.append(replace(block, arrays={name: a for name, a in arrays.items() if len(a) == len(block.nodes)}))
        for name, chosen in mesh.cell_sets.items():
            if not name.startswith("gmsh:") and number < len(chosen) and chosen[number] is not None:
                blocks.append(replace(block, nodes=block.nodes[np.asarray(chosen[number], dtype=int)], names=[name]))
        # MED, which Salome writes, gives each cell a family, and each family the names of its groups.
        for family, names in getattr(mesh, "cell_tags", {}).items() if "cell_tags" in arrays else ():
            blocks.append(replace(block, nodes=block.nodes[arrays["cell_tags"] == family], names=list(names)))
    titles = {(int(v[0]), int(v[1])): name for name, v in mesh.field_data.items() if np.shape(v) == (2,)}
    node_sets = {name: np.asarray(nodes, dtype=np.int64) for name, nodes in mesh.point_sets.items()}
    return Stored(np.asarray(mesh.points, dtype=float), blocks, node_sets, titles)
