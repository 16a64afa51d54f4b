"""A solution sampled for pictures and VTU files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from fe_cases.core.arrays import Array

_VTK_TYPES = {2: 3, 3: 5, 4: 9}  # line, triangle, quadrilateral
_LAST_TAG = b"</VTKFile>"


@dataclass(frozen=True)
class Field:
    """Lines, triangles or quadrilaterals in the plane, with scalars and vectors at their points."""

    points: Array
    cells: Array
    data: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def on_grid(cls, x: Array, y: Array, **data: Array) -> Self:
        """From arrays over a structured grid, indexed [i, j]. Cells that touch a NaN are left out."""
        index = np.arange(x.size).reshape(x.shape)
        cells = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)
        flat = {name: values.reshape(x.size, *values.shape[2:]) for name, values in data.items()}
        for values in flat.values():
            cells = cells[np.isfinite(values.reshape(x.size, -1)).all(axis=1)[cells].all(axis=1)]
        return cls(np.column_stack([x.ravel(), y.ravel()]), cells, flat)

    @classmethod
    def of_lines(cls, lines: list[Array] | Array) -> Self:
        """From polylines, each an array of points."""
        if isinstance(lines, np.ndarray):
            points, lengths = lines.reshape(-1, 2), np.full(len(lines), lines.shape[1] if len(lines) else 0)
        else:
            points, lengths = np.concatenate([np.empty((0, 2)), *lines]), np.array(list(map(len, lines)), int)
        starts = np.delete(np.arange(len(points)), np.cumsum(lengths[lengths > 0]) - 1)
        return cls(points, np.column_stack([starts, starts + 1]))

    @classmethod
    def joined(cls, pieces: Sequence["Field"]) -> Self:
        """From fields with cells of one kind and the same arrays."""
        starts = np.cumsum([0, *(len(piece.points) for piece in pieces)])
        return cls(
            np.concatenate([piece.points for piece in pieces]),
            np.concatenate([piece.cells + start for piece, start in zip(pieces, starts, strict=False)]),
            {name: np.concatenate([piece.data[name] for piece in pieces]) for name in pieces[0].data},
        )

    def to_pyvista(self) -> Any:
        import pyvista

        cells = {_VTK_TYPES[self.cells.shape[1]]: self.cells}
        mesh = (
            pyvista.UnstructuredGrid(cells, _in_space(self.points)) if len(self.cells) else pyvista.UnstructuredGrid()
        )
        for name, values in self.data.items():
            mesh.point_data[name] = _in_space(values) if values.ndim == 2 else values
        return mesh


def save_grid(grid: Any, path: Path) -> None:
    """A pyvista mesh as a VTU file."""
    grid.save(path)
    # VTK does not raise on a full disk.
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2 * len(_LAST_TAG), 0))
        if _LAST_TAG not in file.read():
            raise OSError("the file was cut short; is the disk full?")


def _in_space(vectors: Array) -> Array:
    return np.column_stack([vectors, np.zeros(len(vectors))])
