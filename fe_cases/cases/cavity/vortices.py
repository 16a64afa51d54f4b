"""Vortices: the extrema of psi, found between the nodes of either method."""

from collections.abc import Callable
from itertools import product

import numpy as np

from fe_cases.cases.cavity.problem import Cavity, clearances, corners, slips, solid
from fe_cases.core.arrays import TINY, Array, clockwise, dot, norm

type Sampler = Callable[[Array], Array]  # [psi, vorticity, u, v][point]

_ARM = 1e-3  # of the star that gives the curvatures. Lengths are shares of a vortex's distance from the walls.
_STAR = _ARM * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
_FAINTEST = 1e-13  # of the strongest psi: the rest is round-off
_MOST = 200
_STEPS, _FIRST_REACH = 30, 0.3  # of the climb to a top, and its longest step, which keeps it off the walls
_ROUND_OFF = 1e-13  # of a height: a step that loses no more has not gone down
_RIVAL = 0.9  # of the strongest psi: a stronger vortex may prove the main one
_LAST_STEP = (1e-7, 1e-3)  # for a rival, which is wanted in full, and for a weak vortex, which has fewer digits to find
_SAME, _MOVED = 0.03, 0.3  # two tops this close are one vortex: on one level, and from one level to the next
_TWIN = 0.98  # of the strongest psi: past a bifurcation a flow may lack the symmetry of its walls
_LEAST_BEND = 1e-100  # a floor under a divisor, high enough that the step stays finite
_OFF_SADDLE = 30  # arms of the star: the push away from a saddle, where the slope alone gives none


def find_vortices(problem: Cavity, sample: Sampler, peaks: Array) -> Array:
    """[vortex][psi, vorticity, x, y, roundness], strongest first, from the nodes [psi, x, y] where |psi| peaks.

    The roundness is about 1 for a plain vortex, and 0 on a ridge.
    """
    peaks = peaks[np.argsort(-np.abs(peaks[:, 0]), kind="stable")[:_MOST]]
    peaks = peaks[np.abs(peaks[:, 0]) > _FAINTEST * np.abs(peaks[:1, 0])]
    found, trial, sign = np.zeros((len(peaks), 5)), peaks[:, 1:].copy(), np.sign(peaks[:, 0])
    room = clearances(problem, trial).min(axis=1)
    reach, last, going = _FIRST_REACH * room, np.zeros(len(peaks), bool), np.arange(len(peaks))
    for _ in range(_STEPS):
        if not len(going):
            break
        at, size = trial[going], clearances(problem, trial[going]).min(axis=1)
        star = sample((at + size[:, None] * _STAR[:, None]).reshape(-1, 2)).reshape(4, 5, -1)
        step, bend = _uphill(-sign[going, None] * clockwise(np.moveaxis(star[2:], 0, -1)), _ARM * size)
        height, moved = sign[going] * star[0, 0], norm(at - found[going, 2:4])
        higher = height >= (1 - _ROUND_OFF) * np.abs(found[going, 0])
        found[going[higher]] = np.column_stack([*star[:2, 0], at, bend * size**2 / np.maximum(height, TINY)])[higher]
        # The slope jumps a little between cells, so a top on an edge is closed in on.
        reach[going] = np.where(higher, np.minimum(reach[going], 0.5 * size), moved / 4)
        step = np.where(higher[:, None], step, at - found[going, 2:4])
        length = np.minimum(norm(step), reach[going])
        trial[going] = found[going, 2:4] + step * (length / np.maximum(norm(step), TINY))[:, None]
        close = np.where(np.abs(peaks[going, 0]) > _RIVAL * abs(peaks[0, 0]), *_LAST_STEP) * room[going]
        last[going], going = length < close, going[~last[going]]
    found = found[np.argsort(-np.abs(found[:, 0]), kind="stable")]
    return found[~np.tril(_beside(problem, found, found, _SAME), -1).any(axis=1) & (found[:, 0] != 0)]


def main_vortex(problem: Cavity, found: Array) -> tuple[int, Array]:
    """Which is the strongest (of equal ones the uppermost, then the leftmost), and which ones equal it.

    A mesh makes equal vortices differ a little, so equality is read from the symmetries of the problem.
    """
    images = np.repeat(found[:1], len(places := _images(problem, found[0, 2:4])), axis=0)
    images[:, 2:4] = places[np.lexsort((places[:, 0], -places[:, 1]))]
    gaps = norm(images[:, None, 2:4] - found[:, 2:4])
    nearest = gaps.argmin(axis=1)
    twins = nearest[np.abs(found[nearest, 0]) > _TWIN * abs(found[0, 0])]
    return int(twins[0]), twins


def changes(problem: Cavity, found: Array, before: Array) -> Array:
    """By how much each vortex's psi differs from the level before; infinite if it was not there."""
    differences = np.abs(found[:, None, 0] - before[:, 0])
    return np.min(differences, axis=1, initial=np.inf, where=_beside(problem, found, before, _MOVED))


def _uphill(slopes: Array, spacing: Array) -> tuple[Array, Array]:
    """Newton's step to a top, turned away from a saddle, from the slopes on a star. Also the weaker curvature."""
    hessian = np.stack([slopes[1] - slopes[3], slopes[2] - slopes[4]], axis=1) / (2 * spacing[:, None, None])
    bends, axes = np.linalg.eigh(-(hessian + hessian.mT) / 2)
    shares = dot(axes.mT, slopes[0][:, None]) / np.maximum(np.abs(bends), _LEAST_BEND)
    shares[:, 0] += np.where(bends[:, 0] < 0, np.copysign(_OFF_SADDLE * spacing, shares[:, 0]), 0)
    return dot(axes, shares[:, None]), bends[:, 0]


def _beside(problem: Cavity, a: Array, b: Array, share: float) -> Array:
    """[a, b]: whether two vortices turn alike, and lie within a share of their distance from the walls."""
    room = clearances(problem, a[:, 2:4]).min(axis=1, keepdims=True)
    return (norm(a[:, None, 2:4] - b[:, 2:4]) < share * room) & (a[:, :1] * b[:, 0] > 0)


def _images(problem: Cavity, point: Array) -> Array:
    """Of a point, under the mirrors and turns that keep the walls as they are. Stokes flow may also be reversed."""
    middle, slip, hard = corners(problem)[2] / 2, slips(problem), solid(problem)
    normals = np.array([[0, -1], [1, 0], [0, 1], [-1, 0]])
    images = []
    for swapped, across, up in product((False, True) if problem.depth == 1 else (False,), (1, -1), (1, -1)):
        turn = np.diag([across, up])[:, :: -1 if swapped else 1]
        onto = (normals @ turn.T @ normals.T).argmax(axis=1)
        senses = (across * up * (-1 if swapped else 1),) if problem.reynolds else (1, -1)
        if (hard[onto] == hard).all() and any((slip[onto] == sense * slip).all() for sense in senses):
            images.append(middle + turn @ (point - middle))
    return np.array(images)
