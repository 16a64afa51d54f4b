"""Read a .msh, or mesh a .geo, in a process of its own: a damaged file can crash gmsh, and a script sets its options.

python worker.py SOURCE TARGET.npz
"""

import json
import sys
from typing import Any

import gmsh
import numpy as np


def _generate() -> None:
    if not len(gmsh.model.mesh.getElementTypes(2)):
        gmsh.model.mesh.generate(2)
    count = sum(len(gmsh.model.mesh.getElementsByType(kind)[0]) for kind in gmsh.model.mesh.getElementTypes(2))
    # Sides of high order stand for the script's true curves.
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
    gmsh.option.setNumber("Mesh.SecondOrderLinear", 0)
    gmsh.option.setNumber("Mesh.HighOrderOptimize", 0)
    gmsh.model.mesh.setOrder(9 if count < 20_000 else 4)


def _contents() -> dict[str, Any]:
    tags, points, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    arrays = {"points": points.reshape(-1, 3)[order]}
    blocks: list[list[Any]] = []
    for dimension, entity in gmsh.model.getEntities():
        groups = gmsh.model.getPhysicalGroupsForEntity(dimension, entity)
        names = [
            name for group in groups for name in (gmsh.model.getPhysicalName(dimension, group), str(group)) if name
        ]
        if not gmsh.model.getPhysicalGroups(dimension):
            names = [str(entity)]
        for kind, _, nodes in zip(*gmsh.model.mesh.getElements(dimension, entity), strict=True):
            _, _, degree, count, _, corners = gmsh.model.mesh.getElementProperties(kind)
            arrays[f"block{len(blocks)}"] = np.searchsorted(tags[order], nodes).reshape(-1, count)
            blocks.append([dimension, corners, degree, names])
    return {**arrays, "blocks": json.dumps(blocks)}


if __name__ == "__main__":
    source, target = sys.argv[1:]
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        gmsh.merge(source)
        if source.lower().endswith(".geo"):
            _generate()
        np.savez(target, **_contents())
    except Exception as error:
        sys.exit(str(error))
