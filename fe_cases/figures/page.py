"""What a command has to say, in one form that the terminal, a notebook and `--out` all read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any, Protocol

from fe_cases.core.remarks import printable
from fe_cases.core.table import Table, text
from fe_cases.figures.text_table import table_lines


class Figure(Protocol):
    @property
    def title(self) -> str: ...

    def png(self) -> bytes: ...


@dataclass(frozen=True)
class Page:
    """`record` is the JSON. `summary` is for people; `tables` go to CSV files. The costly parts are made on demand."""

    command: str
    title: str
    status: str
    passed: bool
    record: dict[str, Any]
    summary: dict[str, Table]
    tables: dict[str, Table] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    figures: Callable[[], Mapping[str, Figure]] = dict
    fields: Callable[[], Mapping[str, Any]] = dict
    files: Callable[[], Mapping[str, str | Callable[[Path], object]]] = dict

    def to_text(self, width: int = 400, remarks: bool = True) -> str:
        lines = [f"{self.title}: {self.status}"]
        for number, (name, shown) in enumerate(self.summary.items()):
            lines += ["", printable(name.replace("_", " "))] if number else [""]
            rows = [[printable(text(cell)) for cell in row] for row in (shown.columns, *shown.rows)]
            lines += table_lines(rows, width)
        return "\n".join([*lines, *(map(printable, self.remarks()) if remarks else ())])

    def to_html(self) -> str:
        tables = "".join(table._repr_html_() for table in self.summary.values())
        remarks = "".join(f"<p>{escape(remark)}</p>" for remark in self.remarks())
        return f"<p><b>{escape(self.title)}</b>: {escape(self.status)}</p>{tables}{remarks}"

    def remarks(self) -> list[str]:
        return [*(f"note: {note}" for note in self.notes), *(f"warning: {warning}" for warning in self.warnings)]
