"""The values of a user's own Functions, for pictures and files."""

from collections.abc import Iterator
from typing import Any

import basix.ufl
import dolfinx
import numpy as np
import ufl

from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.discrete.element import element


def is_function(value: Any) -> bool:
    return isinstance(value, dolfinx.fem.Function)


def at_nodes(mesh: Any, name: str, function: Any, degree: int) -> Iterator[tuple[str, Array, bool]]:
    """Each scalar or plane vector in a Function: its name, its values [cell, node], and whether it is continuous."""
    space, kind = function.function_space, function.ufl_element()
    if space.mesh is not mesh or kind.is_quadrature:
        raise InputError(f"the Function {name!r} cannot be drawn; interpolate it into a Lagrange space on level.mesh")
    if kind.is_mixed:
        for n in range(space.num_sub_spaces):
            yield from at_nodes(mesh, f"{name}.{n}", function.sub(n).collapse(), degree)
        return
    shape, scalar = function.ufl_shape, element(degree).discontinuous
    nodal = dolfinx.fem.Function(
        dolfinx.fem.functionspace(mesh, basix.ufl.blocked_element(scalar, shape) if shape else scalar)
    )
    if kind.is_symmetric:  # dolfinx stores only one half, and interpolates that to no full tensor
        nodal.interpolate(dolfinx.fem.Expression(function, element(degree).nodes))
    else:
        nodal.interpolate(function)
    cells = mesh.topology.index_map(2)
    values = np.zeros((cells.size_global, len(element(degree).nodes), *shape))
    own = nodal.x.array.reshape(-1, *shape)[nodal.function_space.dofmap.list]
    values[mesh.topology.original_cell_index[: cells.size_local]] = own[: cells.size_local]
    values, continuous = parallel.summed(values), kind.sobolev_space == ufl.H1 and not kind.discontinuous
    for index in [()] if shape == (2,) else np.ndindex(shape):
        yield ".".join([name, *map(str, index)]), values[:, :, *index], continuous
