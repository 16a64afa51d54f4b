"""The probes of a line, which may pass through holes and leave the domain."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.domain.domain import Domain
from fe_cases.geometry.curves import XY
from fe_cases.meshing.locate import as_edges, nearest_cells
from fe_cases.meshing.mapping import ACCURATE, CellMap


def with_loose_probes(domain: Domain, points: Sequence[XY]) -> tuple[Domain, Array]:
    """The domain with those of them that it holds after its own probes, and which those are.

    One that is outside by no more than its rounding, as the end of a line on a rim may be, is put on the edge.
    """
    mesh, typed = domain.mesh, np.reshape(points, (-1, 2))
    if not len(typed):
        return domain, np.zeros(0, bool)
    placed, outer = typed - mesh.origin, mesh.across < 0
    held = nearest_cells(CellMap(mesh, ACCURATE), np.arange(len(mesh.cells)), placed)[2] <= domain.precision.tolerance
    if (left := np.flatnonzero(~held)).size:
        corners, edges = mesh.points[np.unique(mesh.ends(outer))], as_edges(mesh, outer)
        moved = domain.precision.onto(typed[left], mesh.origin, corners, edges, int(outer.sum()), generous=True)
        moves = np.linalg.norm(moved - placed[left], axis=1)
        domain.precision.report_points(domain.remarks, "the probe", typed[left], moves)
        placed[left], held[left] = moved, moves > 0
    return replace(domain, probes=np.concatenate([domain.probes, placed[held]])), held
