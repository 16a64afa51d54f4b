"""A graded mesh in plain coordinates, as files and dolfinx's users have them. These cannot hold its deepest layers."""

import math
from dataclasses import replace

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.meshing.mesh import NEXT, Mesh
from fe_cases.meshing.refinement import RATIO, narrow_singular_cells

_LOST = 1e-12  # of the largest coordinate: a lower cell would keep under four digits of its shape


def most_layers(mesh: Mesh, splits: int) -> float:
    """The most that a level may ask of this coarse mesh, once its cells are halved that many times."""
    mesh = narrow_singular_cells(mesh)
    strength = mesh.strength[mesh.cells].max(axis=1)
    room = np.floor(np.log(2**splits * _least_height(mesh) / mesh.heights[strength > 0]) / math.log(RATIO))
    return float(np.min(room / strength[strength > 0], initial=np.inf))


def without_lost_layers(mesh: Mesh) -> tuple[Mesh, Array]:
    """With such layers drawn into their singular point, so that no hole is left. Also the old number of each cell."""
    least, kept = _least_height(mesh), np.arange(len(mesh.cells))
    for _ in range(len(kept)):
        tips = np.take_along_axis(mesh.cells, mesh.strength[mesh.cells].argmax(axis=1)[:, None], axis=1)
        in_layer = (mesh.strength[tips] > 0) & (mesh.anchors[mesh.cells] == mesh.anchors[tips]).all(axis=2)
        in_fan = np.isin(tips[:, 0], tips[in_layer.all(axis=1) & (mesh.heights < least)])
        in_fan &= ~np.isin(tips[:, 0], tips[~in_layer.all(axis=1)])
        if not in_fan.any():
            break
        target = np.arange(len(mesh.anchors))
        target[mesh.cells[in_fan]] = tips[in_fan]
        cells = target[mesh.cells]
        whole = (cells != cells[:, NEXT]).all(axis=1)
        mesh, kept = _retagged(replace(mesh, cells=cells)).only(whole), kept[whole]
    return mesh, kept


def _least_height(mesh: Mesh) -> float:
    return _LOST * float(np.abs(mesh.points + mesh.origin).max())


def _retagged(mesh: Mesh) -> Mesh:
    """A flattened cell leaves its tag to the side that now joins the same two vertices."""
    pairs = mesh.cells.astype(np.int64) * len(mesh.anchors) + mesh.cells[:, NEXT]
    same = np.unique(pairs, return_inverse=True)[1].reshape(pairs.shape)
    tagged, tags, spans = mesh.facet_tags >= 0, np.full(pairs.size, -1), np.zeros((pairs.size, 2))
    tags[same[tagged]], spans[same[tagged]] = mesh.facet_tags[tagged], mesh.spans[tagged]
    return replace(mesh, facet_tags=tags[same], spans=spans[same])
