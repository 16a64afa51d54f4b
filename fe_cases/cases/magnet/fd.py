"""Concentric rings and rods by differences on a polar grid, with a circle on every interface.

Newton's method takes the steps, and relaxed.py solves for each. With linear iron they only polish the first.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from fe_cases.cases.magnet import report
from fe_cases.cases.magnet.layout import Layout
from fe_cases.cases.magnet.problem import Magnet
from fe_cases.cases.magnet.relaxed import OpenGrid
from fe_cases.cases.magnet.rings import Rings, harmonics, ring_fields, ring_pulls, rings_of
from fe_cases.core import limits
from fe_cases.core.arrays import Array, dot, norm, pair
from fe_cases.core.errors import InputError, SolveError
from fe_cases.core.method import Level, Outcome
from fe_cases.fd.polar import PolarGrid
from fe_cases.geometry.curves import Arc
from fe_cases.geometry.shapes import xy

_BYTES = 5000  # for each node
_RAYS = 16  # of the coarsest grid
_AIR = 1.25  # the outer circle over the last interface
_DENSE = 20  # entries of the boundary's dense matrix that are counted as one node
_NEWTON_STEPS = 200  # many, as the line search cuts them short at the knee of a B-H curve
_LAST_STEP, _LEFT = 1e-9, 1e-11  # relative: the step that ends the iteration, and the error that it leaves
_OVERSHOOT = 0.1  # of the energy's first slope along a step: if it ends rising faster, the step is shortened
_SEARCH = 0.05  # the tolerance of that search, which is loose since the next step corrects it
_BATCH = 1_000_000  # points times rays that are interpolated at once, which bounds the memory


@dataclass(frozen=True)
class Relaxed:
    layout: Layout
    rings: Rings
    grid: PolarGrid
    breaks: Array  # the circles on the interfaces
    modes: Array
    eliminated: bool


def solve(problem: Magnet, level: Level, previous: Outcome | None) -> Outcome:
    before: Relaxed | None = previous.state if previous else None
    layout, rings = (before.layout, before.rings) if before else _concentric(problem)
    grid, breaks = _grid(problem, rings, level.splits)
    materials, equations = layout.materials, OpenGrid(grid, bool(before and before.eliminated))
    regions = np.append(rings.regions, materials.air)[np.searchsorted(breaks, np.arange(len(grid.areas)), "right")]
    start = _evaluate(before, grid.points + rings.center)[0] if before else np.zeros(grid.size)
    u, g = _potential(layout, equations, regions, start)
    state = Relaxed(layout, rings, grid, breaks, grid.modes(u), equations.eliminating)
    evaluate = partial(_evaluate, state)

    beyond = math.pi / 2 * np.arange(len(state.modes[-1])) @ np.abs(state.modes[-1]) ** 2
    iron = [region for region in np.unique(regions).tolist() if materials.steel[region] >= 0]
    found = report.Findings(
        typical=math.sqrt(np.average(dot(g, g), weights=grid.weights)),
        gradients=evaluate(layout.probes)[1],
        harmonics=harmonics(layout, evaluate),
        pulls=ring_pulls(layout, rings, evaluate),
        energy=float(np.sum(grid.weights * materials.energy(regions, g)) + beyond),
        noise=_LEFT,
        iron={k: (norm(g[regions == k]).ravel(), grid.weights[regions == k].ravel()) for k in iron},
    )
    fields = ring_fields(layout, Arc(xy(rings.center), (1, 1)), rings.radii, evaluate)
    solution = report.outcome(layout, found, previous, fields, grid.size, state)
    stalled = ("the sweeps stalled, so the same equations were solved by elimination",) * equations.eliminating
    return replace(solution, notes=solution.notes + stalled)


def _concentric(problem: Magnet) -> tuple[Layout, Rings]:
    if not problem.mesh and (rings := rings_of(layout := Layout(problem))):
        return layout, rings
    raise InputError("the polar grid takes only circles and whole annuli about one centre; use the method fem")


def _grid(problem: Magnet, rings: Rings, splits: int) -> tuple[PolarGrid, Array]:
    """Even steps in the core. Beyond it they grow with the radius, so that cells keep their shape."""
    edges = np.append(rings.radii, _AIR * rings.radii[-1])
    steps = np.r_[4, np.maximum(np.ceil(np.diff(np.log(edges)) * _RAYS / 4), 2)]
    rays = _RAYS
    if problem.fd.grid:
        circles, rays = problem.fd.grid
        steps = np.maximum(np.round(steps * circles / steps.sum()), 2)
    steps, rays = steps * 2**splits, rays * 2**splits
    limits.require_room(rays * (steps.sum() + rays / _DENSE), _BYTES)
    counts = steps.astype(int)
    layers = [np.geomspace(*ends, count + 1)[1:] for ends, count in zip(pairwise(edges), counts[1:], strict=True)]
    return PolarGrid(np.concatenate([np.linspace(0, edges[0], counts[0] + 1), *layers]), rays), np.cumsum(counts)[:-1]


def _potential(layout: Layout, equations: OpenGrid, regions: Array, u: Array) -> tuple[Array, Array]:
    """A at the nodes, and its gradients."""
    grid, materials = equations.grid, layout.materials
    source = grid.points @ materials.background
    areas = np.bincount(regions, grid.areas.sum(axis=1))
    load = grid.load((materials.currents[regions] / areas[regions])[:, None])

    def residual(u: Array) -> Array:
        return grid.outflow(materials.flux(regions, grid.gradients(u))) - load

    def slope(share: float, u: Array, step: Array) -> float:
        """Of the energy along a step."""
        return float(residual(u + share * step)[: -grid.rays] @ step[: -grid.rays])

    u = equations.closed(u, source)
    for _ in range(_NEWTON_STEPS):
        g = grid.gradients(u)
        step = equations.solve(grid.matrix(materials.tangent(regions, g)), -residual(u))
        if np.abs(step).max() <= _LAST_STEP * np.abs(u).max():
            return u + step, grid.gradients(u + step)
        first, last = slope(0, u, step), slope(1, u, step)
        u = u + step * (brentq(slope, 0, 1, (u, step), rtol=_SEARCH) if first < 0 < last + _OVERSHOOT * first else 1)
    raise SolveError(f"Newton's method did not settle in {_NEWTON_STEPS} steps")


def _evaluate(state: Relaxed, points: Array) -> tuple[Array, Array]:
    """Inside the grid by interpolation, and outside it by the series that the boundary stands for."""
    grid, materials, points = state.grid, state.layout.materials, points - state.rings.center
    values, gradients = np.zeros(len(points)), np.zeros(points.shape)
    inside = norm(points) <= grid.radii[-1]
    for batch in np.array_split(np.flatnonzero(inside), 1 + len(points) * grid.rays // _BATCH):
        values[batch], gradients[batch] = grid.interpolated(state.modes, state.breaks, points[batch])
    z, far = points[~inside] @ [1, 1j], materials.background @ [1, -1j]
    w, strength, series = grid.radii[-1] / z, materials.net_current / (2 * math.pi), state.modes[-1].conj()
    series[1] -= np.conj(far) * grid.radii[-1]
    tail, rate = (np.polynomial.polynomial.polyval(w, c) for c in (series, series * np.arange(len(series))))
    derivative = far - (strength + rate) / z
    values[~inside] = (far * z + tail).real + strength * np.log(np.abs(w))
    gradients[~inside] = pair(derivative.real, -derivative.imag)
    return values, gradients
