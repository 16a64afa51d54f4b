"""The points and cells of a mesh file as its reader finds them, and the ways in which files name their groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, unknown
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.curves import Curve

type Titles = Mapping[tuple[int, int], str]  # the name of a group, by its number and its dimension

HAS_VOLUMES = "the mesh is not planar: it has volumes; give a two-dimensional one"

_PREFERRED = "gmsh:physical"
_ENTITIES = "gmsh:geometrical"
_BOOKKEEPING = ("vtkGhostType", "vtkOriginalCellIds")  # whole numbers that are no groups


@dataclass(frozen=True)
class Block:
    """Cells of one kind, in the same groups. Each has its corners first, then the inner nodes of each side in turn.

    Lines that lie on a known `curve` have its parameters at their two ends in `spans`.
    """

    dimension: int
    corners: int
    order: int
    nodes: Array
    names: Sequence[str] = ()
    arrays: Mapping[str, Array] = field(default_factory=dict)  # a number for each cell
    curve: Curve | None = None
    spans: Array | None = None


@dataclass(frozen=True)
class Stored:
    """`node_sets` name nodes and not sides. `numbered` says that lines only have gmsh's own numbers for names.

    `unusable` has names that the file defines and a case cannot use, each with the reason.
    """

    points: Array
    blocks: list[Block]
    node_sets: Mapping[str, Array] = field(default_factory=dict)
    titles: Titles = field(default_factory=dict)
    remarks: Remarks = field(default_factory=Remarks)
    numbered: bool = False
    unusable: Mapping[str, str] = field(default_factory=dict)


def with_number(titles: Titles, number: int, dimension: int) -> list[str]:
    """The names of a group. A group that is called "2" comes before group 2."""
    taken = any(title == str(number) for (_, own), title in titles.items() if own == dimension)
    return [*filter(None, [titles.get((number, dimension))]), *[str(number)] * (not taken)]


def grouped(stored: Stored, wanted: Sequence[str]) -> list[Block]:
    """The blocks, divided into groups by the values of one cell array for each dimension."""
    candidates = {dimension: _candidates(stored.blocks, dimension) for dimension in (1, 2)}
    for name in wanted:
        if name not in (known := dict.fromkeys([*candidates[2], *candidates[1]])):
            raise InputError(f"mesh_groups: {unknown('array of whole numbers', name, known)}")
    used = {}
    for dimension, names in candidates.items():
        asked = [name for name in wanted if name in names]
        if len(asked) > 1:
            raise InputError(f"mesh_groups: {asked[0]!r} and {asked[1]!r} number the same cells; keep one")
        used[dimension] = next(iter(asked or names), None)
        choice = f"the groups are the values of the cell array {used[dimension]!r}"
        if len(names) > 1 and not asked:
            choice += f"; to take {' or '.join(map(repr, names[1:]))} instead, name it in mesh_groups"
        doubtful = not asked and _PREFERRED not in names and set(names[1:]) - {_ENTITIES}
        said = stored.remarks.warnings if doubtful else stored.remarks.notes
        if names and choice not in said:
            said.append(choice)
    blocks = []
    for block in stored.blocks:
        if (values := block.arrays.get(used.get(block.dimension) or "")) is None:
            blocks.append(block)
            continue
        for value in np.unique(values).astype(int).tolist():
            names = [*block.names, *with_number(stored.titles, value, block.dimension)]
            blocks.append(replace(block, nodes=block.nodes[values == value], names=names))
    return blocks


def _candidates(blocks: list[Block], dimension: int) -> list[str]:
    """The arrays that could be groups, likeliest first."""
    ranks: dict[str, int] = {}
    for name, values in (item for block in blocks if block.dimension == dimension for item in block.arrays.items()):
        if name not in _BOOKKEEPING and values.ndim == 1 and values.dtype.kind in "iuf":
            whole = np.isfinite(values).all() and np.array_equal(values, np.round(values))
            rank = {_PREFERRED: 0, _ENTITIES: 2}.get(name, 1 if values.dtype.kind != "f" else 3) if whole else 4
            ranks[name] = max(rank, ranks.get(name, 0))
    return sorted((name for name, rank in ranks.items() if rank < 4), key=ranks.__getitem__)
