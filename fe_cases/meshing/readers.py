"""The points and cells of a mesh file, as they are stored."""

import contextlib
import io
import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.formats.text import decoded, read_bytes

_SECONDS = 600
_KINDS = {  # of meshio: corners, and the order of a side
    "line": (2, 1), "line3": (2, 2), "line4": (2, 3), "triangle": (3, 1), "triangle6": (3, 2), "triangle7": (3, 2),
    "triangle10": (3, 3), "quad": (4, 1), "quad8": (4, 2), "quad9": (4, 2), "quad16": (4, 3),
}  # fmt: skip


@dataclass(frozen=True)
class Block:
    """Cells of one kind, in the same groups. Each has its corners first, then the inner nodes of each side in turn."""

    dimension: int
    corners: int
    order: int
    names: list[str]
    nodes: Array


def stored(path: Path) -> tuple[Array, list[Block]]:
    content = read_bytes(path, limits.MESH_BYTES)
    if path.suffix.lower() == ".geo":
        return _by_gmsh(path, path)
    if not re.match(rb"\$MeshFormat\s+\S+\s+1\s", content) and path.suffix.lower() == ".msh":
        with contextlib.suppress(InputError):
            content = decoded(content, path).lstrip().encode()
    # gmsh runs whatever it does not recognise as a script, so it sees only a copy that starts as a mesh does.
    if not content.startswith(b"$MeshFormat"):
        return _by_meshio(path)
    if b"$EndElements" not in content or not re.search(rb"\$End\w+\s*$", content[-200:]):
        raise InputError(f"{path}: the file is cut short; save the mesh again")
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / "copy.msh").write_bytes(content)
        del content
        return _by_gmsh(copy, path)


def _by_gmsh(source: Path, shown: Path) -> tuple[Array, list[Block]]:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "mesh.npz"
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), str(source), str(target)]
        try:
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS)
        except subprocess.TimeoutExpired:
            raise InputError(f"{shown}: gmsh did not finish with it in {_SECONDS} s; ask for fewer cells") from None
        if done.returncode or not target.exists():
            said = done.stderr.decode(errors="replace").replace(str(source), shown.name).strip().splitlines()
            raise InputError(
                f"{shown}: gmsh cannot read it ({said[-1][:200] if said else 'it stopped'}); mend the file"
            )
        with np.load(target) as arrays:
            listed = enumerate(json.loads(str(arrays["blocks"])))
            return arrays["points"], [Block(d, c, o, names, arrays[f"block{n}"]) for n, (d, c, o, names) in listed]


def _by_meshio(path: Path) -> tuple[Array, list[Block]]:
    import meshio

    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            mesh = meshio.read(path, "ansys" if path.suffix.lower() == ".msh" else None)
    except (Exception, SystemExit) as error:  # each of its readers fails in ways of its own
        cause = f" ({error!s:.100})" if isinstance(error, Exception) and str(error) else ""
        raise InputError(f"{path}: not a mesh of a known format, or cut short{cause}; save it as gmsh .msh") from None
    tagged = [
        name for name, data in mesh.cell_data.items() if all(d.dtype.kind in "iu" and d.size == len(d) for d in data)
    ]
    tag = "gmsh:physical" if "gmsh:physical" in tagged else next(iter(tagged), None)
    titles = {tuple(map(int, v)): name for name, v in mesh.field_data.items() if np.shape(v) == (2,)}
    blocks = []
    for number, cells in enumerate(mesh.cells):
        if cells.dim in (1, 2) and cells.type not in _KINDS:
            raise InputError(
                f"{path}: its cells of type {cells.type} are not supported; use triangles or quadrilaterals"
            )
        corners, order = _KINDS.get(cells.type, (0, 0))
        nodes = np.asarray(cells.data, dtype=np.int64)
        tags = mesh.cell_data[tag][number].ravel() if tag else np.zeros(len(nodes), int)
        for value in np.unique(tags).tolist():
            names = [name for name in (titles.get((value, cells.dim)), tag and str(value)) if name]
            blocks.append(Block(cells.dim, corners, order, names, nodes[tags == value]))
        for name, chosen in mesh.cell_sets.items():
            if not name.startswith("gmsh:") and number < len(chosen) and chosen[number] is not None:
                blocks.append(Block(cells.dim, corners, order, [name], nodes[np.asarray(chosen[number], dtype=int)]))
    return np.asarray(mesh.points, dtype=float), blocks
