"""The velocity on the two centre lines, and its extrema."""

import math

import numpy as np

from fe_cases.cases.cavity.problem import Cavity, fastest, on_walls
from fe_cases.cases.cavity.vortices import Sampler
from fe_cases.core.arrays import Array, pair
from fe_cases.core.table import Table

# Where Ghia, Ghia and Shin (1982), and most papers since, give u and v, in ten-thousandths.
_HEIGHTS = [547, 625, 703, 1016, 1719, 2813, 4531, 6172, 7344, 8516, 9531, 9609, 9688, 9766]
_WIDTHS = [625, 703, 781, 938, 1563, 2266, 2344, 8047, 8594, 9063, 9453, 9531, 9609, 9688]
_STEPS = 200  # along a line, and as many again for each further two widths of a slot
_BRACKET = 33  # samples between an extremum's neighbours, so close that a parabola fits


def center_lines(problem: Cavity, sample: Sampler) -> dict[str, Table]:
    speed = fastest(problem)
    y, x = problem.depth * _stations(problem.depth, _HEIGHTS), _stations(1 / problem.depth, _WIDTHS)
    (u, upright), (v, level) = _sampled(problem, sample, y, x)
    brackets = [
        np.linspace(line[max(i - 1, 0)], line[min(i + 1, len(line) - 1)], _BRACKET)
        for line, profile in ((y, u), (x, v))
        for i in (int(profile.argmin()), int(profile.argmax()))
    ]
    (near_u, _), (near_v, _) = _sampled(problem, sample, np.ravel(brackets[:2]), np.ravel(brackets[2:]))
    tops = [
        _top(*both)
        for both in zip(brackets, np.r_[near_u, near_v].reshape(4, -1) * [[-1], [1], [-1], [1]], strict=True)
    ]
    extrema = [
        (name, sign * speed * height + 0.0, *((0.5, at) if name[0] == "u" else (at, problem.depth / 2)))
        for name, sign, (at, height) in zip(("u_min", "u_max", "v_min", "v_max"), (-1, 1, -1, 1), tops, strict=True)
    ]
    return {
        "vertical_center_line": Table.from_columns({"y": y, "u": speed * u, "vorticity": speed * upright}),
        "horizontal_center_line": Table.from_columns({"x": x, "v": speed * v, "vorticity": speed * level}),
        "center_line_extrema": Table.from_rows(("extremum", "value", "x", "y"), extrema),
    }


def _stations(aspect: float, published: list[int]) -> Array:
    """Shares of a line that is `aspect` times as long as the other."""
    steps = _STEPS * math.ceil(aspect / 2)
    return np.union1d(np.arange(steps + 1) / steps, np.array(published) / 10_000)


def _sampled(problem: Cavity, sample: Sampler, y: Array, x: Array) -> tuple[Array, Array]:
    """[u, vorticity] up the middle, and [v, vorticity] across it."""
    points = np.concatenate([pair(0.5, y), pair(x, problem.depth / 2)])
    flow = sample(points)
    u, v = on_walls(problem, points, flow[2:].T)[0].T
    return np.array([u, flow[1]])[:, : len(y)], np.array([v, flow[1]])[:, len(y) :]


def _top(places: Array, heights: Array) -> tuple[float, float]:
    """The place and the height of a maximum, from a parabola through even samples."""
    i = int(heights.argmax())
    if i in (0, len(places) - 1):
        return places[i], heights[i]
    slope, bend = (heights[i + 1] - heights[i - 1]) / 2, (heights[i] - heights[i - 1]) + (heights[i] - heights[i + 1])
    return places[i] + slope / bend * (places[1] - places[0]), heights[i] + slope**2 / (2 * bend)
