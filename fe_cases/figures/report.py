"""report.html: one file that opens offline."""

import json
import re
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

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
        input="\n".join(f"{key} = {_toml(value)}" for key, value in page.record.get("input", {}).items()),
        versions=page.record.get("versions", {}),
    )


def _cells(table: Table, limit: int | None) -> tuple[list[str], list[list[str]]]:
    """The columns that are not empty, as texts."""
    rows = [list(map(text, row)) for row in table.rows[:limit]]
    kept = [i for i in range(len(table.columns)) if any(row[i] for row in rows)]
    return [table.columns[i] for i in kept], [[row[i] for i in kept] for row in rows]


def _toml(value: Any) -> str:
    """A value as a case file has it, so that the report's input can be pasted into one."""
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key) for key in value)
        return "{ " + ", ".join(f"{k} = {_toml(v)}" for k, v in zip(keys, value.values(), strict=True)) + " }"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
