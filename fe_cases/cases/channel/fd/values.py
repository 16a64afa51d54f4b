"""The quantities of one grid, with the errors that halving it would not show."""

from dataclasses import replace

import numpy as np

from fe_cases.cases.channel import readings
from fe_cases.cases.channel.fd.transient import History
from fe_cases.cases.channel.problem import UNITS, Channel, stations
from fe_cases.core.arrays import Array
from fe_cases.core.method import Value
from fe_cases.fd.fronts import resampled


def values_of(problem: Channel, history: History, noise: Array, cuts: Array) -> dict[str, Value]:
    """`noise` is that of the history's profiles."""
    grid = np.linspace(0, problem.length, noise.shape[-1])
    scales = np.r_[history.scales, readings.scales_of(problem, grid, history.profiles[:, :3])[len(UNITS) :]]

    def sampled(x: Array) -> tuple[Array, Array, list[Array]]:
        """The profiles, their noise, and (rho, U, T) with each in turn off by its noise."""
        found, off = resampled(history.profiles, x / problem.length), noise[..., np.rint(x / grid[1]).astype(int)]
        return found, off, [found[:, :3] + row[:, None] * off[:, :3] for row in np.eye(3)]

    x = stations(problem)
    found, off, strayed = sampled(x)
    derived, *others = (readings.with_derived(problem, x, state)[:, len(UNITS) :] for state in (found[:, :3], *strayed))
    off = np.concatenate([off, sum(np.abs(other - derived) for other in others)], axis=1)
    values = readings.station_values(problem, np.concatenate([found, derived], axis=1), scales, noise=off)
    # They follow from the others, which then decide alone whether a run has converged.
    values |= {name: replace(values[name], steers=bool(problem.quantities)) for name in values if name not in UNITS}
    if problem.mhd:
        x, weights = (part.ravel() for part in readings.gauss_points(grid, cuts))
        found, _, strayed = sampled(x)
        terms, *others = (readings.generator_terms(problem, x, weights, state) for state in (found[:, :3], *strayed))
        off = np.sum([np.abs(other - terms) for other in others], axis=(0, -1))
        values |= readings.generator_values(problem, terms.sum(axis=-1), scales, noise=off)
    return values
