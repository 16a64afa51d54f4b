"""The duct's data as Legendre series on panels, and the source as a sum of products f(x) g(y)."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from fe_cases.cases.duct.problem import Duct
from fe_cases.cases.duct.walls import edges, sides, switches
from fe_cases.core.arrays import Array, pair
from fe_cases.core.errors import InputError
from fe_cases.core.expression import in_plane

TERMS = 20  # of the series on each panel
_PANELS, _PRODUCTS = 100, 200
_ELSEWHERE = "use the method fem or fd"
_FIRST_PANELS, _SLIVER = 16, 0.02  # even ones, less the ends so near a break that they would leave a sliver
_TAIL = (1e-13, 1e-16)  # of the data's size: a series has died away if its last terms, or their integral, are less
_NARROWEST = 1e-12  # panel: in a narrower one, round-off blurs the Gauss points
_ROUND_OFF = 1e-14  # of the source, for each step of its elimination


@dataclass(frozen=True)
class Profiles:
    """Functions of one coordinate. `series` is indexed [panel, term, function]."""

    ends: Array
    series: Array

    def on(self, starts: Array, stops: Array, origin: float) -> tuple[Array, Array]:
        """Gauss points between these offsets from the origin, as offsets, and the functions there times the weights."""
        ends, (points, weights, _) = self.ends - origin, _gauss(self.series.shape[1])
        panel = np.searchsorted(ends, starts, "right") - 1
        half = (stops - starts)[:, None] / 2
        offsets = starts[:, None] + half * (1 + points)
        local = 2 * (offsets - ends[panel, None]) / np.diff(ends)[panel, None] - 1
        values = legendre.legvander(local, len(points) - 1) @ self.series[panel]
        return offsets.ravel(), (values * (half * weights)[..., None]).reshape(offsets.size, -1)


def panels(problem: Duct) -> list[Array]:
    """The ends of panels along x and y on which every series has died away to round-off."""
    if any(len(switch.uses) == 2 for switch in switches(problem.source)):
        raise InputError(
            "source: the series can follow a jump or a kink only along a line of constant x or y, "
            f"as in 'abs(x) < 0.5 and y > 0'; {_ELSEWHERE}"
        )
    ends = [_first_ends(edges(problem, axis)) for axis in (0, 1)]
    sizes: dict[str, float] = {}
    while True:
        rough: dict[str, list[Array]] = {}
        for key, axis, samples in _samples(problem, ends, TERMS):
            size = sizes.setdefault(key, np.abs(samples).max())
            tail = np.abs(_series(samples, TERMS)[:, -2:]).max(axis=(1, 2))
            width = np.diff(ends[axis])
            if (split := (tail > _TAIL[0] * size) & (tail * width > _TAIL[1] * size)).any():
                rough.setdefault(key, [np.zeros(0), np.zeros(0)])[axis] = (ends[axis][:-1] + width / 2)[split]
        for key, middles in rough.items():
            ends = [np.union1d(old, new) for old, new in zip(ends, middles, strict=True)]
            if any(len(line) > _PANELS or np.diff(line).min() < _NARROWEST for line in ends):
                raise InputError(f"{key}: the expression is too rough for a series; {_ELSEWHERE}")
        if not rough:
            return ends


def profiles(problem: Duct, ends: list[Array], terms: int) -> list[Profiles]:
    """For x and for y: the factors of the source, and then the data of the two walls that run that way."""
    (_, _, source), _, *walls = _samples(problem, ends, terms)
    columns = zip(_factors(source), (walls[2:], walls[:2]), strict=True)
    samples = [np.hstack([factors, *(wall[2] for wall in two)]) for factors, two in columns]
    return [Profiles(line, _series(values, terms)) for line, values in zip(ends, samples, strict=True)]


def _first_ends(breaks: Array) -> Array:
    if len(breaks) > _PANELS - _FIRST_PANELS:
        raise InputError(f"the expressions have too many jumps or kinks for a series; {_ELSEWHERE}")
    even = np.linspace(-1, 1, _FIRST_PANELS + 1)
    return np.union1d(breaks, even[np.abs(even[:, None] - breaks).min(axis=1) > _SLIVER])


def _samples(problem: Duct, ends: list[Array], terms: int) -> list[tuple[str, int, Array]]:
    """The key, an axis, and the data at the Gauss points along it: of the source both ways, then of each wall."""
    x, y = ((line[:-1, None] + np.diff(line)[:, None] / 2 * (1 + _gauss(terms)[0])).ravel() for line in ends)
    source = in_plane(problem.source, pair(x[:, None], y), "source")
    walls = [(side.key, 1 - side.across, side((y, x)[side.across][:, None])) for side in sides(problem)]
    return [("source", 0, source), ("source", 1, source.T), *walls]


def _series(samples: Array, terms: int) -> Array:
    return _gauss(terms)[2] @ samples.reshape(-1, terms, samples.shape[1])


def _factors(source: Array) -> tuple[Array, Array]:
    """By elimination with complete pivoting, until round-off is left."""
    rest, columns, rows = source.copy(), [source[:, :0]], [source.T[:, :0]]
    negligible = _ROUND_OFF * np.abs(source).max()
    while len(columns) <= _PRODUCTS:
        i, j = np.unravel_index(np.abs(rest).argmax(), rest.shape)
        if abs(rest[i, j]) <= negligible * len(columns):
            return np.hstack(columns), np.hstack(rows)
        columns.append(rest[:, [j]])
        rows.append(rest[[i]].T / rest[i, j])
        rest -= columns[-1] * rows[-1].T
    raise InputError(f"source: the expression is too rough for a series; {_ELSEWHERE}")


@cache
def _gauss(count: int) -> tuple[Array, Array, Array]:
    """Points, weights, and the matrix from values there to a Legendre series."""
    points, weights = legendre.leggauss(count)
    return points, weights, np.linalg.inv(legendre.legvander(points, count - 1))
