"""The lines of the difference grid, and interpolation between them.

Without `[fd] grid`, lines pass through every break in the data, and crowd where w changes fast. Their density is one
smooth function, whatever their number, so that the error is a series in the spacing.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from fe_cases.cases.duct.loads import curved, leaves
from fe_cases.cases.duct.problem import Duct, short_side
from fe_cases.cases.duct.readings import TOUCHING, probes
from fe_cases.cases.duct.walls import edges, joints, sides, switches
from fe_cases.core import limits
from fe_cases.core.arrays import Array, norm, pair
from fe_cases.core.expression import in_plane

type _Focus = tuple[float, float]  # a place on an axis, and the spacing wanted there on the first grid

_WIDEST, _GROWTH = 0.35, 0.7  # of the first grid: its widest spacing, and how fast that grows away from a focus
_BYTES = 250  # for each point, at the most
_SLACK = 1e-9  # of a cell, so that round-off does not add one
_MET, _MOST_FOCI = 0.8, 100  # a need is met by this share of its density; each focus costs a term at every line
_AT_JUMP, _AT_STEEP = 0.03, 0.1  # of the short side: the widest spacing at a singular joint, finer for the worse kind
_AT_MILD = (1e-3, 0.25)  # and its range at any other joint
_AT_PROBED = 0.01  # and at a probed one whose data fix no gradient, which may converge at first order
_PATCH_LINES, _PATCH_BUDGET = np.linspace(-1, 1, 17), 2000  # a rough search, as only the box round a patch is wanted
_AT_PATCH = 1e-4  # the finest spacing for a patch, whose box may have no width
_SURVEY = (512, 4096)  # samples along an axis: of the source, and of a wall, whose one line costs less
_PER_BEND = 1.5  # radians of the data's local wave to a cell, which is about four cells to a wavelength


def grid(problem: Duct, splits: int) -> tuple[Array, Array]:
    if problem.fd.grid:
        columns, rows = ((count - 1) * 2**splits + 1 for count in problem.fd.grid)
        limits.require_room(columns * rows, _BYTES)
        return np.linspace(-1, 1, columns), np.linspace(-1, 1, rows)
    plans = [(edges(problem, axis), _foci(problem, axis)) for axis in (0, 1)]
    cells = [np.maximum(np.ceil(np.diff(_count(*plan)) - _SLACK), 3).astype(int) * 2**splits for plan in plans]
    limits.require_room(float(cells[0].sum()) * cells[1].sum(), _BYTES)
    return _lines(*plans[0], cells[0]), _lines(*plans[1], cells[1])


def interpolation(lines: Array, ends: Array, at: Array, count: int = 6) -> tuple[Array, Array, Array]:
    """The nearest lines to each place, none across one of `ends`, with their weights for a value and for a slope."""
    stops = np.searchsorted(lines, ends)
    count = min(count, np.diff(stops).min() + 1)
    cell = np.clip(np.searchsorted(lines, at) - 1, 0, len(lines) - 2)
    piece = np.searchsorted(stops, cell, "right")
    index = np.clip(cell + 1 - count // 2, stops[piece - 1], stops[piece] + 1 - count)[:, None] + np.arange(count)
    step = np.diff(lines)[cell, None]
    weights = np.linalg.inv(((lines[index] - at[:, None]) / step)[..., None] ** np.arange(count))
    return index, weights[:, 0], weights[:, 1] / step


def _count(at: Array, foci: Array) -> Array:
    """The integral of the density of lines."""
    place, spacing = foci.T
    return at / _WIDEST + np.arcsinh(_GROWTH * (at[:, None] - place) / spacing).sum(axis=1) / _GROWTH


def _lines(ends: Array, foci: Array, cells: Array) -> Array:
    spans = zip(pairwise(_count(ends, foci)), cells, strict=True)
    wanted = np.concatenate([*(np.linspace(*span, n, endpoint=False) for span, n in spans), [0]])
    lines = np.zeros(len(wanted))
    for halving in range(1, 54):  # bisection, for each bit of a float
        lines += np.sign(wanted - _count(lines, foci)) / 2**halving
    lines[np.r_[0, np.cumsum(cells)]] = ends
    return lines


@lru_cache(maxsize=16)
def _foci(problem: Duct, axis: int) -> Array:
    """The finest needs come first, and one that those already meet adds nothing."""
    needs = np.array([*_at_joints(problem, axis), *_in_source(problem, axis), *_at_bends(problem, axis)])
    foci = np.zeros((0, 2))
    for place, spacing in needs[np.argsort(needs[:, 1], kind="stable")]:
        density = 1 / _WIDEST + np.sum(1 / np.hypot(foci[:, 1], _GROWTH * (place - foci[:, 0])))
        if density * spacing < _MET and len(foci) < _MOST_FOCI:
            foci = np.vstack([foci, [place, spacing]])
    return foci


def _at_joints(problem: Duct, axis: int) -> list[_Focus]:
    """Fine enough to part a joint from the nearest probe or other joint."""
    unit = np.array(short_side(problem))
    others = np.vstack([probes(problem), *(joint.point for joint in joints(problem))])
    found = []
    for joint in joints(problem):
        apart = norm((others - joint.point) / unit)[norm(others - joint.point) > TOUCHING].min()
        widest = _AT_JUMP if joint.jumps else _AT_STEEP
        spacing = min(apart / 4, widest) if joint.steep else np.clip(apart / 2, *_AT_MILD)
        if (
            not joint.steep
            and np.isnan(joint.gradient).any()
            and np.any(norm(probes(problem) - joint.point) <= TOUCHING)
        ):
            spacing = min(spacing, _AT_PROBED)
        found.append((joint.point[axis], spacing * unit[axis]))
    return found


def _in_source(problem: Duct, axis: int) -> list[_Focus]:
    """At breaks, and at each patch of the source that a curve bounds."""
    ends, reach = edges(problem, axis), short_side(problem)[axis]
    gaps = np.diff(ends)
    found = list(zip(ends[1:-1], np.minimum(np.minimum(gaps[:-1], gaps[1:]), reach) / 2, strict=True))
    for switch in curved(problem):
        *_, (centres, _) = leaves([switch], _PATCH_LINES, _PATCH_LINES, _PATCH_BUDGET)
        if len(centres):
            low, high = centres[:, axis].min(), centres[:, axis].max()
            found.append(((low + high) / 2, max((high - low) / 3, _AT_PATCH)))
    return found


def _at_bends(problem: Duct, axis: int) -> list[_Focus]:
    """Where a fine survey shows that the data bend sharply, so that no first grids all miss a narrow bump."""
    coarse, fine = ((np.arange(n) + 0.5) * 2 / n - 1 for n in _SURVEY)
    plane = pair(coarse[:, None], coarse).swapaxes(0, axis)
    surveys = [(side.formula, side.key, side.points(fine[:, None])) for side in sides(problem) if side.across != axis]
    found = []
    for formula, key, points in [(problem.source, "source", plane), *surveys]:
        if isinstance(formula, str):
            data, along = in_plane(formula, points, key), points[:, 0, axis]
            bend = np.abs(np.diff(data, 2, axis=0))
            for switch in switches(formula):
                sign = np.sign(switch(x=points[..., 0], y=points[..., 1]))
                bend[(sign[:-2] != sign[1:-1]) | (sign[1:-1] != sign[2:])] = 0
            sharpness = np.sqrt(bend.max(axis=1) / (np.abs(data).max() or 1)) / (along[1] - along[0])
            found += [(at, _PER_BEND / k) for at, k in zip(along[1:-1], sharpness, strict=True) if k * _WIDEST > 1]
    return found
