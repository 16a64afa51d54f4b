"""Where two outlines are tangent. If the field is smooth there, halved cells can take the place of layers."""

from dataclasses import replace

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.meshing.adaptation import halved
from fe_cases.meshing.mapping import pointed_corners
from fe_cases.meshing.mesh import Mesh


def cusps(mesh: Mesh) -> Array:
    """[vertex]: whether a cell ends there in an angle of zero."""
    return np.isin(np.arange(len(mesh.points)), mesh.cells[pointed_corners(mesh)])


def halved_without_layers(mesh: Mesh, halvings: Array) -> Mesh:
    """With the cells at each vertex halved so many times, in place of its layers."""
    mesh = replace(mesh, strength=np.where(halvings > 0, 0.0, mesh.strength))
    for done in range(halvings.max(initial=0)):
        mesh = halved(mesh, np.flatnonzero(np.isin(mesh.cells, np.flatnonzero(halvings > done)).any(axis=1)))
    return mesh
