"""SU2's native meshes. meshio would number the markers and drop their names."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from fe_cases.core.errors import InputError
from fe_cases.meshing.files.stored import Block, Stored

type _Lines = Iterator[tuple[int, str]]

_KINDS = {3: (1, 2), 5: (2, 3), 9: (2, 4)}  # by VTK's number: the dimension and the corners


def read(text: str) -> Stored:
    stripped = ((number, line.partition("%")[0].strip()) for number, line in enumerate(text.splitlines(), start=1))
    lines = ((number, line) for number, line in stripped if line)
    points, blocks, marker = np.zeros((0, 2)), [], ""
    promised, markers = 0, list[tuple[str, list[Block]]]()
    for number, line in lines:
        key, _, value = (part.strip() for part in line.partition("="))
        try:
            match key.upper():
                case "NDIME" if int(value) != 2:
                    raise InputError(f"the mesh is not planar: NDIME is {value}; give a two-dimensional one")
                case "NZONE" if int(value) != 1:
                    raise InputError(f"it has {value} zones, which share no nodes; save one of them, or join them")
                case "NPOIN":
                    rows = _rows(lines, value, key)
                    points = np.array([(x, y) for x, y, *_ in rows], dtype=float).reshape(-1, 2)
                case "NELEM":
                    blocks += _cells(_rows(lines, value, key))
                case "NMARK":
                    promised = int(value)
                case "MARKER_TAG":
                    marker = value
                case "MARKER_ELEMS":
                    markers.append((marker, _cells(_rows(lines, value, key))))
        except InputError:
            raise
        except (ValueError, IndexError, OverflowError) as error:
            raise InputError(f"{key} at line {number} cannot be read ({error!s:.100}); save the mesh again") from None
    if len(markers) < promised:
        raise InputError(f"the file is cut short: it has {len(markers)} of its {promised} markers; save the mesh again")
    # Markers also go by their place in the list, and the cells by 0, unless the file has numbers for names.
    counted = not any(name.isdecimal() for name, _ in markers)
    blocks = [replace(block, names=["0"]) for block in blocks]
    for number, (name, own) in enumerate(markers, start=1):
        blocks += [replace(block, names=[name, *[str(number)] * counted]) for block in own]
    return Stored(points, blocks)


def _rows(lines: _Lines, count: str, key: str) -> list[list[str]]:
    wanted = int(count.split()[0])
    rows = [line.split() for _, line in islice(lines, wanted)]
    if len(rows) < wanted:
        raise InputError(f"the file is cut short: {key} has {len(rows)} of its {wanted} rows; save the mesh again")
    return rows


def _cells(rows: list[list[str]]) -> list[Block]:
    if others := {int(row[0]) for row in rows} - set(_KINDS):
        raise InputError(
            f"its cells of type {min(others)} are not supported; use triangles or quadrilaterals of first order"
        )
    if any(len(row) > 2 + _KINDS[int(row[0])][1] for row in rows):  # the type, the corners and a number
        raise InputError("its cells have more nodes than corners; save them at first order, or as gmsh .msh")
    return [
        Block(dimension, corners, 1, np.array(own, dtype=np.int64).reshape(len(own), corners))
        for kind, (dimension, corners) in _KINDS.items()
        if (own := [row[1 : 1 + corners] for row in rows if int(row[0]) == kind])
    ]
