"""High-order functions on small flat triangles, for pictures and VTU files."""

import math
from collections.abc import Callable

import numpy as np

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, norm
from fe_cases.core.field import Field
from fe_cases.fem.sites import Sites
from fe_cases.fem.space import Space
from fe_cases.meshing.mapping import lattice
from fe_cases.meshing.views import views

_TRIANGLES = 150_000  # enough for any screen


def sampled(space: Space, arrays: Callable[[Sites], dict[str, Array]]) -> dict[str, Field]:
    """The fields "solution", "mesh" and "outline". Cells share no points, so that jumps stay sharp."""
    mesh = space.mesh
    sizes = norm(mesh.sides).max(axis=1)
    tiny = sizes < 1e-4 * mesh.extent
    steps = min(max(math.isqrt(_TRIANGLES // max(int(np.sum(~tiny)), 1)), 1), 12)
    pieces = []
    for chosen, (reference, triangles) in ((~tiny, lattice(steps)), (tiny & (sizes > 1e-12 * mesh.extent), lattice(1))):
        sites = Sites(space, np.flatnonzero(chosen[space.cells]), reference)
        cells = (len(reference) * np.arange(len(sites.cells))[:, None, None] + triangles).reshape(-1, 3)
        data = {name: values.reshape(-1, *values.shape[2:]) for name, values in arrays(sites).items()}
        pieces.append(Field(sites.points.reshape(-1, 2) + mesh.origin, cells, data))
    return {"solution": Field.joined([piece for own in parallel.gathered(pieces) for piece in own]), **views(mesh)}
