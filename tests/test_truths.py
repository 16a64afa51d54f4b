"""A few draws of the study of errors, for every case and method, against answers that are not fe-cases' own."""

from dataclasses import replace

import pytest
import random_study
from truths import poisson

import fe_cases

# Seeds from 10 up are hard ones: terms of the error cancel, a corner is awkward, or there are two steady states.
SEEDS = {
    ("generator", "fem"): [1, 2],
    ("generator", "dolfinx"): [0],
    ("generator", "fd"): [11, 25, 30, 33],
    ("generator", "exact"): [0, 1],
    ("poisson", "fem"): [*range(9), 10],
    ("poisson", "dolfinx"): [0, 2, 4],
    ("duct", "fem"): [0, 1],
    ("duct", "dolfinx"): [2],
    ("duct", "fd"): [0, 1],
    ("duct", "exact"): [1],
    ("airfoil", "fem"): [0, 1, 52, 128],
    ("airfoil", "dolfinx"): [4],
    ("airfoil", "fd"): [4, 132, 169],
    ("airfoil", "exact"): [0, 1],
    ("magnet", "fem"): [0, 1, 2],
    ("magnet", "dolfinx"): [4],
    ("magnet", "fd"): [4, 5],
    ("magnet", "exact"): [0, 1],
    ("cavity", "fem"): [0, 4],
    ("cavity", "dolfinx"): [0],
    ("cavity", "fd"): [0, 192],
    ("channel", "fd"): [0, 1, 24],
    ("channel", "fv"): range(12),
}


@pytest.mark.parametrize(("case", "method", "seed"), [(*key, seed) for key, seeds in SEEDS.items() for seed in seeds])
def test_the_errors_cover_the_truth(case, method, seed):
    found = random_study.trial(case, method, seed)
    assert found.converged
    assert found.worst <= 1


@pytest.mark.parametrize(("case", "seed"), [("poisson", 1), ("poisson", 84), ("airfoil", 1), ("magnet", 1)])
def test_a_model_that_is_turned_scaled_and_reordered_has_the_same_answers(case, seed):
    assert random_study.moved_trial(case, "fem", seed).worst <= 1


def test_the_study_notices_a_small_miss():
    draw = poisson.draw(1, "fem")
    result = fe_cases.solve(draw.problem)
    wrong = replace(draw, truth={"energy": draw.truth["energy"] * (1 + 1e-5)})
    assert random_study.judge(result, draw).worst <= 1 < random_study.judge(result, wrong).worst
