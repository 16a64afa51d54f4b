"""The mesh of an Abaqus or CalculiX input file: nodes, elements, sets and surfaces, in parts and instances or flat.

meshio knows few of the plane elements, and gives a set to the wrong block of cells.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.regions import ALL
from fe_cases.meshing.files.abaqus_cards import Card, Kind, kind_of, read_cards
from fe_cases.meshing.files.abaqus_placement import in_system, placed, point_of
from fe_cases.meshing.files.stored import Block, Stored

type _Label = tuple[str, int]  # the instance, and the number in it
type _Name = tuple[str, str]  # the instance, which is empty outside one, and a name in it. Abaqus ignores letter case.

_SIDE = re.compile(r"([SE][1-4])?")
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")  # they make or move nodes and elements
_ASSEMBLY = "Assembly"  # stands before a name that is in no instance, where it must be told from one that is


def read(path: Path) -> Stored:
    model, parts = _Model(), dict[str, list[Card]]()
    part: list[Card] | None = None
    for card in read_cards(path):
        if card.keyword == "PART":
            part = parts[card.options.get("NAME", "").upper()] = []
        elif card.keyword == "END PART":
            part = None
        elif part is not None:
            part.append(card)
        else:
            if card.keyword == "INSTANCE" and card.options.get("PART", "").upper() not in parts:
                raise InputError(f"*INSTANCE at {card.place} names no part of this file; export the whole model")
            for each in [card, *parts.get(card.options.get("PART", "").upper(), ())]:
                model.take(each)
    if part is not None or model.is_in_instance:
        raise InputError("the file is cut short: a part or an instance has no end; export the mesh again")
    if not model.instances:  # a part that is exported alone has no assembly
        for name, cards in parts.items():
            for card in [Card(path.name, "INSTANCE", {"NAME": name, "PART": name}), *cards]:
                model.take(card)
    model.take_surfaces()
    return model.stored()


@contextmanager
def _reading(card: Card) -> Iterator[None]:
    """A fault inside it is reported with the place of this card."""
    try:
        yield
    except InputError as error:
        raise InputError(f"*{card.keyword} at {card.place}: {error}") from None
    except (ValueError, KeyError, IndexError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"*{card.keyword} at {card.place} cannot be read ({cause:.100})") from None


class _Model:
    """What the cards have defined so far."""

    def __init__(self) -> None:
        self.instances: dict[str, str] = {}  # the part of each
        self._instance, self._placement, self._system = "", list[list[str]](), list[list[str]]()
        self._nodes: dict[_Label, Array] = {}
        self._elements: dict[_Label, tuple[Kind, list[_Label]]] = {}
        self._sets: dict[str, dict[_Name, list[_Label]]] = {"NSET": {}, "ELSET": {}}
        self._surfaces: dict[_Name, list[list[_Label]]] = {}
        self._unusable: dict[_Name, str] = {}
        self._spellings = {"": _ASSEMBLY}  # a name keeps the letter case of its first use
        self._waiting: list[tuple[str, Card]] = []  # surfaces, each with its instance
        self._remarks = Remarks()

    @property
    def is_in_instance(self) -> bool:
        return bool(self._instance)

    def take(self, card: Card) -> None:
        if card.keyword in _GENERATORS and card.rows:
            raise InputError(
                f"*{card.keyword} at {card.place} is not supported; export the mesh with every node listed"
            )
        with _reading(card):
            match card.keyword:
                case "INSTANCE":
                    self._instance, self._placement, self._system = self._key(card.options["NAME"])[1], card.rows, []
                    self.instances[self._instance] = card.options["PART"].upper()
                case "END INSTANCE":
                    self._instance, self._placement, self._system = "", [], []
                case "SYSTEM":
                    self._system = card.rows
                case "NODE":
                    self._take_nodes(card)
                case "ELEMENT":
                    self._take_elements(card)
                case "NSET" | "ELSET":
                    self._add(card, card.keyword, [label for row in card.rows for label in self._members(card, row)])
                case "SURFACE":
                    self._waiting.append((self._instance, card))

    def take_surfaces(self) -> None:
        """They come last, since one may stand before the elements and the sets that it is made of."""
        for instance, card in self._waiting:
            self._instance = instance
            with _reading(card):
                self._take_surface(card)

    def _take_nodes(self, card: Card) -> None:
        if card.options.get("SYSTEM", "R").upper() != "R":
            raise InputError("only rectangular coordinates are supported")
        labels = [(self._instance, int(row[0])) for row in card.rows]
        points = np.array([point_of(row[1:]) for row in card.rows]).reshape(-1, 3)
        self._nodes |= dict(zip(labels, placed(in_system(points, self._system), self._placement), strict=True))
        self._add(card, "NSET", labels)

    def _take_elements(self, card: Card) -> None:
        kind = kind_of(name := card.options["TYPE"].upper())
        axial = f"its elements {name} are axisymmetric, but the problem is solved as a plane one"
        if "AX" in name and axial not in self._remarks.warnings:
            self._remarks.warnings.append(axial)
        rows: list[list[int]] = []
        for row in card.rows:  # a long one goes on in the next line
            if not rows or len(rows[-1]) > kind[3]:
                rows.append([])
            rows[-1] += map(int, row)
        for number, *nodes in rows:
            if len(nodes) != kind[3]:
                raise InputError(f"element {number} should have {kind[3]} nodes, as one of type {name} does")
            ends = [nodes[0], nodes[-1]] if kind[0] == 1 else nodes
            self._elements[self._instance, number] = kind, [(self._instance, node) for node in ends]
        self._add(card, "ELSET", [(self._instance, row[0]) for row in rows])

    def _take_surface(self, card: Card) -> None:
        """One that is not made of sides does no harm until a case names it."""
        kind, key = card.options.get("TYPE", "ELEMENT").upper(), self._key(card.options["NAME"])
        faces = ["".join(row[1:2]).upper() for row in card.rows]
        if kind == "NODE":
            nodes = [label for row in card.rows for label in self._labels("NSET", row[0], self._instance)]
            self._sets["NSET"].setdefault(key, []).extend(nodes)
        elif kind != "ELEMENT" or {"COMBINE", "CROP"} & set(card.options) or not all(map(_SIDE.fullmatch, faces)):
            self._unusable[key] = (
                f"is a surface, at {card.place}, that lists no faces such as S1; give it as a node set"
            )
        else:
            for row, face in zip(card.rows, faces, strict=True):
                elements = self._labels("ELSET", row[0], self._instance)
                self._surfaces.setdefault(key, []).extend(self._sides(elements, face))

    def _sides(self, elements: list[_Label], face: str) -> list[list[_Label]]:
        """With no face given, those that no other element shares."""
        if face:
            return [self._sides_of(element)[int(face[1]) - 1] for element in elements]
        return [side for element in elements for side in self._sides_of(element) if self._uses[frozenset(side)] == 1]

    def _sides_of(self, element: _Label) -> list[list[_Label]]:
        if element not in self._elements:
            raise InputError(f"element {element[1]} is not defined")
        (_, corners, _, _), nodes = self._elements[element]
        return [[nodes[side], nodes[(side + 1) % corners]] for side in range(corners)]

    @cached_property
    def _uses(self) -> Counter[frozenset[_Label]]:
        """How many cells have each side. Only surfaces ask, and by then every element is known."""
        cells = (element for element, (kind, _) in self._elements.items() if kind[0] == 2)
        return Counter(frozenset(side) for cell in cells for side in self._sides_of(cell))

    def _members(self, card: Card, row: list[str]) -> Iterator[_Label]:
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
        if (instance, name.upper()) not in self._sets[kind]:
            raise InputError(f"the set {item} is not defined before it")
        return self._sets[kind][instance, name.upper()]

    def _add(self, card: Card, kind: str, labels: list[_Label]) -> None:
        if card.keyword == "NSET" and "ELSET" in card.options:
            elements = self._labels("ELSET", card.options["ELSET"], self._instance)
            labels = [node for element in elements for node in self._elements[element][1]]
        if kind in card.options:
            self._sets[kind].setdefault(self._key(card.options[kind]), []).extend(labels)

    def _key(self, name: str) -> _Name:
        self._spellings.setdefault(name.upper(), name)
        return self._instance, name.upper()

    def _names(self) -> tuple[dict[_Name, list[str]], dict[str, str]]:
        """What a case may call each set and surface, and why it may not use some other names.

        Abaqus/CAE has a Set-1 in every part and in the assembly. A name alone will do only where it means one thing: a
        set of one part, in all its instances.
        """
        keys: dict[str, dict[_Name, None]] = {}
        meanings: dict[str, dict[str, set[object]]] = {}
        tables: dict[str, Mapping[_Name, Iterable[object]]] = {**self._sets, "": dict.fromkeys(self._unusable, ())}
        tables["SURFACE"] = {key: map(tuple, sides) for key, sides in self._surfaces.items()}
        for kind, table in tables.items():
            for (instance, name), members in table.items():
                keys.setdefault(name, {})[instance, name] = None
                meaning = meanings.setdefault(name, {}).setdefault(self.instances.get(instance, ""), set())
                meaning.update((kind, member) for member in members)
        names, unusable = dict[_Name, list[str]](), {}
        for name, own in keys.items():
            short, full = self._spellings[name], {key: ".".join(map(self._spellings.__getitem__, key)) for key in own}
            if len(set(map(frozenset, meanings[name].values()))) == 1:
                names |= {key: [short, *[full[key]] * bool(key[0])] for key in own}
            else:
                names |= {key: [full[key]] for key in own}
                unusable[short] = f"{short!r} means different things; write {' or '.join(map(repr, full.values()))}"
        return names, unusable | {n: f"{n!r} {why}" for key, why in self._unusable.items() for n in names[key]}

    def stored(self) -> Stored:
        index = {label: number for number, label in enumerate(self._nodes)}

        def numbered(rows: list[list[_Label]]) -> Array:
            try:
                return np.array([[index[node] for node in row] for row in rows], dtype=np.int64)
            except KeyError as error:
                raise InputError(
                    f"node {error.args[0][1]} is used, and is not defined; export the mesh again"
                ) from None

        def blocks_of(members: list[_Label], names: list[str]) -> list[Block]:
            elements = [self._elements[label] for label in members if label in self._elements]
            return [
                Block(*kind[:3], numbered([nodes for own, nodes in elements if own == kind]), names)
                for kind in dict.fromkeys(kind for kind, _ in elements)
            ]

        names, unusable = self._names()
        blocks = [Block(1, 2, 1, numbered(sides), names[key]) for key, sides in self._surfaces.items()]
        taken = {name for _, name in names}
        for instance in ["", *self.instances]:
            own = [self._spellings[instance]] * (bool(instance) and instance not in taken)
            blocks += blocks_of([label for label in self._elements if label[0] == instance], own)
        cells = {key: blocks_of(members, names[key]) for key, members in self._sets["ELSET"].items()}
        node_sets: dict[str, Array] = {}
        for key, members in self._sets["NSET"].items():
            nodes = np.array([index[node] for node in members if node in index], int)
            # Abaqus/CAE gives a set of cells a set of all their nodes too, under the same name.
            areas = [block for block in cells.get(key, ()) if block.dimension == 2]
            filled = areas and all(np.isin(block.nodes, nodes).all() for block in areas)
            # And a set of every node that is called "all" must not take that word from the outer edges.
            if not filled and not (key[1] == ALL.upper() and len(set(nodes)) == len(index)):
                node_sets |= {name: np.r_[node_sets.get(name, nodes[:0]), nodes] for name in names[key]}
        blocks += [block for own in cells.values() for block in own]
        points = np.array(list(self._nodes.values())).reshape(-1, 3)
        return Stored(points, blocks, node_sets, remarks=self._remarks, unusable=unusable)
