"""report.html: one file that opens offline."""

import json
import re
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment

from fe_cases.core.table import text
from fe_cases.figures.page import Page

_ROWS = 200  # of a long table; its CSV file has them all


def report(page: Page, pictures: Mapping[str, tuple[str, bytes]]) -> str:
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["cell"] = text
    return environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8")).render(
        page=page,
        rows=_ROWS,
        pictures=[(title, b64encode(png).decode()) for title, png in pictures.values()],
        input="\n".join(f"{key} = {_toml(value)}" for key, value in page.record.get("input", {}).items()),
        versions=page.record.get("versions", {}),
    )


def _toml(value: Any) -> str:
    """A value as a case file has it, so that the report's input can be pasted into one."""
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else json.dumps(key) for key in value)
        return "{ " + ", ".join(f"{k} = {_toml(v)}" for k, v in zip(keys, value.values(), strict=True)) + " }"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
    return json.dumps(value, ensure_ascii=False)
