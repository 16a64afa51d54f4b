"""The relaxation of Caspi et al. (1985).

SOR relaxes the five-point star, with cut cells at the body. Between sweeps, the nodes just outside an outer ellipse are
set from the values on an inner one:

    outer = E (inner - source) + source,

where the source is a free stream or the logarithm of a circulation. GMRES combines these cycles, so that they settle
however close together the two ellipses lie.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.sparse.linalg import LinearOperator, gmres, splu

from fe_cases.cases.airfoil.flows import GRADIENTS
from fe_cases.cases.airfoil.grid import grid, ovals
from fe_cases.cases.airfoil.problem import Airfoil, section_of
from fe_cases.cases.airfoil.section import Section, Spots, project_on_walls
from fe_cases.core.arrays import Array, norm, pair
from fe_cases.core.errors import InputError, SolveError
from fe_cases.fd.cut_cells import STEPS, CutGrid, laplacian
from fe_cases.fd.exterior import exterior_matrix
from fe_cases.fd.fits import fitted
from fe_cases.fd.relaxation import Relaxation
from fe_cases.geometry.curves import Arc

_RING = 256  # points on the inner ellipse
_SWEEPS = 0.3  # in a cycle, over the root of the least eigenvalue, so that a cycle gains alike on every grid
_DEEP = 0.1  # of the inner ellipse: further in, the logarithm is only a first guess and is cut off
_INVERSE_STEPS = 8  # of inverse iteration: omega needs the eigenvalue only roughly
_GMRES = {"restart": 30, "maxiter": 10}  # the vectors kept, which bound the memory, and the restarts
_STEP = 1e-6  # of the radius: near the cube root of round-off, which suits central differences


@dataclass(frozen=True)
class Streams:
    """The stream functions of the three sources: two free streams with no circulation, and a unit circulation."""

    section: Section
    inner: Arc
    ring: Spots
    grid: CutGrid
    numbers: Array  # [i, j]: the free nodes come first, then those that E sets; -1 elsewhere
    free: Array
    u: Array  # [source, node]
    induced: Array  # [source, point of the ring]: less the source
    slowest: float  # the least eigenvalue of the star, scaled to a unit diagonal

    @property
    def on_grid(self) -> Array:
        return np.where(self.numbers >= 0, self.u[:, self.numbers], 0.0)


def relax_streams(problem: Airfoil, splits: int, before: Streams | None, stop: float) -> Streams:
    section = before.section if before else section_of(problem)
    if (bodies := len(section.contours)) > 1:
        raise InputError(f"the paper's method is for one body, and here are {bodies}; use the method fem")
    inner, outer = ovals(section)
    ring = before.ring if before else project_on_walls(section.contours, inner.at(np.arange(_RING) / _RING))
    g = grid(section, outer, splits, problem.fd.grid)
    free = g.fluid & (np.abs(outer.to_circle(g.points)) < 1)
    rim = g.fluid & ~free & np.any([np.roll(free, step, axis=(0, 1)) for step in STEPS], axis=0)
    black = np.indices(free.shape).sum(axis=0) % 2 == 1  # in this order no node waits for the one before
    order = np.concatenate([np.flatnonzero(part) for part in (free & ~black, free & black, rim)])
    count, numbers = int(free.sum()), np.full(free.shape, -1)
    numbers.flat[order] = np.arange(len(order))
    matrix = laplacian(g, numbers, count)
    to_ring = fitted(g, numbers, ring.points, ring.feet, ring.normals)[0]
    to_rim, on_ring = exterior_matrix(inner, _RING, g.points[rim]), _sources(inner, ring.points)
    restored = _sources(inner, g.points[rim]) - on_ring @ to_rim.T

    slowest = before.slowest * before.free.size / free.size if before else _least_eigenvalue(matrix[:, :count])
    # A little under the best omega for fixed outer values, which damps the jolt of each update.
    omega, sweeps = 2 / (1 + 2 * math.sqrt(slowest)), math.ceil(_SWEEPS / math.sqrt(slowest))
    star, no_load = Relaxation(matrix), np.zeros(count)

    def cycle(u: Array, source: Array | float) -> Array:
        u = np.r_[u[:count], to_rim @ (to_ring @ u) + source]
        star.sweep(u, no_load, omega, sweeps)
        return u

    places = g.points.reshape(-1, 2)[order]
    starts = _sources(inner, places)
    if before:
        starts = RegularGridInterpolator((before.grid.x, before.grid.y), np.moveaxis(before.on_grid, 0, -1))(places).T
    u = np.array([_fixed_point(cycle, start, source, stop) for start, source in zip(starts, restored, strict=True)])
    return Streams(section, inner, ring, g, numbers, free, u, u @ to_ring.T - on_ring, slowest)


def _sources(inner: Arc, points: Array) -> Array:
    """[source, point]"""
    logarithm = np.log(np.maximum(np.abs(inner.exterior(points)), _DEEP)) / (2 * math.pi)
    return np.vstack([GRADIENTS[:2] @ (points - inner.center).T, logarithm])


def _least_eigenvalue(matrix: Any) -> float:
    factors, mode = splu(matrix.tocsc()), np.ones(matrix.shape[0])
    for _ in range(_INVERSE_STEPS):
        mode = factors.solve(mode / np.linalg.norm(mode))
    return min(1 / float(np.linalg.norm(mode)), 0.5)


def _fixed_point(cycle: Callable[[Array, Array | float], Array], start: Array, source: Array, stop: float) -> Array:
    """The values that one more cycle changes by no more than `stop` of their size."""
    change = LinearOperator((len(start), len(start)), lambda u: u - cycle(u, 0.0), dtype=float)
    allowed = stop * np.linalg.norm(start)
    u, failed = gmres(change, cycle(np.zeros_like(start), source), start, rtol=0, atol=allowed, **_GMRES)
    if failed:
        raise SolveError("the relaxation did not settle")
    return u


def outside(streams: Streams, mix: Array, points: Array) -> tuple[Array, Array]:
    """The stream functions and the velocities of these mixtures of the sources, outside the inner ellipse."""

    def psi(at: Array) -> Array:
        return mix @ (streams.induced @ exterior_matrix(streams.inner, _RING, at).T + _sources(streams.inner, at))

    step = _STEP * norm(points - streams.inner.center)[:, None]
    dx, dy = ((psi(points + step * way) - psi(points - step * way)) / (2 * step.T) for way in np.eye(2))
    return psi(points), pair(dy, -dx)
