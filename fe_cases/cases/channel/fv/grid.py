"""The channel cut into even cells: their geometry, their sources, and the means of a state over them."""

from collections.abc import Callable

import numpy as np

from fe_cases.cases.channel.ends import Ends
from fe_cases.cases.channel.fv.scheme import Constants, Work
from fe_cases.cases.channel.problem import Channel
from fe_cases.cases.channel.readings import gauss_points
from fe_cases.cases.channel.sources import force_and_power, radiation_terms, require_values
from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.expression import expression

_NUDGE = 1e-3  # of the momentum or the energy, for the sources' rates. A source may switch, so it is not smaller.


class Grid:
    """A cell that holds one of the `cuts` is integrated piece by piece, so a jump counts from where it really is."""

    def __init__(self, problem: Channel, cells: int, cuts: Array) -> None:
        self.problem, self.faces = problem, np.linspace(0, problem.length, cells + 1)
        gas, area = problem.gas, expression(problem.area, "x")
        self.constants = Constants(
            gas.gamma, gas.constant, 1.0 if problem.energy == "wang" else 0.5, *map(int, Ends(problem).kinds)
        )
        self._points, weights = gauss_points(self.faces, cuts)
        self._weights = weights * area(x=self._points)
        pieces = self._weights.sum(axis=1)
        self._centres = np.sum(self._weights * self._points, axis=1) / pieces
        self._owner = np.clip(np.searchsorted(self.faces, self._centres) - 1, 0, cells - 1)
        self.volumes = np.bincount(self._owner, pieces)
        self._shares = pieces / self.volumes[self._owner]
        areas = area(x=self.faces)
        self.work = Work(
            openings=np.array([areas[:-1], areas[1:]]) / self.volumes,
            states=np.zeros((3, cells + 4)),
            slopes=np.zeros((3, cells)),
            middles=np.zeros((3, cells)),
            fluxes=np.zeros((3, cells + 1)),
            speeds=np.zeros(cells + 1),
            ends=np.zeros((3, 2)),
            updated=np.zeros((3, cells)),
            entered=np.zeros(1),
        )

        self._formulas = force_and_power(problem)
        self._radiation = radiation_terms(problem, self._centres) if problem.radiation else None
        self.fixed_sources = not (self._radiation or any(formula.uses - {"x"} for formula in self._formulas))

    def totals_of(self, state: Callable[[Array], Array]) -> Array:
        """From (rho, U, T) as a function of x."""
        rho, u, temperature = state(self._points.ravel())
        gamma, r, kinetic = self.constants[:3]
        rows = rho, rho * u, rho * (r * temperature / (gamma - 1) + kinetic * u * u)
        sums = [
            np.bincount(self._owner, np.sum(row.reshape(self._weights.shape) * self._weights, axis=1)) for row in rows
        ]
        return np.array(sums) / self.volumes

    def states_of(self, totals: Array) -> Array:
        """(rho, U, p) by cell."""
        rho, momentum, energy = totals
        gamma, _, kinetic = self.constants[:3]
        return np.array([rho, momentum / rho, (gamma - 1) * (energy - kinetic * momentum**2 / rho)])

    def masses_of(self, totals: Array) -> Array:
        """At each face, the mass between it and the gas that began at the inlet. It stays with the gas."""
        inlet_area = self.work.openings[0, 0] * self.volumes[0]
        return np.r_[0, np.cumsum(totals[0] * self.volumes)] - inlet_area * self.work.entered

    def sources(self, t: float, states: Array) -> Array:
        """The force and the heat by cell, from (rho, U, p)."""
        whole = len(self.volumes) == len(self._owner)
        rho, u, p = states if whole else states[:, self._owner]
        temperature = p / (self.constants.r * rho)
        force, heat = (formula(x=self._centres, t=t, rho=rho, U=u, T=temperature) for formula in self._formulas)
        if self._radiation:
            heat = heat + self._radiation[0] - self._radiation[1] * np.square(temperature * temperature)
        sources = np.array([each if whole else np.bincount(self._owner, self._shares * each) for each in (force, heat)])
        if not np.abs(sources).max() <= limits.FINITE:
            require_values(self.problem, self._centres, t, np.array([rho, u, temperature]))
        return sources

    def source_rate(self, t: float, totals: Array) -> float:
        """How fast the sources change the gas, or answer a change of it, in 1/s."""
        states = self.states_of(totals)
        sources = self.sources(t, states)
        (rho, u, p), (force, heat) = states, sources
        sizes = np.array([np.sqrt(rho * p), p / (self.constants.gamma - 1)])
        rate = np.abs([force, heat - u * force] / sizes).max()
        for row in () if self.fixed_sources else (0, 1):
            nudged = totals.copy()
            nudged[row + 1] += _NUDGE * sizes[row]
            rate += np.abs((self.sources(t, self.states_of(nudged)) - sources) / (_NUDGE * sizes)).max()
        return float(rate)
