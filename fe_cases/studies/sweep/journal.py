"""The finished points of a sweep, one line each, written as they come so that no interrupt can lose them."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any

from fe_cases.core import parallel
from fe_cases.core.problem import Problem
from fe_cases.core.release import VERSION
from fe_cases.formats.folder import Folder

_NAME = ".fe-cases-sweep.jsonl"
_NAMED_FILES = {  # how a mesh file of each kind names others that are part of it
    **dict.fromkeys((".geo", ".pvd", ".pvtu"), r'"([^"\n]+)"'),
    **dict.fromkeys((".xdmf", ".xmf"), r">\s*([^<>\n]+):/"),
    ".inp": r'(?i)input\s*=\s*"?([^",\n]*[^",\s])',
}
_LIBRARIES = ("numpy", "scipy", "gmsh", "dolfinx-solver-real", "fenics-dolfinx")


class Journal:
    """Records by fingerprint. With no folder it keeps nothing."""

    def __init__(self, folder: str | PathLike[str] | None) -> None:
        self._path = None if folder is None else Path(folder) / _NAME
        self.warnings: list[str] = []
        self.records: dict[str, Any] = {}
        if folder is not None:
            parallel.on_root(lambda: Folder(folder, "sweep").check(()))
            self.records = parallel.on_root(self._read)

    def add(self, key: str, record: dict[str, Any]) -> None:
        self.records[key] = record
        if self._path is None or not parallel.is_root():
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                file.write(_line(key, record))
        except OSError as error:
            self.warnings = [f"finished points could not be kept in {self._path.parent} ({error.strerror})"]

    def close(self) -> None:
        """Once a sweep is over, forget its misses: with more time or memory, another run may do better."""
        kept = {key: record for key, record in self.records.items() if record["converged"]}
        if self._path and parallel.is_root() and len(kept) < len(self.records):
            with suppress(OSError):
                self._path.write_text("".join(_line(*item) for item in kept.items()), "utf-8")

    def _read(self) -> dict[str, Any]:
        records = {}
        with suppress(OSError):
            for line in self._path.read_bytes().splitlines() if self._path else ():
                checksum, _, entry = line.partition(b" ")
                if checksum.decode("latin-1") == _digest(entry):
                    key, records[key] = json.loads(entry)
        return records


def fingerprint(problem: Problem, method: str, tolerance: float) -> str:
    """Of all that a point's numbers depend on."""
    keys = problem.to_dict()
    return _digest(json.dumps([keys, list(_contents(keys, set())), method, tolerance, VERSION, _libraries()]).encode())


def _line(key: str, record: dict[str, Any]) -> str:
    """It starts on a new line and has a checksum, so one that was cut short spoils no other."""
    entry = json.dumps([key, record])
    return f"\n{_digest(entry.encode())} {entry}"


def _contents(value: Any, seen: set[str]) -> Iterator[str]:
    """A checksum of each file that the input names. A problem holds their full paths."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _contents(item, seen)
    elif isinstance(value, str) and Path(value).is_absolute():
        with suppress(OSError, ValueError, RuntimeError):
            if (path := Path(value)).is_file() and str(path.resolve()) not in seen:
                seen.add(str(path.resolve()))
                status = path.stat()
                yield _content(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
                if pattern := _NAMED_FILES.get(path.suffix.lower()):
                    names = re.findall(pattern, path.read_text("utf-8", "replace"))
                    yield from _contents([str(path.parent / name) for name in names], seen)


@lru_cache(maxsize=256)
def _content(path: Path, *stamp: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _libraries() -> list[str]:
    return [found.version for name in _LIBRARIES for found in metadata.distributions(name=name)]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
