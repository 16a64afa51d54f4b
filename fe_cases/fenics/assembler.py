"""A mesh on which dolfinx assembles compiled forms."""

from typing import Any

import dolfinx
import numpy as np
import ufl
from numpy.typing import ArrayLike

from fe_cases.core.arrays import Array
from fe_cases.discrete.element import element
from fe_cases.discrete.space import Space, partitioned, require_room
from fe_cases.fenics.symbols import Symbols
from fe_cases.meshing.mesh import PREVIOUS, Mesh

_MEMORY = 2  # times that of `fem`, which eliminates the inside of each cell first: measured as 1.2 to 1.9
_FACET_OF_SIDE = PREVIOUS  # basix numbers a facet by the corner opposite


class Assembler:
    """Functions and loads are arrays by node, as `space` has them. Let this object go once they are computed.

    Each cell has coordinates of its own, measured from its first corner. A form sees only their derivatives, since its
    data come as coefficients, and so a cell of 1e-100 keeps its shape wherever it lies.
    """

    def __init__(self, mesh: Mesh, degree: int) -> None:
        require_room(mesh, degree, _MEMORY)
        straight = partitioned(mesh)
        self.space = Space(mesh, degree, straight)
        self.symbols = Symbols(degree, max(degree, 2) if mesh.curved.any() else 1)
        shape = element(self.symbols.geometry_degree)
        points = self.space.mapping.from_corner(self.space.cells, shape.nodes)
        numbers = np.arange(points.size // 2, dtype=np.int32)
        index = dolfinx.common.IndexMap(straight.comm, len(numbers))
        geometry = dolfinx.mesh.create_geometry(
            index,
            numbers.reshape(points.shape[:2]),
            dolfinx.fem.coordinate_element(shape.ufl.basix_element),
            points.reshape(-1, 2),
            numbers.astype(np.int64) + index.local_range[0],
        )
        joined = dolfinx.cpp.mesh.Mesh_float64(straight.comm, straight.topology._cpp_object, geometry._cpp_object)
        self.mesh = dolfinx.mesh.Mesh(joined, ufl.Mesh(self.symbols.mesh.ufl_coordinate_element()))
        self._spaces: dict[Any, Any] = {}
        self._dofs: dict[Any, Array] = {}
        self._functions: dict[Any, Any] = {}
        self._constants: dict[Any, Any] = {}

    def function_space(self, symbol: Any) -> Any:
        """dolfinx's own, for a coefficient, an argument or a space of UFL."""
        kind = symbol.ufl_element()
        if kind not in self._spaces:
            self._spaces[kind] = dolfinx.fem.functionspace(self.mesh, kind)
        return self._spaces[kind]

    def dofs(self, symbol: Any) -> Array:
        """dolfinx's number of each node of a continuous space: [node], or [field, node] if it is mixed."""
        kind = symbol.ufl_element()
        if kind not in self._dofs:
            fields = np.split(self.function_space(symbol).dofmap.list, kind.num_sub_elements or 1, axis=1)
            dofs = np.empty((len(fields), self.space.size), np.int32)
            dofs[:, self.space.nodes] = fields
            self._dofs[kind] = dofs if kind.num_sub_elements else dofs[0]
        return self._dofs[kind]

    def assign(self, coefficient: Any, values: ArrayLike) -> None:
        """Values are [cell, node or point of the element], with a last axis if they are vectors."""
        function = self._function(coefficient)
        dofmap = function.function_space.dofmap
        by_dof = function.x.array if dofmap.bs == 1 else function.x.array.reshape(-1, dofmap.bs)
        by_dof[dofmap.list] = values

    def set_constant(self, constant: Any, value: float) -> None:
        self._constant(constant).value = value

    def form(self, compiled: Any, facets: tuple[Array, Array] | None = None) -> Any:
        """A compiled form on this mesh. `facets` are the cells and the sides of its `ds`."""
        symbolic, domains = compiled.ufl_form, {}
        if facets is not None:
            self.mesh.topology.create_connectivity(1, 2)
            pairs = np.column_stack([facets[0], _FACET_OF_SIDE[facets[1]]]).astype(np.int32)
            domains[dolfinx.fem.IntegralType.exterior_facet] = [(0, pairs.ravel())]
        return dolfinx.fem.create_form(
            compiled,
            [self.function_space(argument) for argument in symbolic.arguments()],
            self.mesh,
            domains,
            {coefficient: self._function(coefficient) for coefficient in symbolic.coefficients()},
            {constant: self._constant(constant) for constant in symbolic.constants()},
        )

    def load(self, compiled: Any, facets: tuple[Array, Array] | None = None) -> Array:
        """Of a linear form, with the values that its coefficients have now."""
        dofs = self.dofs(compiled.ufl_form.arguments()[0])
        vector = np.zeros(dofs.size)
        dolfinx.fem.assemble_vector(vector, self.form(compiled, facets))
        return vector[dofs]

    def _function(self, coefficient: Any) -> Any:
        if coefficient not in self._functions:
            self._functions[coefficient] = dolfinx.fem.Function(self.function_space(coefficient))
        return self._functions[coefficient]

    def _constant(self, constant: Any) -> Any:
        if constant not in self._constants:
            self._constants[constant] = dolfinx.fem.Constant(self.mesh, 0.0)
        return self._constants[constant]
