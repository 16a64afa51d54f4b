"""Which reader a mesh file goes to."""

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path

from fe_cases.core import limits
from fe_cases.core.errors import InputError
from fe_cases.formats.text import decoded, read_bytes
from fe_cases.meshing.files import abaqus, gmsh_files, gmsh_scripts, medit, meshio_files, su2, vtk_files, xdmf
from fe_cases.meshing.files.stored import Stored, grouped
from fe_cases.meshing.files.triangles import MeshFile, triangles_of


def read_mesh(path: Path, groups: Sequence[str] = ()) -> MeshFile:
    """`groups` are the cell arrays to take the groups from, where there is a choice."""
    content = read_bytes(path, limits.MESH_BYTES)
    try:
        stored = _stored(path, content)
        del content
        return triangles_of(stored, grouped(stored, groups))
    except InputError as error:
        raise type(error)(error if str(error).startswith(str(path)) else f"{path}: {error}") from None


def _stored(path: Path, content: bytes) -> Stored:
    if not content or content.isspace():
        raise InputError("the file is empty; save the mesh again")
    suffix = path.suffix.lower()
    if suffix == ".geo":
        return gmsh_scripts.run(path, content)
    if suffix == ".msh" and not re.match(rb"\$MeshFormat\s+\S+\s+1\s", content):  # unless it is binary
        with contextlib.suppress(InputError):
            content = decoded(content, path).lstrip().encode()
    if content.startswith(b"$Comments"):
        content = content.partition(b"$EndComments")[2].lstrip()
    if content.startswith(b"$MeshFormat"):
        return gmsh_files.read(content, path.name)
    if suffix == ".msh" and not content.startswith(b"("):  # as one of Fluent's does
        raise InputError("not a mesh of gmsh's, which starts with $MeshFormat; save it in gmsh's format 2.2 or 4.1")
    if suffix == ".mesh":
        return medit.read(decoded(content, path))
    if suffix == ".inp":
        return abaqus.read(path)
    if suffix == ".su2":
        return su2.read(decoded(content, path))
    if suffix in vtk_files.SUFFIXES:
        return vtk_files.read(path)
    return (xdmf.read(path) if suffix in (".xdmf", ".xmf") else None) or meshio_files.read(path)
