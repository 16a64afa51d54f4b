from itertools import product

import numpy as np
import pytest

from fe_cases.fd.line_sor import LineSor
from fe_cases.fd.sor import PointSor

ENDS = list(product([True, False], repeat=2))


def by_the_book(u, f, spacings, held, bilinear, omega):
    """One sweep as the exercises write it, with an index past a free wall turned back."""
    p, q = np.array(spacings) ** -2.0
    c0, (n, m) = p + q, u.shape
    c1, c2, c3 = c0 / 6, 2 * p / 3 - q / 3, 2 * q / 3 - p / 3
    for i, j in product(range(held[0][0], n - held[0][1]), range(held[1][0], m - held[1][1])):
        xs, ys = [abs(i - 1), i + 1 if i + 1 < n else i - 1], [abs(j - 1), j + 1 if j + 1 < m else j - 1]
        if bilinear:
            star = 3 / (4 * c0) * (f[i, j] + c1 * u[np.ix_(xs, ys)].sum() + c2 * u[xs, j].sum() + c3 * u[i, ys].sum())
        else:
            star = (f[i, j] + p * u[xs, j].sum() + q * u[i, ys].sum()) / (2 * c0)
        u[i, j] += omega * (star - u[i, j])


@pytest.mark.parametrize("bilinear", [False, True])
def test_the_sweep_is_the_exercises_at_every_kind_of_wall(bilinear):
    random = np.random.default_rng(0)
    for held in product(ENDS, ENDS):
        f, u = random.normal(size=(2, 5, 6))
        sor, before = PointSor(f, (0.3, 0.2), held, bilinear), u.copy()
        sor.u[:] = u
        change = sor.sweep(1.4)[0]
        by_the_book(u, f, (0.3, 0.2), held, bilinear, 1.4)
        assert sor.u == pytest.approx(u, abs=1e-13)
        assert change == pytest.approx(np.linalg.norm(u - before) / np.sqrt(sor.unknowns))


@pytest.mark.parametrize("bilinear", [False, True])
@pytest.mark.parametrize("spacings", [(0.3, 0.2), (0.1, 0.25)])
def test_points_and_lines_reach_one_answer(bilinear, spacings):
    f, held = np.random.default_rng(1).normal(size=(7, 9)), ((False, True), (True, False))
    lines = tuple(h * np.arange(n) for h, n in zip(spacings, f.shape, strict=True))
    areas = np.outer(*(np.convolve(np.diff(line), [0.5, 0.5]) for line in lines))
    points, blocks = PointSor(f, spacings, held, bilinear), LineSor(f * areas, lines, held, bilinear)
    for sor in (points, blocks):
        sor.sweep(sor.best_omega(), 300)
    assert points.u == pytest.approx(blocks.u, abs=1e-13)
    assert np.abs(points.u).max() > 0.01


@pytest.mark.parametrize("share", [0.6, 0.9, 1.05])
def test_the_predicted_gain_is_the_observed_one(share):
    held, graded = ((True, False), (True, True)), np.linspace(0, 1, 21) ** 2
    ones = np.ones((21, 21))
    for sor in (PointSor(ones, (0.1, 0.07), held, False), LineSor(ones, (graded, graded), held, False)):
        omega = share * sor.best_omega()
        count = round(10 / sor.gain(omega))
        changes = sor.sweep(omega, 2 * count)
        assert 1 - (changes[-1] / changes[count - 1]) ** (1 / count) == pytest.approx(sor.gain(omega), rel=0.15)


@pytest.mark.parametrize("bilinear", [False, True])
def test_the_chosen_omega_is_near_the_best(bilinear):
    def sweeps(factor):
        sor = PointSor(np.ones((41, 41)), (0.05, 0.05), ((True, True), (True, True)), bilinear)
        return np.argmax(sor.sweep(2 - factor * (2 - sor.best_omega()), 600) < 1e-12)

    assert 0 < sweeps(1) <= 1.1 * min(map(sweeps, np.linspace(0.7, 1.3, 13)))
