"""gmsh's meshes and scripts, read in a process of their own."""

import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks, announce_script
from fe_cases.meshing.files.stored import Block, Stored

_SECONDS = 600
_TAIL = 200  # bytes at the end of a whole mesh, which hold the end of its last section
# What is not a comment or a string, and either ends gmsh or opens a file beside the script.
_STATEMENTS = re.compile(
    rb'//[^\n]*|/\*.*?\*/|\b(?P<exit>Exit\b[^;\n]*;)|\b(?P<opens>(?:Include|Merge|ShapeFromFile\s*\()\s*)"(?P<file>[^"]*)"|"[^"]*"',
    re.DOTALL,
)


@dataclass(frozen=True, eq=False)
class _Piecewise:
    """A curve of a script, as a Chebyshev series between each two knots."""

    knots: Array
    series: Array  # [piece, term, 2]
    straight = False

    def at(self, t: Array) -> Array:
        piece = np.clip(np.searchsorted(self.knots, t, side="right") - 1, 0, len(self.series) - 1)
        local = 2 * (t - self.knots[piece]) / np.diff(self.knots)[piece] - 1
        terms = np.polynomial.chebyshev.chebvander(local, self.series.shape[1] - 1)
        return (terms.reshape(*np.shape(t), 1, self.series.shape[1]) @ self.series[piece])[..., 0, :]


def read(content: bytes, name: str) -> Stored:
    """gmsh runs whatever it does not recognise as a script, so it sees only a copy that starts as a mesh does."""
    if b"$EndElements" not in content or not re.search(rb"\$End\w+\s*$", content[-_TAIL:]):
        raise InputError("the file is cut short; save the mesh again")
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / "copy.msh").write_bytes(content)
        return _by_worker(copy, name)


def run_script(path: Path, content: bytes) -> Stored:
    """The mesh that gmsh would save from the script, with the true curves under its sides."""
    note = announce_script(path)
    with tempfile.TemporaryDirectory() as folder:
        source = path
        if any(found["exit"] for found in _STATEMENTS.finditer(content)):
            # Exit would end the worker with the mesh unread. In a copy, Abort ends only the script.
            (source := Path(folder) / "copy.geo").write_bytes(
                _STATEMENTS.sub(lambda m: _moved(m, path.parent), content)
            )
        stored = _by_worker(source, path.name)
    stored.remarks.notes.insert(0, note)
    return stored


def _moved(found: re.Match[bytes], folder: Path) -> bytes:
    if found["opens"]:
        return found["opens"] + b'"' + bytes(folder / found["file"].decode(errors="surrogateescape")) + b'"'
    return b"Abort;" if found["exit"] else found[0]


def _by_worker(source: Path, name: str) -> Stored:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "mesh.npz"
        command = [sys.executable, "-P", str(Path(__file__).with_name("gmsh_worker.py")), str(source), str(target)]
        try:
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS)
        except subprocess.TimeoutExpired:
            raise InputError(f"gmsh did not finish with it in {_SECONDS} s; ask for fewer cells") from None
        if done.returncode or not target.exists():
            said = done.stderr.decode(errors="replace").replace(str(source), name).strip().splitlines()
            stopped = "it crashed" if done.returncode else "it stopped, as an Exit in an included file makes it"
            raise InputError(f"gmsh cannot read it ({said[-1] if said else stopped:.200}); mend the file")
        with np.load(target) as arrays:
            contents = json.loads(str(arrays["contents"]))
            blocks = [
                Block(dimension, corners, order, arrays[f"nodes{n}"], names)
                if f"knots{n}" not in arrays
                else Block(
                    1,
                    2,
                    1,
                    arrays[f"nodes{n}"],
                    names,
                    {},
                    _Piecewise(arrays[f"knots{n}"], arrays[f"series{n}"]),
                    arrays[f"spans{n}"],
                )
                for n, (dimension, corners, order, names) in enumerate(contents["blocks"])
            ]
            remarks = Remarks(contents["notes"], contents["warnings"])
            return Stored(arrays["points"], blocks, remarks=remarks, numbered=contents["numbered"])
