"""Rows under named columns: curves for plots, and the tables that people read."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any, Self

import numpy as np

from fe_cases.core.arrays import Array


@dataclass(frozen=True)
class Table:
    """A cell is a number, a text or None. `table["name"]` is a column."""

    columns: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]

    @classmethod
    def from_rows(cls, columns: Iterable[str], rows: Iterable[Iterable[Any]]) -> Self:
        return cls(tuple(columns), tuple(tuple(map(_cell, row)) for row in rows))

    @classmethod
    def from_columns(cls, columns: Mapping[str, Iterable[Any]]) -> Self:
        return cls.from_rows(columns, zip(*columns.values(), strict=True))

    def __getitem__(self, column: str) -> Array:
        if column not in self.columns:
            raise KeyError(f"no column {column!r}; the table has {', '.join(self.columns)}")
        cells = [row[self.columns.index(column)] for row in self.rows]
        return np.array(cells, dtype=object if any(isinstance(cell, str) for cell in cells) else float)

    def to_dict(self) -> dict[str, Any]:
        return {"columns": list(self.columns), "rows": [list(row) for row in self.rows]}

    def _repr_html_(self) -> str:
        head = "".join(f"<th>{escape(name)}</th>" for name in self.columns)
        body = "".join("<tr>" + "".join(f"<td>{escape(text(c))}</td>" for c in row) + "</tr>" for row in self.rows)
        return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def text(cell: Any) -> str:
    """A cell as people read it."""
    return "" if cell is None else f"{cell:.7g}" if isinstance(cell, float) else str(cell)


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic | np.ndarray) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
