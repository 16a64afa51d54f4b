"""A solution's fields: on small flat triangles for pictures and VTU files, and at the nodes for dolfinx."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, norm
from fe_cases.core.field import Field
from fe_cases.discrete.quadrature import EvaluationPoints
from fe_cases.discrete.space import Space
from fe_cases.domain.domain import Domain
from fe_cases.domain.names import groups_of
from fe_cases.geometry.curves import XY
from fe_cases.meshing.mapping import lattice
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.views import views
from fe_cases.meshing.writing import Groups

_TRIANGLES = 150_000  # enough for any screen
_FINEST = 12  # steps along a cell's side: enough for the highest degree
_SMALL = 1e-4  # of the extent: a smaller cell is under a pixel, and is drawn flat
_LOST = 1e-12  # of the extent: plain coordinates cannot tell the corners of a smaller one apart


type Arrays = Callable[[EvaluationPoints], dict[str, Array]]  # [cell, point] by name; vectors have a last axis


@dataclass(frozen=True)
class NodalFields:
    """`values` are [cell, node of the element] over the whole mesh. The user's x and y are the mesh's times `stretch`.

    It holds no object of dolfinx or MPI, and so can be pickled.
    """

    mesh: Mesh
    groups: Groups
    degree: int
    values: dict[str, Array]
    continuous: Collection[str]
    stretch: XY = (1.0, 1.0)

    def fields(self) -> dict[str, Field]:
        def arrays(at: EvaluationPoints) -> dict[str, Array]:
            cells = at.space.cells[at.cells]
            return {name: np.einsum("pn,cn...->cp...", at.tables[0], own[cells]) for name, own in self.values.items()}

        return sampled(Space(self.mesh, self.degree), arrays)


def at_nodes(
    domain: Domain, space: Space, arrays: Arrays, continuous: Collection[str], stretch: XY = (1.0, 1.0)
) -> NodalFields:
    """`domain` gives the names, and may be coarser than the space's mesh."""
    values = {}
    for name, own in arrays(EvaluationPoints(space, np.arange(len(space.cells)), space.element.nodes)).items():
        whole = np.zeros((len(space.mesh.cells), *own.shape[1:]))
        whole[space.cells] = own
        values[name] = parallel.summed(whole)
    return NodalFields(space.mesh, groups_of(domain), space.degree, values, continuous, stretch)


def sampled(space: Space, arrays: Arrays) -> dict[str, Field]:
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
