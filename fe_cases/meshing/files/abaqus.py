"""The mesh of an Abaqus or CalculiX input file: nodes, elements, sets and surfaces, in parts and instances or flat.

meshio knows few of the plane elements, and gives a set to the wrong block of cells.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks
from fe_cases.formats.text import read_text
from fe_cases.meshing.files.stored import Block, Stored

type _Kind = tuple[int, int, int, int]  # the dimension, the corners, the order of a side, and the nodes
type _Label = tuple[str, int]  # the instance, and the number in it

_FACE = re.compile(r"(?:CPS|CPEG?|CG?AX|DCC?2D|DCC?AX|AC2D|ACAX|EMC2D|WARP2D|M3D|R3D|STRI|DS|S)([34689])\w*")
_LINE = re.compile(r"(?:T[23]D|DCC?1D|R2D|RAX)([23])\w*|B[23]([123])\w*")
_VOLUME = re.compile(r"(?:DCC?|C|AC|EMC)3D(\d+)\w*")
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM")  # they make or move nodes and elements
_MAY_INCLUDE = ("INCLUDE", "NODE", "ELEMENT")
_DEEPEST = 10  # files that include each other


@dataclass
class _Card:
    """A keyword line and its rows of data."""

    place: str
    keyword: str
    options: dict[str, str]
    rows: list[list[str]] = field(default_factory=list)


def read(path: Path) -> Stored:
    model, parts = _Model(), dict[str, list[_Card]]()
    part: list[_Card] | None = None
    for card in _cards(path, 0):
        if card.keyword == "PART":
            part = parts[card.options.get("NAME", "").upper()] = []
        elif card.keyword == "END PART":
            part = None
        elif part is not None:
            part.append(card)
        else:
            for each in [card, *parts.get(card.options.get("PART", "").upper(), ())]:
                model.take(each)
    if not model.instances:  # a part that is exported alone has no assembly
        for name, cards in parts.items():
            for card in [_Card(path.name, "INSTANCE", {"NAME": name}), *cards]:
                model.take(card)
    return model.stored()


def _cards(path: Path, depth: int) -> list[_Card]:
    if depth > _DEEPEST:
        raise InputError(f"its files include each other over {_DEEPEST} deep")
    cards = [_Card(path.name, "", {})]
    for number, line in enumerate(map(str.strip, read_text(path, limits.MESH_BYTES).splitlines()), start=1):
        if not line or line.startswith("**"):
            continue
        items = [item.strip() for item in line.rstrip(", ").split(",")]
        if line.startswith("*"):
            cards.append(_Card(f"line {number} of {path.name}", " ".join(items.pop(0)[1:].upper().split()), {}))
        elif cards[-1].rows or "=" not in line:  # else the keyword line goes on here
            cards[-1].rows.append(items)
            continue
        options = {key.strip().upper(): value.strip().strip('"') for key, _, value in (i.partition("=") for i in items)}
        cards[-1].options |= options
        if "INPUT" in options and cards[-1].keyword in _MAY_INCLUDE:
            if cards[-1].keyword == "INCLUDE":
                cards.pop()
            rest, *included = _cards(path.parent / options["INPUT"], depth + 1)
            cards[-1].rows += rest.rows
            cards += included
    return cards


class _Model:
    """What the cards have defined so far."""

    def __init__(self) -> None:
        self.instances: list[str] = []
        self._instance, self._placement = "", list[list[str]]()
        self._nodes: dict[_Label, Array] = {}
        self._elements: dict[_Label, tuple[_Kind, list[_Label]]] = {}
        self._sets: dict[str, dict[str, list[_Label]]] = {"NSET": {}, "ELSET": {}}
        self._surfaces: dict[str, list[list[_Label]]] = {}
        self._spellings: dict[str, str] = {}
        self._remarks = Remarks()

    def take(self, card: _Card) -> None:
        if card.keyword in _GENERATORS and card.rows:
            raise InputError(
                f"*{card.keyword} at {card.place} is not supported; export the mesh with every node listed"
            )
        try:
            match card.keyword:
                case "INSTANCE":
                    self._instance, self._placement = card.options["NAME"].upper(), card.rows
                    self.instances.append(self._instance)
                case "END INSTANCE":
                    self._instance, self._placement = "", []
                case "NODE":
                    self._take_nodes(card)
                case "ELEMENT":
                    self._take_elements(card)
                case "NSET" | "ELSET":
                    self._add(card, card.keyword, [label for row in card.rows for label in self._members(card, row)])
                case "SURFACE":
                    self._take_surface(card)
        except InputError as error:
            raise InputError(f"*{card.keyword} at {card.place}: {error}") from None
        except (ValueError, KeyError, IndexError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
            raise InputError(f"*{card.keyword} at {card.place} cannot be read ({cause:.100})") from None

    def _take_nodes(self, card: _Card) -> None:
        if card.options.get("SYSTEM", "R").upper() != "R":
            raise InputError("only rectangular coordinates are supported")
        labels = [(self._instance, int(row[0])) for row in card.rows]
        points = np.array([_point(row[1:]) for row in card.rows]).reshape(-1, 3)
        self._nodes |= dict(zip(labels, _placed(points, self._placement), strict=True))
        self._add(card, "NSET", labels)

    def _take_elements(self, card: _Card) -> None:
        kind = _kind(name := card.options["TYPE"].upper())
        axial = f"its elements {name} are axisymmetric, but the problem is solved as a plane one"
        if "AX" in name and axial not in self._remarks.warnings:
            self._remarks.warnings.append(axial)
        rows = np.array([item for row in card.rows for item in row], dtype=np.int64).reshape(-1, 1 + kind[3]).tolist()
        for number, *nodes in rows:
            ends = [nodes[0], nodes[-1]] if kind[0] == 1 else nodes
            self._elements[self._instance, number] = kind, [(self._instance, node) for node in ends]
        self._add(card, "ELSET", [(self._instance, row[0]) for row in rows])

    def _take_surface(self, card: _Card) -> None:
        kind = card.options.get("TYPE", "ELEMENT").upper()
        if kind == "NODE":
            nodes = [label for row in card.rows for label in self._labels("NSET", row[0], self._instance)]
            self._sets["NSET"].setdefault(self._spelling(card.options["NAME"]), []).extend(nodes)
        for members, *face in card.rows if kind == "ELEMENT" else ():
            if not (found := re.fullmatch(r"[SE]([1-4])", "".join(face).upper())):
                raise InputError("each row needs a face such as S1; or give the edge as a node set")
            for (_, corners, _, _), nodes in map(
                self._elements.__getitem__, self._labels("ELSET", members, self._instance)
            ):
                side = [nodes[int(found[1]) - 1], nodes[int(found[1]) % corners]]
                self._surfaces.setdefault(self._spelling(card.options["NAME"]), []).append(side)

    def _members(self, card: _Card, row: list[str]) -> Iterator[_Label]:
        instance = card.options.get("INSTANCE", self._instance).upper()
        if "GENERATE" in card.options:
            first, last, step = [*map(int, row), 1][:3]
            if last - first > limits.UNKNOWNS:
                raise InputError(f"it generates over {limits.UNKNOWNS:,} numbers")
            yield from ((instance, number) for number in range(first, last + 1, step))
        else:
            yield from (label for item in row if item for label in self._labels(card.keyword, item, instance))

    def _labels(self, kind: str, item: str, instance: str) -> list[_Label]:
        """Of a number or of a set, either of which may come after the name of an instance and a dot."""
        owner, _, name = item.strip('"').rpartition(".")
        instance, name = (owner.upper(), name) if owner.upper() in self.instances else (instance, item.strip('"'))
        if name.isdecimal():
            return [(instance, int(name))]
        return [label for label in self._sets[kind][self._spelling(name)] if instance in ("", label[0])]

    def _add(self, card: _Card, kind: str, labels: list[_Label]) -> None:
        if card.keyword == "NSET" and "ELSET" in card.options:
            elements = self._labels("ELSET", card.options["ELSET"], self._instance)
            labels = [node for element in elements for node in self._elements[element][1]]
        if kind in card.options:
            self._sets[kind].setdefault(self._spelling(card.options[kind]), []).extend(labels)

    def _spelling(self, name: str) -> str:
        """Abaqus ignores letter case. A name keeps that of its first use."""
        return self._spellings.setdefault(name.upper(), name)

    def stored(self) -> Stored:
        index = {label: number for number, label in enumerate(self._nodes)}

        def numbered(rows: list[list[_Label]]) -> Array:
            try:
                return np.array([[index[node] for node in row] for row in rows], dtype=np.int64)
            except KeyError as error:
                raise InputError(
                    f"node {error.args[0][1]} is used, and is not defined; export the mesh again"
                ) from None

        blocks = [Block(1, 2, 1, numbered(sides), [name]) for name, sides in self._surfaces.items()]
        for names, members in [([], list(self._elements)), *(([n], own) for n, own in self._sets["ELSET"].items())]:
            elements = [self._elements[label] for label in members if label in self._elements]
            for kind in dict.fromkeys(kind for kind, _ in elements):
                blocks.append(Block(*kind[:3], numbered([nodes for own, nodes in elements if own == kind]), names))
        # Abaqus/CAE gives a set of cells a set of all their nodes too, under the same name.
        areas = {name for block in blocks if block.dimension == 2 for name in block.names}
        node_sets = {
            name: np.array([index[n] for n in own if n in index], int) for name, own in self._sets["NSET"].items()
        }
        filled = {
            name
            for name in areas & set(node_sets)
            if all(np.isin(b.nodes, node_sets[name]).all() for b in blocks if name in b.names)
        }
        points = np.array(list(self._nodes.values())).reshape(-1, 3)
        return Stored(
            points, blocks, {n: own for n, own in node_sets.items() if n not in filled}, remarks=self._remarks
        )


def _kind(name: str) -> _Kind:
    if found := _FACE.fullmatch(name):
        nodes = int(found[1])
        return 2, 3 if nodes in (3, 6) else 4, 1 + (nodes > 4), nodes
    if found := _LINE.fullmatch(name):
        return 1, 2, 1, int(found[1]) if found[1] else 2 + (found[2] == "2")
    if _VOLUME.fullmatch(name):
        raise InputError("the mesh is not planar: it has volumes; give a two-dimensional one")
    raise InputError(f"elements of type {name} are not supported; use plane triangles or quadrilaterals")


def _point(items: list[str]) -> list[float]:
    """An empty or missing coordinate is 0."""
    return [float(item.upper().replace("D", "E") or 0) for item in [*items, "", "", ""][:3]]


def _placed(points: Array, placement: list[list[str]]) -> Array:
    """An instance is moved by its first row, and then turned by its second: two points of an axis, and degrees."""
    points = points + (_point(placement[0]) if placement else 0)
    for row in placement[1:2]:
        from scipy.spatial.transform import Rotation

        start, end = np.array(_point(row[:3])), np.array(_point(row[3:6]))
        turn = Rotation.from_rotvec((end - start) / np.linalg.norm(end - start) * float(row[6]), degrees=True)
        points = start + turn.apply(points - start)
    return points
