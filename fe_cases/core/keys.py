"""Dotted keys into a case's tables and lists, as `--set` and `--vary` give them."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from fe_cases.core.errors import InputError


def assigned(table: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the table with the changes made. Missing tables on the way are created."""
    root = deepcopy(dict(table))
    for key, value in changes.items():
        *path, last = key.strip().split(".")
        node: Any = root
        for part in path:
            slot = _slot(node, part, key)
            node = node.setdefault(slot, {}) if isinstance(node, dict) else node[slot]
        node[_slot(node, last, key)] = deepcopy(value)
    return root


def _slot(node: Any, part: str, key: str) -> Any:
    if isinstance(node, dict):
        return part if part in node else next((known for known in node if known.lower() == part.lower()), part)
    if not isinstance(node, list):
        raise InputError(f"{key}: {part!r} cannot be set inside the plain value {node!r:.60}")
    if not (part.isdecimal() and len(part) < 10 and int(part) < len(node)):
        raise InputError(f"{key}: the list has {len(node)} items, numbered from 0, and no item {part!r}")
    return int(part)
