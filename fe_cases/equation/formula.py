"""A number or a user's expression, as a function of the places in a domain."""

from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.expression import Expression, expression, in_plane
from fe_cases.geometry.curves import XY
from fe_cases.geometry.painting import Switch


@dataclass(frozen=True)
class Formula:
    """`key` names it in messages. Its x and y are the domain's times `stretch`, and its value is scaled by `factor`."""

    source: float | str
    key: str = ""
    stretch: XY = (1.0, 1.0)
    factor: float = 1.0

    def __call__(self, points: Array) -> Array:
        return self.factor * in_plane(self.source, points * self.stretch, self.key)

    @property
    def constant(self) -> float | None:
        """Its value, unless that varies."""
        return None if self._parsed.uses else self.factor * float(self._parsed())

    @property
    def switches(self) -> list[Switch]:
        def in_domain(switch: Expression) -> Switch:
            return lambda points: switch(**dict(zip("xy", np.moveaxis(points * self.stretch, -1, 0), strict=True)))

        return list(map(in_domain, self._parsed.switches))

    @property
    def _parsed(self) -> Expression:
        return expression(self.source, "x", "y")


ZERO, ONE = Formula(0.0), Formula(1.0)
