"""The one equation of the scalar cases:

    -div flux = source,        flux = coefficient grad u - impressed flux.

A new term is a field of `Material`, and a new kind of boundary is a class beside `Dirichlet`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from fe_cases.core.arrays import Array
from fe_cases.equation.formula import ONE, ZERO, Formula
from fe_cases.geometry.curves import XY, Arc


class Law(Protocol):
    """A coefficient that depends on the size g of the gradient. The flux, coefficient times g, rises with g."""

    @property
    def initial(self) -> float:
        """The coefficient at g = 0."""

    def slopes(self, g: Array, /) -> tuple[Array, Array]:
        """The flux over g, and its derivative by g."""

    def energy(self, g: Array, /) -> Array:
        """The integral of the flux by g."""


@dataclass(frozen=True)
class Material:
    """`total_source` is spread evenly over the region.

    The impressed flux is a vector, or a function of points that gives vectors with no divergence.
    """

    coefficient: Formula | Law = ONE
    source: Formula = ZERO
    total_source: float = 0.0
    impressed_flux: XY | Callable[[Array], Array] = (0.0, 0.0)


@dataclass(frozen=True)
class Dirichlet:
    """u is given."""

    value: Formula


@dataclass(frozen=True)
class Neumann:
    """The flux along the outward normal is given."""

    flux: Formula


@dataclass(frozen=True)
class OpenBoundary:
    """Beyond this ellipse the coefficient is 1 without end, and u tends to gradient . (x, y) + strength log r.

    Unless a value is given somewhere, the mean of u on the ellipse is 0.
    """

    ellipse: Arc
    gradient: XY = (0.0, 0.0)
    strength: float = 0.0


type Condition = Dirichlet | Neumann | OpenBoundary


@dataclass(frozen=True)
class Equation:
    """By the keys of a Domain's regions and edges. Where two overlap, the later holds.

    Other regions have the default material, and no flux crosses other edges.
    """

    materials: Mapping[str, Material] = field(default_factory=dict)
    conditions: Mapping[str, Condition] = field(default_factory=dict)
