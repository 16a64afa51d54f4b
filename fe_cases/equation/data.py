"""An equation's data at the points of a domain."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, place
from fe_cases.domain.domain import Domain
from fe_cases.equation.equation import Dirichlet, Equation, Law, Material, Neumann, OpenBoundary
from fe_cases.equation.formula import ZERO, Formula

_VISIBLE = 1e-10  # of a cell's distance from (0, 0): the points of a smaller cell may round onto its edge
_LEAST = 1e-14  # of the largest coefficient: what such a point gets where the coefficient vanishes on that edge


class EquationData:
    """Points are [row, point, 2], as seen from the mesh's origin, with a region or a facet tag for each row.

    `material_of` and `condition_of` give the number of what holds in each region and on each tag. The last of each
    list is the default, so that -1 finds it, and so does the tag -1 of an untagged side.
    """

    def __init__(self, equation: Equation, domain: Domain) -> None:
        self.equation, self.domain, self.mesh = equation, domain, domain.mesh
        self.materials = [*equation.materials.values(), Material()]
        self.conditions = [*equation.conditions.values(), Neumann(ZERO)]
        self.material_of = _holders(self.mesh.regions.max() + 1, [domain.regions[key] for key in equation.materials])
        self.condition_of = _holders(len(self.mesh.curves) + 1, [domain.edges[key] for key in equation.conditions])
        self.formulas: dict[str, list[Formula]] = {
            "coefficient": [_formula(material.coefficient) for material in self.materials],
            "source": [material.source for material in self.materials],
            "boundary": [c.value if isinstance(c, Dirichlet) else getattr(c, "flux", ZERO) for c in self.conditions],
        }

    @cached_property
    def fixed(self) -> Array:
        """[tag]: whether u is given there."""
        return np.array([isinstance(condition, Dirichlet) for condition in self.conditions])[self.condition_of]

    @cached_property
    def flux_given(self) -> Array:
        """[tag]: whether the equation names a flux there."""
        named = [isinstance(condition, Neumann) for condition in self.equation.conditions.values()]
        return np.array([*named, False])[self.condition_of]

    @cached_property
    def fed(self) -> Array:
        """[tag]: whether a flux other than zero is given there."""
        given = np.array([formula.constant != 0 for formula in self.formulas["boundary"]])
        return given[self.condition_of] & ~self.fixed

    @cached_property
    def open_boundary(self) -> tuple[OpenBoundary, Array] | None:
        """The condition, and its [cell, side] mask."""
        for key, condition in self.equation.conditions.items():
            if isinstance(condition, OpenBoundary):
                return condition, self.domain.sides(key)
        return None

    @cached_property
    def nonlinear(self) -> Array:
        """[region]: whether its coefficient depends on the gradient."""
        return np.array([not isinstance(m.coefficient, Formula) for m in self.materials])[self.material_of]

    def laws(self, regions: Array) -> Iterator[tuple[Law, Array]]:
        """Each nonlinear coefficient, and the rows that have it."""
        coefficients = [material.coefficient for material in self.materials]
        for law in dict.fromkeys(each for each in coefficients if not isinstance(each, Formula)):
            yield law, np.array([each is law for each in coefficients])[self.material_of[regions]]

    def varies(self, *kinds: str) -> bool:
        """Whether any formula of these kinds, or an "impressed" flux, differs from place to place."""
        impressed = "impressed" in kinds and any(callable(material.impressed_flux) for material in self.materials)
        return impressed or any(f.constant is None for kind in kinds for f in self.formulas.get(kind, ()))

    def coefficient(self, regions: Array, points: Array) -> Array:
        """A nonlinear one has its initial value."""
        k = self._evaluated("coefficient", self.material_of[regions], points)
        if (k > 0).all():
            return k
        visible = np.ptp(points, axis=1).max(axis=1) > _VISIBLE * np.abs(points + self.mesh.origin).max()
        for row, point in np.argwhere((k <= 0) & visible[:, None])[:1]:
            key = self.formulas["coefficient"][self.material_of[regions[row]]].key
            where = place(points[row, point] + self.mesh.origin)
            raise InputError(f"{key}: it should be positive, and is {k[row, point]:.3g} at {where}")
        return np.where(k > 0, k, _LEAST * k.max(initial=0))

    def source(self, regions: Array, points: Array, areas: Array | None = None) -> Array:
        """The totals are included if the `areas` of the materials are given."""
        own = self.material_of[regions]
        source = self._evaluated("source", own, points)
        if areas is not None:
            source += (np.array([material.total_source for material in self.materials])[own] / areas[own])[:, None]
        return source

    def impressed_flux(self, regions: Array, points: Array) -> Array:
        """[row, point, 2]"""
        own, given = self.material_of[regions], [material.impressed_flux for material in self.materials]
        constants = np.array([(0.0, 0.0) if callable(flux) else flux for flux in given], dtype=float)
        fluxes = np.repeat(constants[own, None], points.shape[1], axis=1)
        for number, flux in enumerate(given):
            if callable(flux):
                fluxes[own == number] = flux(points[own == number] + self.mesh.origin)
        return fluxes

    def boundary(self, tags: Array, points: Array) -> Array:
        """The value or the flux that is given."""
        return self._evaluated("boundary", self.condition_of[tags], points)

    def _evaluated(self, kind: str, own: Array, points: Array) -> Array:
        constants = [formula.constant for formula in self.formulas[kind]]
        values = np.repeat(np.array([value or 0.0 for value in constants])[own, None], points.shape[1], axis=1)
        for number in (number for number, value in enumerate(constants) if value is None):
            values[own == number] = self.formulas[kind][number](points[own == number] + self.mesh.origin)
        return values


def _holders(count: int, groups: Sequence[Sequence[int]]) -> Array:
    """For each of `count` numbers, the last group that has it, or -1."""
    holders = np.full(count, -1)
    for number, group in enumerate(groups):
        own = np.array(group, dtype=int)
        holders[own[own < count]] = number  # a region may be painted over
    return holders


def _formula(coefficient: Formula | Law) -> Formula:
    return coefficient if isinstance(coefficient, Formula) else Formula(coefficient.initial)
