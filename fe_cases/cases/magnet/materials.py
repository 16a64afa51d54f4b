"""The law of each region, in terms of g = grad A, which is B turned anticlockwise by a right angle.

    -div flux(g) = mu0 J,        flux = reluctivity (g - remanence), or h(|g|) g / |g| in iron

The flux is mu0 H, turned likewise, and is the derivative of a convex energy. Arrays are [cell, point, ...].
"""

from collections.abc import Iterator

import numpy as np

from fe_cases.cases.magnet.problem import METRES, Magnet
from fe_cases.cases.magnet.steel import Steel, table_of
from fe_cases.core.arrays import TINY, Array, clockwise, dot, norm
from fe_cases.core.constants import MU0
from fe_cases.geometry.placement import placement_of

_ROUND_OFF = 1e-13  # of the sum of the currents' magnitudes


class Materials:
    """By region. The number after the last region's is that of the air. A is in tesla times the unit of length."""

    def __init__(self, problem: Magnet) -> None:
        regions, self.air = problem.regions, len(problem.regions)
        self.metres = METRES[problem.length_unit]
        self.background = -clockwise(np.array(problem.background))
        self.remanence = -clockwise(np.array([*(placement_of(r).turn @ r.remanence for r in regions), (0, 0)]))
        self.currents = np.array([*(region.current for region in regions), 0]) * MU0 / self.metres
        tables = list(dict.fromkeys((region.bh, region.bh_columns) for region in regions if region.bh))
        self.steels = [Steel(table_of(*table)) for table in tables]
        self.steel = np.array([*(tables.index((r.bh, r.bh_columns)) if r.bh else -1 for r in regions), -1])
        linear = 1 / np.array([*(region.permeability or 1 for region in regions), 1])
        self.initial = np.where(self.steel < 0, linear, np.array([*(s.initial for s in self.steels), 1])[self.steel])
        self.magnetic = (linear != 1) | (self.steel >= 0) | self.remanence.any(axis=1)
        self.empty = ~self.magnetic & (self.currents == 0)

    @property
    def net_current(self) -> float:
        """Zero where the currents cancel to their rounding."""
        net = float(self.currents.sum())
        return net if abs(net) > _ROUND_OFF * np.abs(self.currents).sum() else 0.0

    def reluctivities(self, regions: Array, g: Array) -> tuple[Array, Array]:
        """Relative to the vacuum's: across the field, and along it."""
        across = np.repeat(self.initial[regions, None], g.shape[1], axis=1)
        along = across.copy()
        for steel, inside in self._irons(regions):
            across[inside], along[inside] = steel.slopes(norm(g[inside]))
        return across, along

    def flux(self, regions: Array, g: Array) -> Array:
        return self.reluctivities(regions, g)[0][..., None] * (g - self.remanence[regions, None])

    def in_gap(self, regions: Array, g: Array, normals: Array) -> Array:
        """g in a thin slit of air with these normals, which keeps the B across it and the H along it."""
        return g + normals * dot(self.flux(regions, g) - g, normals)[..., None]

    def tangent(self, regions: Array, g: Array) -> Array:
        """[cell, point, 2, 2]: the derivative of the flux."""
        across, along = (each[..., None, None] for each in self.reluctivities(regions, g))
        unit = g / np.maximum(norm(g), TINY)[..., None]
        return across * np.eye(2) + (along - across) * unit[..., None] * unit[..., None, :]

    def energy(self, regions: Array, g: Array) -> Array:
        """mu0 times the integral of H . dB, from H = 0."""
        excess = g - self.remanence[regions, None]
        density = self.initial[regions, None] * dot(excess, excess) / 2
        for steel, inside in self._irons(regions):
            density[inside] = steel.energy(norm(g[inside]))
        return density

    def _irons(self, regions: Array) -> Iterator[tuple[Steel, Array]]:
        return ((steel, self.steel[regions] == number) for number, steel in enumerate(self.steels))


def stress(g: Array, normals: Array) -> Array:
    """Maxwell's, in air and times mu0: the pull on a surface whose normal points towards the field."""
    field = clockwise(g)
    return field * dot(field, normals)[..., None] - normals * dot(field, field)[..., None] / 2
