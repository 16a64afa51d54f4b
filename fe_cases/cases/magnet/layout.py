"""Where things are, for every method: the interfaces, the multipoles' circle, the probes, and what feels a force."""

from collections.abc import Callable, Sequence

import numpy as np

from fe_cases.cases.magnet.materials import Materials
from fe_cases.cases.magnet.problem import Magnet, label
from fe_cases.core.arrays import Array, norm, pair
from fe_cases.core.errors import InputError, place
from fe_cases.core.problem import wants
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.curves import Arc, Curve, points_on
from fe_cases.geometry.drawing import Drawing, onto_curves
from fe_cases.geometry.nearby import SAME_POINT, merged
from fe_cases.geometry.painting import painted
from fe_cases.geometry.shapes import xy

SAMPLES = np.linspace(0, 1, 65)  # along a curve: enough to find the box round it

_ASIDE = (1e-11, 1e-14, 1e-15)  # how far a probe steps off an interface: of the smallest curve, and at least the
# round-off of the model's size and of its place
_DIRECTIONS = 2 * np.pi * (np.arange(16) + 0.3) / 16  # in which it may step: none along an axis or a diagonal
_MOST_NOTES = 5  # of probes on interfaces, and of regions in one note
_BORE = (0.8, 1.25)  # the multipoles' circle reaches at least this share of the way to the nearest part, and at most
# this many times their radius
_ZOOMS, _ZOOM = 5, 64  # of the search along a curve, which place a least value to 1e-9 of its length


