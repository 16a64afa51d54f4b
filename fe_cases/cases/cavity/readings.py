"""The quantities and tables of a flow, whichever method found it."""

from dataclasses import dataclass

import numpy as np

from fe_cases.cases.cavity.center_lines import center_lines
from fe_cases.cases.cavity.problem import Cavity, corners, fastest, on_walls, probes, singular, slips
from fe_cases.cases.cavity.vortices import Sampler, changes, main_vortex
from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import SolveError, place
from fe_cases.core.method import Value
from fe_cases.core.table import Table

_UNSTEADY = 8000  # the square cavity starts to oscillate a little above this Reynolds number
_ROUND = 1e-3  # the least roundness of a vortex: a flatter top is a ripple on a ridge
_STEADY = 0.3  # of its psi: a ripple changes by more from level to level
_STRONG = 1e-6  # of the strongest psi: with no level before, a weaker vortex cannot be told from a ripple


@dataclass(frozen=True)
class View:
    """A level, as a method shows it."""

    sample: Sampler
    vortices: Array
    before: Array | None  # the vortices of the level before
    blur: Array  # [corner]: the distance from it within which the cells are too coarse to trust


def values(problem: Cavity, view: View) -> dict[str, Value]:
    speed, short = fastest(problem), min(problem.depth, 1.0)
    main, rival_error = _main(problem, view) if speed else (np.array([0, 0, np.nan, np.nan]), np.zeros(4))
    quantities = {
        "vortex_psi": Value(speed * main[0], noise=speed * rival_error[0]),
        "vortex_center": Value(main[2:4], labels=(("x", "y"),), noise=rival_error[2:4]),
        "vortex_vorticity": Value(speed * main[1], speed / short, noise=speed * rival_error[1]),
    }
    if problem.probes:
        points = probes(problem)
        velocity, known = on_walls(problem, points, view.sample(points)[2:].T)
        # Until cells part a probe from a corner, levels can agree and all be wrong.
        hidden = (_blurred(problem, view, points) & singular(problem)).any(axis=1) & ~known
        labels = (tuple(map(place, problem.probes)), ("u", "v"))
        quantities["probe_velocity"] = Value(speed * velocity, speed, labels=labels, noise=speed * hidden[:, None])
    return quantities


def tables(problem: Cavity, view: View) -> dict[str, Table]:
    return {**center_lines(problem, view.sample), "lesser_vortices": _lesser(problem, view)}


def cautions(problem: Cavity) -> tuple[str, ...]:
    if not fastest(problem):
        return ("no wall slides, so the fluid is at rest and vortex_center has no value",)
    points = probes(problem)
    torn = np.isnan(on_walls(problem, points, np.zeros_like(points))[0][:, 0])
    warnings = [
        f"the velocity jumps at the corner {place(at)}, and has no value" for at in np.unique(points[torn], axis=0)
    ]
    reynolds = problem.reynolds * fastest(problem) * np.max(np.abs(slips(problem)) * np.tile([1, problem.depth], 2))
    if reynolds >= _UNSTEADY:
        warnings.append(
            f"the steady flow is probably unstable: a wall's speed and length give a Reynolds number of {reynolds:g}, "
            f"and from about {_UNSTEADY} a real flow oscillates"
        )
    return tuple(warnings)


def _main(problem: Cavity, view: View) -> tuple[Array, Array]:
    """The main vortex, and how far off it is if a rival that this level cannot tell from it proves the stronger."""
    found, before = view.vortices, view.before
    if not len(found):
        raise SolveError("the cells are too coarse to hold a vortex")
    main, twins = main_vortex(problem, found)
    change = np.zeros(len(found)) if before is None else np.nan_to_num(changes(problem, found, before), posinf=0)
    rivals = abs(found[main, 0]) - np.abs(found[:, 0]) < change[main] + change
    rivals[twins] = False
    return found[main], np.abs(found[rivals] - found[main]).max(axis=0, initial=0)


def _lesser(problem: Cavity, view: View) -> Table:
    """Ripples of the discrete solution are left out: they are flat, or change with the level."""
    found, before = view.vortices, view.before
    strength = np.abs(found[:, 0])
    change = np.full(len(found), np.nan) if before is None else changes(problem, found, before)
    real = strength > _STRONG * strength[:1] if before is None else change < _STEADY * strength
    real &= (found[:, 4] > _ROUND) & ~_blurred(problem, view, found[:, 2:4]).any(axis=1)
    if len(found):
        main, twins = main_vortex(problem, found)
        real[twins], real[main] = True, False
    speed = fastest(problem)
    rows = np.column_stack([speed * found[:, :2], found[:, 2:4], speed * change])[real]
    return Table.from_rows(("psi", "vorticity", "x", "y", "psi_change"), rows)


def _blurred(problem: Cavity, view: View, points: Array) -> Array:
    return norm(points[:, None] - corners(problem)) < view.blur
