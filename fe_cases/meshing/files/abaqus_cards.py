"""The syntax of an Abaqus input file: keyword lines with their rows, and the names of its element types."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from fe_cases.core import limits
from fe_cases.core.errors import InputError
from fe_cases.formats.text import read_text
from fe_cases.meshing.files.stored import HAS_VOLUMES

type Kind = tuple[int, int, int, int]  # the dimension, the corners, the order of a side, and the nodes

_FACE = re.compile(r"(?:CPS|CPEG?|CG?AX|DCC?2D|DCC?AX|AC2D|ACAX|EMC2D|WARP2D|M3D|R3D|STRI|DS|S)([34689])\w*")
_LINE = re.compile(r"(?:T[23]D|DCC?1D|R2D|RAX)([23])\w*|B[23]([123])\w*")
_VOLUME = re.compile(r"(?:DCC?|C|AC|EMC)3D(\d+)\w*")
_MAY_INCLUDE = ("INCLUDE", "NODE", "ELEMENT")
_DEEPEST = 10  # files that include each other


@dataclass
class Card:
    """A keyword line and its rows of data."""

    place: str
    keyword: str
    options: dict[str, str]
    rows: list[list[str]] = field(default_factory=list)


def read_cards(path: Path, depth: int = 0) -> list[Card]:
    if depth > _DEEPEST:
        raise InputError(f"its files include each other over {_DEEPEST} deep")
    cards = [Card(path.name, "", {})]
    for number, line in enumerate(map(str.strip, read_text(path, limits.MESH_BYTES).splitlines()), start=1):
        if not line or line.startswith("**"):
            continue
        items = [item.strip() for item in line.rstrip(", ").split(",")]
        if line.startswith("*"):
            cards.append(Card(f"line {number} of {path.name}", " ".join(items.pop(0)[1:].upper().split()), {}))
        elif cards[-1].rows or "=" not in line:  # else the keyword line goes on here
            cards[-1].rows.append(items)
            continue
        options = {key.strip().upper(): value.strip().strip('"') for key, _, value in (i.partition("=") for i in items)}
        cards[-1].options |= options
        if "INPUT" in options and cards[-1].keyword in _MAY_INCLUDE:
            if cards[-1].keyword == "INCLUDE":
                cards.pop()
            rest, *included = read_cards(path.parent / options["INPUT"], depth + 1)
            cards[-1].rows += rest.rows
            cards += included
    return cards


def kind_of(name: str) -> Kind:
    if found := _FACE.fullmatch(name):
        nodes = int(found[1])
        return 2, 3 if nodes in (3, 6) else 4, 1 + (nodes > 4), nodes
    if found := _LINE.fullmatch(name):
        return 1, 2, 1, int(found[1]) if found[1] else 2 + (found[2] == "2")
    if _VOLUME.fullmatch(name):
        raise InputError(HAS_VOLUMES)
    raise InputError(f"elements of type {name} are not supported; use plane triangles or quadrilaterals")
