"""Where two outlines are tangent. Layers would fold in the sliver between them, so its cells are halved instead."""

from dataclasses import replace

import numpy as np

from fe_cases.core.arrays import Array, dot
from fe_cases.meshing.adaptation import halved
from fe_cases.meshing.mapping import ACCURATE, CORNERS, CellMap, determinant
from fe_cases.meshing.mesh import NEXT, PREVIOUS, Mesh

_NO_ANGLE = 1e-5  # a cell's Jacobian at one corner, over that at another


def cusps(mesh: Mesh) -> Array:
    """[vertex]: whether a cell ends there in an angle of zero."""
    bent = np.flatnonzero(mesh.curved.any(axis=1))
    jacobians = np.broadcast_to(CellMap(mesh, ACCURATE).jacobians(bent, CORNERS), (len(bent), 3, 2, 2))
    out, back = ((jacobians @ (CORNERS[other] - CORNERS)[..., None])[..., 0] for other in (NEXT, PREVIOUS))
    # A cell with two sides in a row on one smooth outline has no Jacobian there either, but its angle is straight.
    areas = determinant(jacobians)
    pointed = (areas < _NO_ANGLE * areas.max(axis=1, keepdims=True)) & (dot(out, back) > 0)
    return np.isin(np.arange(len(mesh.points)), mesh.cells[bent][pointed])


def halved_without_layers(mesh: Mesh, halvings: Array) -> Mesh:
    """With the cells at each vertex halved so many times, in place of its layers."""
    mesh = replace(mesh, strength=np.where(halvings > 0, 0.0, mesh.strength))
    for done in range(halvings.max(initial=0)):
        mesh = halved(mesh, np.flatnonzero(np.isin(mesh.cells, np.flatnonzero(halvings > done)).any(axis=1)))
    return mesh
