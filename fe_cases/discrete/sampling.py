"""High-order functions on small flat triangles, for pictures and VTU files."""

import math
from collections.abc import Callable

import numpy as np

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, norm
from fe_cases.core.field import Field
from fe_cases.discrete.quadrature import EvaluationPoints
from fe_cases.discrete.space import Space
from fe_cases.meshing.mapping import lattice
from fe_cases.meshing.views import views

_TRIANGLES = 150_000  # enough for any screen
_FINEST = 12  # steps along a cell's side: enough for the highest degree
_SMALL = 1e-4  # of the extent: a smaller cell is under a pixel, and is drawn flat
_LOST = 1e-12  # of the extent: plain coordinates cannot tell the corners of a smaller one apart


def sampled(space: Space, arrays: Callable[[EvaluationPoints], dict[str, Array]]) -> dict[str, Field]:
    """The fields "solution", "mesh" and "outline". Cells share no points, so that jumps stay sharp."""
    mesh = space.mesh
    sizes = norm(mesh.sides).max(axis=1) / mesh.extent
    small = sizes < _SMALL
    steps = min(max(math.isqrt(_TRIANGLES // max(int(np.sum(~small)), 1)), 1), _FINEST)
    pieces = []
    for chosen, (reference, triangles) in ((~small, lattice(steps)), (small & (sizes > _LOST), lattice(1))):
        at = EvaluationPoints(space, np.flatnonzero(chosen[space.cells]), reference)
        cells = (len(reference) * np.arange(len(at.cells))[:, None, None] + triangles).reshape(-1, 3)
        data = {name: values.reshape(-1, *values.shape[2:]) for name, values in arrays(at).items()}
        pieces.append(Field(at.points.reshape(-1, 2) + mesh.origin, cells, data))
    return {"solution": Field.joined([piece for own in parallel.gathered(pieces) for piece in own]), **views(mesh)}
