"""Where things are, for every method: the interfaces, the multipoles' circle, the probes, and what feels a force."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fe_cases.cases.magnet.materials import Materials
from fe_cases.cases.magnet.problem import Magnet, label
from fe_cases.core.arrays import Array, norm, pair
from fe_cases.core.errors import InputError, place
from fe_cases.geometry.curves import Arc, Curve, points_on
from fe_cases.geometry.nearby import merged
from fe_cases.geometry.painting import Painting, origin_of
from fe_cases.geometry.shapes import shape_of, xy

_ASIDE = 1e-11  # of the smallest curve: how far a probe steps off an interface


@dataclass(frozen=True)
class Drawing:
    """Curves that meet only at their ends, the regions on their two sides, and the region of points (-1 outside)."""

    curves: Sequence[Curve]
    sides: Array
    paint: Callable[[Array], Array]
    origin: Array


def drawn(problem: Magnet) -> Drawing:
    origin = origin_of(problem.regions)
    painting = Painting([shape_of(region, origin) for region in problem.regions])
    return Drawing(painting.pieces, painting.sides, painting.paint, origin)


class Layout:
    """Points are seen from `origin`. A region that holds nothing counts as the air."""

    def __init__(self, problem: Magnet, drawing: Drawing) -> None:
        self.problem, self.materials, self.origin = problem, Materials(problem), drawing.origin
        empty, air = self.materials.empty, self.materials.air
        self._paint, self._counted = drawing.paint, np.where(empty, air, np.arange(air + 1))
        sides = self._counted[drawing.sides]
        kept = np.flatnonzero(sides[:, 0] != sides[:, 1])
        self.curves, self.sides = [drawing.curves[k] for k in kept.tolist()], sides[kept]
        samples = _sampled(self.curves or drawing.curves)
        self.samples, self.extent = samples.reshape(-1, 2), float(np.ptp(samples, axis=(0, 1)).max())
        self._ends = merged(samples[: len(kept), [0, -1]].reshape(-1, 2), 2e-9 * self.extent).reshape(-1, 2)
        self.notes = [steel.table.note for steel in self.materials.steels if steel.table.note]
        self.warnings: list[str] = []
        for hidden in np.setdiff1d(np.flatnonzero(~empty), self.sides).tolist():
            fault = f"{label(problem, hidden)} lies wholly under later regions"
            if self.materials.currents[hidden]:
                raise InputError(f"{fault}, so its current has nowhere to flow; list it after them")
            self.warnings.append(f"{fault}, and has no effect")
        probes, smallest = np.reshape(problem.probes, (-1, 2)) - self.origin, np.ptp(samples, axis=1).max(axis=1).min()
        self.probes = self._off_interfaces(probes, smallest)
        self.nudges = 4 * norm(self.probes - probes) / smallest  # the share of B that this may change
        self.bore = self._bore()
        self.bodies = self._bodies()

    def paint(self, points: Array) -> Array:
        return self._counted[self._paint(points)]

    def touching(self, regions: Array) -> bool:
        """Whether these regions meet other iron or magnets, if only at a point."""
        inside = np.isin(self.sides, regions)
        others = (~inside & self.materials.magnetic[self.sides]).any(axis=1)
        return bool(np.isin(self._ends[inside.any(axis=1)], self._ends[others]).any())

    def _off_interfaces(self, probes: Array, smallest: float) -> Array:
        """Where B jumps, a probe takes the side of least permeability, and then of least remanence."""
        step = max(_ASIDE * smallest, 1e-14 * self.extent, 1e-15 * float(np.abs(self.origin).max()))
        around = step * pair(np.cos(angles := np.pi * (np.arange(16) + 0.3) / 8), np.sin(angles))
        regions = self.paint((probes[:, None] + around).reshape(-1, 2)).reshape(-1, 16)
        rank = np.argsort(np.lexsort((norm(self.materials.remanence), -self.materials.initial)))[regions]
        chosen = rank == rank.min(axis=1, keepdims=True)
        jumps = ~chosen.all(axis=1) & self.materials.magnetic[regions].any(axis=1)
        for probe in probes[jumps][:5]:
            where = place(probe + self.origin)
            self.notes.append(f"the probe at {where} is on an interface, and reads its less permeable side")
        return probes + 2 * (chosen & jumps[:, None]) @ around / chosen.sum(axis=1, keepdims=True)

    def _bore(self) -> Arc | None:
        """The circle on which multipoles are measured: clear of everything, and as near theirs as that allows."""
        if not (asked := self.problem.multipoles):
            return None
        center = asked.center - self.origin
        distances = least(self.curves, lambda points: norm(points - center))
        clear = float(distances.min(initial=np.inf))
        inside = self.paint(center[None])[0]
        if inside != self.materials.air or clear < asked.radius * (1 - 1e-9):
            region = inside if inside != self.materials.air else self.sides[distances.argmin()].min()
            holds = "current" if self.materials.currents[region] else "iron or a magnet"
            cure = f"keep the radius under {clear:.6g}" if inside == self.materials.air else "move its center into air"
            raise InputError(
                f"multipoles: the circle holds {holds}, in {label(self.problem, region)}, where the series fails; "
                + cure
            )
        radius = min(max(0.8, 1 - 2 / asked.count) * clear, 1.25 * asked.radius)
        return Arc(xy(center), (radius, radius))

    def _bodies(self) -> dict[str, Array]:
        """The regions of each name that has a force."""
        names = np.array([region.name or "" for region in self.problem.regions])
        bodies = {}
        for name in dict.fromkeys(filter(None, names.tolist())):
            regions = np.flatnonzero(names == name)
            held = self.materials.magnetic[regions].any() and self.touching(regions[self.materials.magnetic[regions]])
            if not held or self.materials.currents[regions].any():
                bodies[name] = regions
            if held:
                given = "only the force on its current is" if name in bodies else "no force on it is"
                self.notes.append(f"{name} touches other iron or magnets, so {given} given")
        return bodies


def least(curves: Sequence[Curve], measure: Callable[[Array], Array]) -> Array:
    """The least value of a smooth function of points along each curve."""
    which, t, width = np.arange(len(curves)), np.full((len(curves), 1), 0.5), 0.5
    for _ in range(5):
        tried = np.clip(t + width * np.linspace(-1, 1, 129), 0, 1)
        values = measure(points_on(curves, which, tried))
        t, width = np.take_along_axis(tried, values.argmin(axis=1)[:, None], axis=1), width / 64
    return values.min(axis=1)


def _sampled(curves: Sequence[Curve]) -> Array:
    return points_on(curves, np.arange(len(curves)), np.tile(np.linspace(0, 1, 65), (len(curves), 1)))