class Layout:
    """Points are seen from `origin`. A region that holds nothing counts as the air."""

    def __init__(self, problem: Magnet, drawing: Drawing | None = None) -> None:
        """From the problem's shapes, unless the drawing of a mesh file is given."""
        drawing = drawing or painted(problem.regions, snap=problem.snap, length_unit=problem.length_unit)
        self.problem, self.materials, self.origin = problem, Materials(problem), drawing.origin
        self.precision = drawing.precision
        empty, air = self.materials.empty, self.materials.air
        self._paint, self._counted = drawing.paint, np.where(empty, air, np.arange(air + 1))
        sides = self._counted[drawing.sides]
        kept = np.flatnonzero(sides[:, 0] != sides[:, 1])
        self.curves, self.sides = [drawing.curves[k] for k in kept.tolist()], sides[kept]
        samples = _sampled(self.curves or drawing.curves)
        self.samples, self.extent = samples.reshape(-1, 2), float(np.ptp(samples, axis=(0, 1)).max())
        self._ends = merged(samples[: len(kept), [0, -1]].reshape(-1, 2), 2 * self.precision.tolerance).reshape(-1, 2)
        self.notes = [
            *drawing.remarks.notes,
            *(steel.table.note for steel in self.materials.steels if steel.table.note),
        ]
        self.warnings = [
            *drawing.remarks.warnings,
            *(steel.table.warning for steel in self.materials.steels if steel.table.warning),
        ]
        for hidden in np.setdiff1d(np.flatnonzero(~empty), self.sides).tolist():
            fault = f"{label(problem, hidden)} lies wholly under later regions"
            if self.materials.currents[hidden]:
                raise InputError(f"{fault}, so its current has nowhere to flow; list it after them")
            self.warnings.append(f"{fault}, and has no effect")
        typed, smallest = np.reshape(problem.probes, (-1, 2)), np.ptp(samples, axis=1).max(axis=1).min()
        jumps = [c for c, sides in zip(self.curves, self.sides, strict=True) if self.materials.magnetic[sides].any()]
        probes = onto_curves(jumps, typed, self.origin, self.precision)
        moves = norm(probes - (typed - self.origin))
        self.precision.report_points(Remarks(self.notes, self.warnings), "the probe", typed, moves)
        self.probes = self._off_interfaces(probes, smallest)
        self.nudges = 4 * norm(self.probes - probes) / smallest  # the share of B that this may change
        self.bore = self._bore()
        self.bodies = self._bodies()
        self.notes += [
            f"{name} touches {self.listed(others)}, so its force and torque are the limits as an air gap there closes"
            for name in self.bodies
            if len(others := self.touched(name))
        ]

    def paint(self, points: Array) -> Array:
        return self._counted[self._paint(points)]

    def solid(self, name: str) -> Array:
        """The regions of a body that are iron or magnets."""
        return self.bodies[name][self.materials.magnetic[self.bodies[name]]]

    def touched(self, name: str) -> Array:
        """The other iron and magnets that a body's own meet, if only at a point."""
        inside = np.isin(self.sides, self.solid(name))
        meeting = np.isin(self._ends, self._ends[inside.any(axis=1)]).any(axis=1, keepdims=True)
        return np.unique(self.sides[meeting & ~inside & self.materials.magnetic[self.sides]])

    def listed(self, regions: Array) -> str:
        """For a message."""
        more = f" and {len(regions) - _MOST_NOTES} more" if len(regions) > _MOST_NOTES else ""
        return ", ".join(label(self.problem, region) for region in regions[:_MOST_NOTES].tolist()) + more

    def _off_interfaces(self, probes: Array, smallest: float) -> Array:
        """Where B jumps, a probe takes the side of least permeability, and then of least remanence."""
        step = float(np.max(np.array(_ASIDE) * [smallest, self.extent, np.abs(self.origin).max()]))
        around = step * pair(np.cos(_DIRECTIONS), np.sin(_DIRECTIONS))
        regions = self.paint((probes[:, None] + around).reshape(-1, 2)).reshape(-1, len(around))
        rank = np.argsort(np.lexsort((norm(self.materials.remanence), -self.materials.initial)))[regions]
        preferred = rank == rank.min(axis=1, keepdims=True)
        jumps = ~preferred.all(axis=1) & self.materials.magnetic[regions].any(axis=1)
        for probe in probes[jumps][:_MOST_NOTES]:
            where = place(probe + self.origin)
            self.notes.append(f"the probe at {where} is on an interface, and reads its less permeable side")
        return probes + 2 * (preferred & jumps[:, None]) @ around / preferred.sum(axis=1, keepdims=True)

    def _bore(self) -> Arc | None:
        """The circle on which multipoles are measured: clear of everything, and as near theirs as that allows."""
        if not (asked := self.problem.multipoles):
            return None
        center = asked.center - self.origin
        distances = least(self.curves, lambda points: norm(points - center))
        clear = float(distances.min(initial=np.inf))
        inside = self.paint(center[None])[0]
        if inside != self.materials.air or clear < asked.radius * (1 - SAME_POINT):
            region = inside if inside != self.materials.air else self.sides[distances.argmin()].min()
            holds = "current" if self.materials.currents[region] else "iron or a magnet"
            cure = f"keep the radius under {clear:.6g}" if inside == self.materials.air else "move its center into air"
            raise InputError(
                f"multipoles: the circle holds {holds}, in {label(self.problem, region)}, where the series fails; "
                + cure
            )
        radius = min(max(_BORE[0], 1 - 2 / asked.count) * clear, _BORE[1] * asked.radius)
        return Arc(xy(center), (radius, radius))

    def _bodies(self) -> dict[str, Array]:
        """The regions of each name that has a force."""
        names = np.array([region.name or "" for region in self.problem.regions])
        return {
            name: np.flatnonzero(names == name)
            for name in dict.fromkeys(filter(None, names.tolist()))
            if wants(self.problem, f"force.{name}", f"torque.{name}")
        }


def least(curves: Sequence[Curve], measure: Callable[[Array], Array]) -> Array:
    """The least value of a smooth function of points along each curve."""
    which, t, width = np.arange(len(curves)), np.full((len(curves), 1), 0.5), 0.5
    for _ in range(_ZOOMS):
        tried = np.clip(t + width * np.linspace(-1, 1, 2 * _ZOOM + 1), 0, 1)
        values = measure(points_on(curves, which, tried))
        t, width = np.take_along_axis(tried, values.argmin(axis=1)[:, None], axis=1), width / _ZOOM
    return values.min(axis=1)


def _sampled(curves: Sequence[Curve]) -> Array:
    return points_on(curves, np.arange(len(curves)), np.tile(SAMPLES, (len(curves), 1)))
