"""Karman-Trefftz sections: the image of a circle through zeta = c under

    (z - n c) / (z + n c) = ((zeta - c) / (zeta + c))^n,    n = 2 - angle / pi.

With an angle of 0 at the trailing edge this is Joukowski's z = zeta + c^2 / zeta.
"""

from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array, to_points


@dataclass(frozen=True)
class Trefftz:
    """From the trailing edge over the top and back."""

    center: complex
    c: float
    n: float
    straight = False

    @property
    def knots(self) -> Array:
        return np.linspace(0, 1, 9)

    def at(self, t: Array) -> Array:
        # Near the edge z goes like the nth power of the angle round the circle, which the parameter undoes.
        t = np.clip(t, 0, 1)
        gone, left = t ** (1 / self.n), (1 - t) ** (1 / self.n)
        angle = 2 * np.pi * np.where(gone < left, gone, -left) / (gone + left)
        step = (self.c - self.center) * np.expm1(1j * angle)
        power = (step / (step + 2 * self.c)) ** self.n
        return to_points(self.n * self.c * (1 + power) / (1 - power))
