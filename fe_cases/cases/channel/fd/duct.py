"""The area and the sources on a grid.

Where a formula breaks, as a force does at the end of the electrodes, the two points beside the break take its mean
under their hat functions. The error then does not depend at first order on where the break falls in its cell.
"""

import numpy as np
from scipy.sparse import coo_array

from fe_cases.cases.channel.problem import Channel
from fe_cases.cases.channel.sources import force_and_power, radiation_terms, require_values
from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.expression import Expression, expression
from fe_cases.fd.features import HAIR
from fe_cases.fd.stencils import weights

_SLOPE_STEPS = 16  # to a cell, for the area's slope, so that its error is far under the scheme's
_MARGIN = 2.1  # spacings from a cut to the middle of five points, which keeps the outer ones off it


class Duct:
    """`cuts` are the edges in x, and `widening` is A'/A."""

    def __init__(self, problem: Channel, x: Array, cuts: Array) -> None:
        self.x, self._problem = x, problem
        self._lorentz = dict(zip(("force", "power"), force_and_power(problem), strict=True))
        self._owner, self._places, shares = _samples(x, cuts)
        self._mean = coo_array((shares, (self._owner, np.arange(len(shares))))).tocsr()
        self._plain = len(shares) == len(x)
        area = expression(problem.area, "x")
        self.area = area(x=x)
        self.widening = self._mean @ _log_slope(area, self._places, cuts, x[1] / _SLOPE_STEPS) if area.uses else 0 * x
        self._radiation = (
            [self._mean @ term for term in radiation_terms(problem, self._places)] if problem.radiation else None
        )
        self._frozen = {
            key: self._source(key, 0, np.ones((3, len(x)))) for key, f in self._lorentz.items() if f.uses <= {"x"}
        }

    def sampled(self, source: float | str) -> Array:
        """A formula in x at the grid's points."""
        return self._mean @ expression(source, "x")(x=self._places)

    def sources(self, t: float, state: Array) -> tuple[Array, Array]:
        """The force and the heat in a unit of volume, from (rho, U, T)."""
        force, heat = (self._frozen[k] if k in self._frozen else self._source(k, t, state) for k in self._lorentz)
        if self._radiation:
            heat = heat + self._radiation[0] - self._radiation[1] * np.square(state[2] * state[2])
        return force, heat

    def _source(self, key: str, t: float, state: Array) -> Array:
        rho, u, temperature = state if self._plain else state[:, self._owner]
        values = self._lorentz[key](x=self._places, t=t, rho=rho, U=u, T=temperature)
        if not np.abs(values).max() <= limits.FINITE:
            require_values(self._problem, self._places, t, np.array([rho, u, temperature]))
        return values if self._plain else self._mean @ values


def _samples(x: Array, cuts: Array) -> tuple[Array, Array, Array]:
    """The point that each sample belongs to, its place, and its share in that point's value."""
    step, length = x[1], x[-1]
    cells = np.minimum((cuts[1:-1] / step).astype(int), len(x) - 2)
    beside = np.union1d(cells, cells + 1)
    plain = np.setdiff1d(np.arange(len(x)), beside)
    parts = [(plain, np.clip(x[plain], HAIR * length, length - HAIR * length), np.ones(len(plain)))]
    nodes, gauss = np.polynomial.legendre.leggauss(3)
    for i in beside:
        near = x[max(i - 1, 0) : i + 2]
        ends = np.union1d(near, cuts[(near[0] < cuts) & (cuts < near[-1])])
        half = np.diff(ends)[:, None] / 2
        places = (ends[:-1, None] + half * (1 + nodes)).ravel()
        shares = (half * gauss).ravel() * (1 - np.abs(places - x[i]) / step)
        parts.append((np.full(len(places), i), places, shares / shares.sum()))
    owner, places, shares = map(np.concatenate, zip(*parts, strict=True))
    return owner, places, shares


def _log_slope(area: Expression, places: Array, cuts: Array, step: float) -> Array:
    """By five points that stay between two cuts. Their spacing shrinks with the grid's, and so does the error."""
    piece = np.clip(np.searchsorted(cuts, places) - 1, 0, len(cuts) - 2)
    spacing = np.minimum(step, np.diff(cuts)[piece] / 8)
    centre = np.clip(places, cuts[piece] + _MARGIN * spacing, cuts[piece + 1] - _MARGIN * spacing)
    nodes = centre[:, None] + spacing[:, None] * np.arange(-2, 3)
    rise = np.log(area(x=nodes) / area(x=centre)[:, None])
    return np.sum(weights((nodes - places[:, None]) / spacing[:, None], 1) * rise, axis=1) / spacing
