"""report.html: one file that opens offline."""

import re
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from jinja2 import Environment

from fe_cases.core.table import Table, text
from fe_cases.figures.page import Page

_ROWS = 200  # of a long table; its CSV file has them all
_FAULTS = ("MISS", "FAILED", "NOT CONVERGED", "NO")  # a row with one of these stands out
_CONCLUSIONS = {"converge": "finest", "verify": "papers"}  # last on a terminal, where the eye is, and first here


def report(page: Page, pictures: Mapping[str, tuple[str, bytes]]) -> str:
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["cells"] = _cells
    conclusion = _CONCLUSIONS.get(page.command)
    return environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8")).render(
        page=page,
        later=[name for name in page.summary if conclusion and name != conclusion],
        limit=_ROWS,
        faults=_FAULTS,
        pictures=[(title, b64encode(png).decode()) for title, png in pictures.values()],
        input=_case_file(page.record.get("input", {})),
        versions=page.record.get("versions", {}),
    )


def _cells(table: Table, limit: int | None) -> tuple[list[str], list[list[str]]]:
    """The columns that are not empty, as texts."""
    rows = [list(map(text, row)) for row in table.rows[:limit]]
    kept = [i for i in range(len(table.columns)) if any(row[i] for row in rows)]
    return [table.columns[i] for i in kept], [[row[i] for i in kept] for row in rows]


def _case_file(keys: Mapping[str, Any]) -> str:
    """The input as TOML that can be pasted into a file. tomli-w gives each number a line, so its lists are joined."""
    numbers = re.compile(r"\[\n((?: +[-+.\de]+,\n)+) *\]")
    return numbers.sub(lambda found: f"[{' '.join(found[1].split()).rstrip(',')}]", tomli_w.dumps(keys))
