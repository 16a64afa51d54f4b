"""One factor of the duct's series: heat flow, u_t = u_xx, from -1 to 1, with ends that are held at 0 or insulated.

At late times u is a short sine series. At early times the same series is summed by images: a Gaussian, and its
reflection in each end. Results have a row for each time. Their columns are the profiles, and then the two ends: a unit
flux at an insulated one, or a unit value at a held one, for an instant.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erfc

from fe_cases.cases.duct.panels import Profiles
from fe_cases.core.arrays import Array

_EARLY = 0.025  # until then the next image is under exp(-40), and from then on so is the first mode left out
_MODES = 28
_LINEAR = 1e-3  # of a panel: over a Gaussian this narrow, the data are a parabola and u is linear in t
_UNFELT = 20  # widths of a Gaussian to the nearest break, at which even its derivatives are nothing
_NARROWEST = 1e-17  # width, which is under the round-off of a place
_FINEST_LAYER = 1e-12  # that the integral resolves at a held end: a thinner one holds next to nothing
_FELT = 6.5  # widths from an end, past which its image is under round-off
_RUNG, _LAST_RUNG = 2.5, 0.2  # a graded rule's pieces grow by this ratio, up to where the panels are fine enough
_EXPONENT = 200  # a cap that keeps a Gaussian's tail from underflow


def wavenumbers(held: tuple[bool, bool]) -> Array:
    return np.pi / 2 * (np.arange(_MODES) + sum(held) / 2)


@dataclass(frozen=True)
class HeatKernel:
    """The profiles are smooth between the `breaks`. The `times` fall, to an instant that no input can tell from 0."""

    profiles: Profiles
    breaks: Array
    held: tuple[bool, bool]
    diffusivity: float
    times: Array

    def needed(self, x: float) -> int:
        """So many of the times: at earlier ones no heat has reached x from a break or an end, and u is linear in t."""
        ends = self.profiles.ends
        panel = np.diff(ends)[np.searchsorted(ends[1:-1], x)]
        reach = max(min(_LINEAR * panel, np.abs(self.breaks - x).min() / _UNFELT), _NARROWEST)
        return int(np.count_nonzero(4 * self.diffusivity * self.times > reach**2))

    def at(self, x: float, count: int, slope: bool) -> Array:
        """u, or u_x, at a point inside, for the first `count` times."""
        u = self._resolved(x, self.times[: self.needed(x)], slope)
        last, before = self.times[[len(u) - 1, len(u) - 3]]
        earlier = u[-1] + (u[-3] - u[-1]) * (self.times[len(u) : count, None] - last) / (before - last)
        earlier[:, -2:] = 0
        return np.vstack([u, earlier])

    def integral(self) -> Array:
        width, k = self._widths(self.times), wavenumbers(self.held)
        early, ends = self._whole[1].sum(axis=0) + 0 * width, []
        for end, held in zip((-1, 1), self.held, strict=True):
            if held:
                offsets, data = self._graded(end, _FINEST_LAYER)
                early -= erfc(np.abs(offsets) / width) @ data
            ends.append(2 * self.diffusivity / np.sqrt(np.pi) / width if held else np.ones_like(width))
        areas = 2 * np.sinc(k / np.pi) * self._modes(0.0)
        return np.vstack([self._late(self.times) * areas @ self._amplitudes, np.hstack([early, *ends])])

    def _resolved(self, x: float, times: Array, slope: bool) -> Array:
        late, width = self._late(times), self._widths(times)
        offsets, data = self._graded(x, width.min())
        kernel, ends = _gaussian(offsets, width, int(slope)), []
        for end, held in zip((-1, 1), self.held, strict=True):
            gap, sign = 1 - end * x, -1 if held else 1
            felt = np.count_nonzero(gap < _FELT * width)
            kernel[:felt] += sign * (-1) ** slope * _gaussian(offsets - 2 * end * gap, width[:felt], int(slope))
            pulse = 2 * _gaussian(np.array([end * gap]), width, held + slope)
            ends.append(pulse * end * self.diffusivity if held else pulse)
        return np.vstack([late * self._modes(x, slope) @ self._amplitudes, np.hstack([kernel @ data, *ends])])

    def _late(self, times: Array) -> Array:
        return np.exp(
            -np.outer(self.diffusivity * times[self.diffusivity * times > _EARLY], wavenumbers(self.held) ** 2)
        )

    def _widths(self, times: Array) -> Array:
        return 2 * np.sqrt(self.diffusivity * times[self.diffusivity * times <= _EARLY, None])

    def _modes(self, x: Array | float, slope: bool = False) -> Array:
        k = wavenumbers(self.held)
        angle = np.multiply.outer(np.add(x, 1), k)
        if slope:
            return k * np.cos(angle) if self.held[0] else -k * np.sin(angle)
        return np.sin(angle) if self.held[0] else np.cos(angle)

    @cached_property
    def _whole(self) -> tuple[Array, Array]:
        return self.profiles.on(self.profiles.ends[:-1], self.profiles.ends[1:], 0)

    @cached_property
    def _amplitudes(self) -> Array:
        points, data = self._whole
        ends = [
            -end * self.diffusivity * self._modes(end, slope=True) if held else self._modes(end)
            for end, held in zip((-1, 1), self.held, strict=True)
        ]
        return np.column_stack([self._modes(points).T @ data, *ends]) / np.where(wavenumbers(self.held), 1, 2)[:, None]

    def _graded(self, x: float, finest: float) -> tuple[Array, Array]:
        """A rule that integrates a Gaussian about x of any width from the finest up."""
        ends = self.profiles.ends - x
        rungs = finest * _RUNG ** np.arange(np.log(_LAST_RUNG / finest) / np.log(_RUNG))
        cuts = np.union1d(ends, np.clip(np.r_[-rungs, 0, rungs], ends[0], ends[-1]))
        return self.profiles.on(cuts[:-1], cuts[1:], x)


def _gaussian(offsets: Array, width: Array, order: int) -> Array:
    """The heat kernel from points at these offsets, or its first or second derivative where it is felt."""
    z = offsets / width
    bell = np.exp(-np.minimum(z * z, _EXPONENT)) / (np.sqrt(np.pi) * width ** (order + 1))
    return bell if order == 0 else bell * 2 * z if order == 1 else bell * (4 * z * z - 2)
