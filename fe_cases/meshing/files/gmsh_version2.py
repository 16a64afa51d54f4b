"""gmsh's format 2, in which each cell has its own group.

gmsh itself gives every cell of an entity the groups of all the others. Converters that write this format, meshio among
them, often put all cells in one entity, and their regions would run together.
"""

import re
from collections.abc import Iterator

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.meshing.files.stored import HAS_VOLUMES, Block, Stored, with_number

type _Rows = tuple[int, int, Array]  # a type of cell, its count of tags, and each cell's number, tags and nodes

# gmsh's numbers of the types, by rising order.
_LINES = (1, 8, 26, 27, 28, 62, 63, 64, 65, 66)
_TRIANGLES, _HOLLOW_TRIANGLES = (2, 9, 21, 23, 25, 42, 43, 44, 45, 46), (2, 9, 20, 22, 24, 52, 53, 54, 55, 56)
_QUADRILATERALS, _HOLLOW_QUADRILATERALS = (3, 10, 36, 37, 38, *range(47, 52)), (3, 16, 39, 40, 41, *range(57, 62))
_VOLUMES = (4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19, 29, 30, 31, 92, 93)
_KINDS = {  # the dimension, the corners, the order of a side, and the nodes
    15: (0, 1, 1, 1),
    **{kind: (1, 2, p, p + 1) for p, kind in enumerate(_LINES, start=1)},
    **{kind: (2, 3, p, (p + 1) * (p + 2) // 2) for p, kind in enumerate(_TRIANGLES, start=1)},
    **{kind: (2, 3, p, 3 * p) for p, kind in enumerate(_HOLLOW_TRIANGLES, start=1)},
    **{kind: (2, 4, p, (p + 1) ** 2) for p, kind in enumerate(_QUADRILATERALS, start=1)},
    **{kind: (2, 4, p, 4 * p) for p, kind in enumerate(_HOLLOW_QUADRILATERALS, start=1)},
}
_HEADER = re.compile(rb"\$MeshFormat\s+2\S*\s+([01])\s+\d+\s*?\n(.{4})", re.DOTALL)


def takes(content: bytes) -> bool:
    """Only gmsh writes nodes with their parameters, and it reads its own files rightly."""
    return bool(_HEADER.match(content)) and b"$ParametricNodes" not in content


def read(content: bytes) -> Stored:
    header = _HEADER.match(content)
    assert header
    order = "" if header[1] == b"0" else "<" if header[2][0] else ">"  # of the bytes, which a binary 1 shows
    try:
        tags, points = _nodes(content, order)
        cells = list(_binary_cells(content, order) if order else _text_cells(content))
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        raise InputError(f"its numbers cannot be read ({error!s:.100}); save the mesh again") from None
    listed = _section(content, "PhysicalNames")[1] if b"$PhysicalNames" in content else b""
    titles = {
        (abs(int(number)), int(dimension)): name.strip().strip('"')
        for dimension, number, name in re.findall(r"(?m)^\s*(\d)\s+(-?\d+)\s+(.+)", listed.decode(errors="replace"))
    }
    grouped = {_kind(kind)[0] for kind, count, rows in cells if count and rows[:, 1].any()}
    by_tag, blocks = np.argsort(tags), []
    for kind, count, rows in cells:
        dimension, corners, degree, _ = _kind(kind)
        nodes = by_tag[np.searchsorted(tags, rows[:, 1 + count :], sorter=by_tag).clip(max=len(tags) - 1)]
        if len(missing := rows[:, 1 + count :][tags[nodes] != rows[:, 1 + count :]]):
            raise InputError(f"node {missing[0]} is used, and is not defined; save the mesh again")
        column = 1 if dimension in grouped else 2  # with no physical groups, the entities serve
        groups = np.abs(rows[:, column]) if column <= count else np.zeros(len(rows), int)
        for group in np.unique(groups).tolist():
            names = with_number(titles, group, dimension) if column == 1 else [str(group)]
            blocks.append(Block(dimension, corners, degree, nodes[groups == group], names if group else []))
    return Stored(points, blocks, numbered=1 not in grouped)


def _kind(number: int) -> tuple[int, int, int, int]:
    if number in _VOLUMES:
        raise InputError(HAS_VOLUMES)
    if number not in _KINDS:
        raise InputError(f"its cells of gmsh's type {number} are not supported; use triangles or quadrilaterals")
    return _KINDS[number]


def _section(content: bytes, name: str) -> tuple[int, bytes]:
    """The count that it starts with, and the rest."""
    start = re.search(rb"\$%b\s+(\d+)[^\S\n]*\n" % name.encode(), content)
    if not start or (end := content.find(b"$End" + name.encode(), start.end())) < 0:
        raise InputError(f"its section ${name} is missing or cut short; save the mesh again")
    return int(start[1]), content[start.end() : end]


def _nodes(content: bytes, order: str) -> tuple[Array, Array]:
    count, body = _section(content, "Nodes")
    if order:
        rows = np.frombuffer(body, [("tag", f"{order}i4"), ("point", f"{order}f8", 3)], count)
        return rows["tag"].astype(np.int64), rows["point"].astype(float)
    if len(numbers := body.split()) != 4 * count:
        raise InputError(f"$Nodes has {len(numbers)} numbers for its {count} nodes, not 4 each; save the mesh again")
    table = np.array(numbers, dtype=float).reshape(count, 4)
    return table[:, 0].astype(np.int64), table[:, 1:]


def _text_cells(content: bytes) -> Iterator[_Rows]:
    count, body = _section(content, "Elements")
    alike: dict[tuple[bytes, ...], list[bytes]] = {}
    for line in filter(bytes.strip, body.splitlines()):
        alike.setdefault(tuple(line.split(None, 3)[1:3]), []).append(line)
    if (found := sum(map(len, alike.values()))) != count:
        raise InputError(f"$Elements has {found} rows for its {count} cells; save the mesh again")
    for (kind, tags), lines in alike.items():
        rows = np.loadtxt(lines, dtype=np.int64, ndmin=2)
        if rows.shape[1] != 3 + int(tags) + _kind(int(kind))[3]:
            raise InputError(f"its cell {rows[0, 0]} has the wrong number of nodes for its type; save the mesh again")
        yield int(kind), int(tags), np.delete(rows, [1, 2], axis=1)


def _binary_cells(content: bytes, order: str) -> Iterator[_Rows]:
    """Cells come in runs, each after its type, its length and its count of tags."""
    count, body = _section(content, "Elements")
    numbers = np.frombuffer(body, f"{order}i4", len(body) // 4).astype(np.int32)
    starts: dict[tuple[int, int], list[int]] = {}
    view, at = numbers.data, 0
    while count > 0:
        kind, length, tags = view[at : at + 3]
        end = at + 3 + length * (width := 1 + tags + _kind(kind)[3])
        if length < 1 or tags < 0 or end > len(numbers):
            raise InputError("its section $Elements is damaged or cut short; save the mesh again")
        starts.setdefault((kind, tags), []).extend(range(at + 3, end, width))
        at, count = end, count - length
    for (kind, tags), own in starts.items():
        yield kind, tags, numbers[np.array(own)[:, None] + np.arange(1 + tags + _kind(kind)[3])].astype(np.int64)
