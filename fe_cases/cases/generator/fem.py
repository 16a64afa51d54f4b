"""The generator by finite elements.

Every insulator is natural in the weak form: the integral of (B e_y - grad phi) . grad v is 0. One factorisation gives
psi (electrode at 1, B = 0) and phi0 (electrode at 0), and phi = phi0 + eta psi at any load. With j0 the current of
phi0,

    G = integral |grad psi|^2,    I0 = integral j0 . grad psi,    W0 = integral |j0|^2.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from fe_cases.cases.generator.problem import Generator, curve, insulators, magnetic_field, performance
from fe_cases.core.arrays import Array, clockwise, dot, pair
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome
from fe_cases.fem.sampling import sampled
from fe_cases.fem.sites import Cells, Sites
from fe_cases.fem.space import Space
from fe_cases.fem.system import System
from fe_cases.geometry.curves import XY, Segment
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import at_level
from fe_cases.meshing.triangulate import triangulate


@dataclass(frozen=True)
class Potentials:
    coarse: Mesh
    space: Space
    psi: Array
    phi0: Array


def solve(problem: Generator, level: Level, previous: Outcome | None) -> Outcome:
    coarse = previous.state.coarse if previous else mesh(problem)
    space = Space(at_level(coarse, level), level.degree)
    electrode, ground = (space.on(sides) for sides in conductors(problem, space.mesh))
    cells = Cells(space)
    motion = emf(problem, cells)
    with System(space, cells.stiffness(), electrode | ground, petsc=problem.fem.petsc) as system:
        psi, phi0 = system.solve([np.zeros(space.size), cells.flux_load(motion)], [electrode, np.zeros(space.size)])
    pull, j0 = cells.gradients(psi), motion - cells.gradients(phi0)
    constants = [float(cells.integral(dot(a, b))) for a, b in ((pull, pull), (j0, pull), (j0, j0))]
    values = performance(*constants)
    phi = phi0 + np.asarray(values["best_load_factor"].value) * psi
    fields = partial(_fields, problem, space, phi)
    return Outcome(values, space.unknowns, curve(*constants), fields, state=Potentials(coarse, space, psi, phi0))


def emf(problem: Generator, sites: Sites) -> Array:
    """B e_y. A field that stops at the electrode's end jumps between cells, so each cell takes its own side."""
    x = sites.points[..., 0]
    if not problem.efold:
        x = np.broadcast_to(x.mean(axis=1, keepdims=True), x.shape)
    return pair(0.0, magnetic_field(problem, x))


def conductors(problem: Generator, mesh: Mesh) -> tuple[Array, Array]:
    """The sides on the electrode, and those on the ground."""
    x, y = np.array([piece.at(np.array(0.5)) for piece in mesh.curves]).T
    grounded = (x == problem.length) | ((y == 0) & ~_on_vane(problem, x, y))
    electrode = (y == 1) & (x < problem.electrode)
    return np.isin(mesh.marks, np.flatnonzero(electrode)), np.isin(mesh.marks, np.flatnonzero(grounded))


def mesh(problem: Generator) -> Mesh:
    xe, end, vanes = problem.electrode, problem.length, insulators(problem)
    # Cells end where the field has its kink, and follow a fringe too short for them to resolve.
    fringe = [
        xe + problem.efold * n for n in (2, 6, 14, 30) if 1e-7 * end < problem.efold * n < 2 and problem.efold < 0.3
    ]
    tips = [x for vane in vanes for x in vane[:2]]
    uprights = [
        0.0,
        xe,
        *(x for x in fringe if all(abs(x - t) > 0.1 * problem.efold for t in (*tips, end)) and x < end),
        end,
    ]
    lines: list[list[XY]] = []
    for x in uprights:
        heights = {0.0, 1.0, *(y for left, right, y in vanes if left <= x <= right)}
        lines.append([(x, y) for y in sorted(heights)])
    on_axis = [x for left, right, y in vanes if y == 0 for x in (left, right)]
    lines += [[(x, 0.0) for x in sorted({*uprights, *on_axis})], [(x, 1.0) for x in uprights]]
    walls = sum(len(line) - 1 for line in lines)
    for left, right, y in vanes:
        if y:
            lines.append([(x, y) for x in (left, *(x for x in uprights if left < x < right), right)])
    pieces = [Segment(a, b) for line in lines for a, b in pairwise(line)]
    size = problem.fem.size or min(1.0, end)
    coarse = triangulate(pieces, lambda points: np.zeros(len(points), int), size, slits=range(walls, len(pieces)))

    cracks = [(xe, 1.0), *((x, y) for left, right, y in vanes for x in (left, right) if 0 < x < end)]
    # Milder: where the flux that an insulator needs jumps, or does not fit the grounded end.
    misfits = [(x, y) for left, right, y in [*vanes, (xe, end, 1.0)] for x in (xe, end) if left <= x <= right]
    misfits = [(x, y) for x, y in misfits if magnetic_field(problem, np.array(x)) > 1e-7]
    return coarse.singular_at(np.array(cracks)).singular_at(np.array(misfits), 0.5)


def _on_vane(problem: Generator, x: Array, y: Array) -> Array:
    left, right, height = np.reshape(insulators(problem), (-1, 3)).T[..., None]
    return ((left < x) & (x < right) & (y == height)).any(axis=0)


def _fields(problem: Generator, space: Space, phi: Array) -> dict[str, Field]:
    """At the best load. Current follows the level lines of its stream function, which is 0 on the insulating wall."""
    cells = Cells(space)
    middles = space.mesh.points[space.mesh.cells] + space.mesh.sides / 2
    wall = (space.mesh.across < 0) & (middles[..., 1] == 1) & ~conductors(problem, space.mesh)[0]
    with System(space, cells.stiffness(), space.on(wall & (middles[..., 0] > problem.electrode))) as system:
        stream = system.solve(cells.flux_load(clockwise(emf(problem, cells) - cells.gradients(phi))))

    def arrays(sites: Sites) -> dict[str, Array]:
        current = emf(problem, sites) - sites.gradients(phi)
        return {"potential": sites.values(phi), "current": current, "stream": sites.values(stream)}

    return sampled(space, arrays)
