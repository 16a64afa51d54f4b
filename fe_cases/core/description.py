"""The keys of a problem as `help` shows them, from the descriptions beside their types."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any, get_args

from pydantic.fields import FieldInfo

from fe_cases.core.model import Model, repeats
from fe_cases.core.repeat import Repeated

_WIDTH = 100
_INDENT = " " * 6
_LAST = ("quantities", "parameters", "probe_lines")  # they are inherited, and so would come first


def described(table: type[Model]) -> str:
    """Every key with its unit, default and meaning. Those of an inner table follow it, after a dot."""
    lines = ["Keys, with [units] and defaults. Tables are dicts, and a point is [x, y]."]
    for name, field in sorted(keys_of(table), key=lambda item: item[0].partition(".")[0] in _LAST):
        unit = f" [{unit_of(field)}]" if unit_of(field) else ""
        lines += [
            f"  {name}{unit}{_default(field)}",
            *textwrap.wrap(field.description or "", _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT),
        ]
    return "\n".join(lines)


def keys_of(table: type[Model], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """By dotted name."""
    for name, field in table.model_fields.items():
        yield prefix + name, field
        for inner in _tables_in(field.annotation):
            yield from keys_of(inner, f"{prefix}{name}.")
    if repeats(table):
        yield from keys_of(Repeated, prefix)


def unit_of(field: FieldInfo) -> str:
    return str(field.json_schema_extra["unit"]) if isinstance(field.json_schema_extra, dict) else ""


def _tables_in(annotation: Any) -> Iterator[type[Model]]:
    if isinstance(annotation, type) and issubclass(annotation, Model):
        yield annotation
    for inner in get_args(annotation):
        yield from _tables_in(inner)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return ", required"
    return (
        ""
        if field.default_factory or isinstance(field.default, Model) or field.default in (None, ())
        else f" = {json.dumps(field.default)}"
    )
