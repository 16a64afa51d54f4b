"""XDMF as dolfinx writes it: a grid for the mesh, and one for each set of tags. meshio reads only a single grid."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.meshing.files.stored import Block, Stored, Titles
from fe_cases.meshing.files.vtk_files import sides_in_turn

TAG_GRIDS = {2: "cell_tags", 1: "facet_tags"}  # in the files that we write, by dimension

_KINDS = {  # the dimension, the corners, the order of a side, and the nodes
    "polyvertex": (0, 1, 1, 1), "polyline": (1, 2, 1, 2), "edge_3": (1, 2, 2, 3), "triangle": (2, 3, 1, 3),
    "triangle_6": (2, 3, 2, 6), "quadrilateral": (2, 4, 1, 4), "quadrilateral_8": (2, 4, 2, 8),
    "quadrilateral_9": (2, 4, 2, 9), "triangle_10": (2, 3, 3, 10), "quadrilateral_16": (2, 4, 3, 16),
    "tetrahedron": (3, 4, 1, 4), "hexahedron": (3, 8, 1, 8),
}  # fmt: skip


def read(path: Path) -> Stored | None:
    """None for a layout that dolfinx does not write, such as mixed cells."""
    try:
        root = ElementTree.parse(path).getroot()
    except ElementTree.ParseError as error:
        raise InputError(f"it is not valid XML ({error}); save the mesh again") from None
    grids = [(grid, topology) for grid in root.iter("Grid") if (topology := grid.find("Topology")) is not None]
    kinds = [_KINDS.get((t.get("TopologyType") or t.get("Type") or "").lower()) for _, t in grids]
    geometries = root.findall(".//Grid/Geometry")
    if not geometries or None in kinds or any(item.get("Format") == "Binary" for item in root.iter("DataItem")):
        return None
    if root.find(".//Grid/Information") is not None and len(grids) == 1:  # meshio keeps its names of groups there
        return None
    if (layout := geometries[0].get("GeometryType", geometries[0].get("Type", "XYZ")).upper()) not in ("XY", "XYZ"):
        raise InputError(f"its geometry of type {layout} is not supported; save it as XY or XYZ")
    if len({"".join(each.itertext()).strip() for each in geometries if not each.get("Reference")}) > 1:
        raise InputError(f"it holds {len(geometries)} meshes; save one to a file")
    try:
        blocks = []
        for (grid, topology), kind in zip(grids, filter(None, kinds), strict=True):
            nodes = _numbers(topology, path, np.int64).reshape(-1, kind[3]) - int(topology.get("BaseOffset", 0))
            nodes = sides_in_turn(nodes, kind[2]) if kind[1] == 4 else nodes
            arrays = {name: a for name, a in _cell_arrays(grid, path) if len(a) == len(nodes)}
            blocks.append(Block(*kind[:3], nodes, arrays=arrays))
        # A function of the cells is a grid that borrows the mesh's topology, once for each time.
        borrowed = [grid for grid in root.iter("Grid") if grid.find("Topology") is None]
        functions = dict(item for grid in borrowed[::-1] for item in _cell_arrays(grid, path))
        fitting = {name: a for name, a in functions.items() if len(a) == len(blocks[0].nodes)}
        blocks[0] = replace(blocks[0], arrays={**blocks[0].arrays, **fitting})
        points = _numbers(geometries[0], path, np.float64).reshape(-1, len(layout))
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        raise InputError(f"its numbers cannot be read ({error!s:.100}); save the mesh again") from None
    titles, unusable = _names(root, blocks)
    return Stored(points, blocks, titles=titles, unusable=unusable)


def _names(root: ElementTree.Element, blocks: list[Block]) -> tuple[Titles, dict[str, str]]:
    """Those of the groups, and the ones that cannot be used, each with the reason.

    XDMF has no names of groups, so they are kept as items of information. Ours also say which grid they belong to, as
    "cell_tags/1". A bare name with a number may mean cells or lines.
    """
    items = {item.get("Name", ""): item.get("Value", "") for item in root.findall("Domain/Information")}
    titles, unusable = dict[tuple[int, int], str](), {}
    for dimension, grid in TAG_GRIDS.items():
        for key in [key for key in items if re.fullmatch(rf"{grid}/\d+", key)]:
            titles[int(key.partition("/")[2]), dimension] = items.pop(key)
    numbers = {name: int(value) for name, value in items.items() if name and value.isdecimal()}
    for name, number in numbers.items():
        meant = {b.dimension for b in blocks if b.dimension and any((a == number).any() for a in b.arrays.values())}
        if name in titles.values():
            continue
        if len(meant) > 1 or list(numbers.values()).count(number) > 1:
            unusable[name] = f"{name!r} stands for {number}, which is not the tag of one group alone; give the number"
        else:
            titles |= {(number, dimension): name for dimension in meant}
    return titles, unusable


def _cell_arrays(grid: ElementTree.Element, path: Path) -> Iterator[tuple[str, Array]]:
    for attribute in grid.findall("Attribute[@Center='Cell']"):
        yield attribute.get("Name", ""), _numbers(attribute, path, None)


def _numbers(parent: ElementTree.Element, path: Path, kind: type | None) -> Array:
    """Those of the element's DataItem, in a row."""
    if (item := parent.find("DataItem")) is None:
        raise InputError(f"its {parent.tag} has no DataItem; save the mesh again")
    text = (item.text or "").strip()
    if item.get("Format", "XML") != "HDF":
        return np.array(text.split(), dtype=kind or np.float64)
    import h5py

    name, _, dataset = text.rpartition(":")
    try:
        with h5py.File(path.parent / name, "r") as file:
            return np.asarray(file[dataset][()], dtype=kind).ravel()
    except (OSError, KeyError) as error:
        cause = "it is missing" if not (path.parent / name).exists() else f"{error!s:.150}"
        raise InputError(f"its numbers are in {name}, which cannot be read ({cause}); keep the two together") from None
