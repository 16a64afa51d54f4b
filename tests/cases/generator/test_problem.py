import math

import numpy as np
import pytest

import fe_cases


def vanes(*spans):
    return {"vanes": [{"x": [left, right], "y": y} for left, right, y in spans]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (vanes((4, 10, 1.3)), "vanes.0: .*outside"),
        (vanes((4, 21, 0.3)), "vanes.0: .*outside"),
        (vanes((1, 2, 0.1), (10, 4, 0.3)), "vanes.1: .*reversed"),
        (vanes((4, 10, 0.3), (1, 2, 0.5), (8, 12, 0.3)), "vanes.0 and vanes.2 overlap"),
        (vanes((4, math.inf, 0.3)), "vanes.0.x.1: .*finite"),
        ({"efold": math.nan}, "efold: .*finite"),
        ({"e_fold": 1}, "did you mean 'efold'"),
        ({"electrode": 20}, "electrode: .*grounded end"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(fe_cases.InputError, match=words):
        fe_cases.load("generator", changes)


@pytest.mark.parametrize(
    ("spans", "words"),
    [
        ([(4, 10, 0.3), (5, 8, 0.5)], "y = 0.3 is too close to the vane at x = .5, 8."),
        ([(4, 10, 0.9)], "too close to the wall"),
        ([(4, 4.2, 0.5)], "too close to its own other end"),
    ],
)
def test_vanes_too_close_for_a_grid_are_named(spans, words):
    with pytest.raises(fe_cases.InputError, match=words):
        fe_cases.solve(fe_cases.load("generator", {**vanes(*spans), "fd.grid": [21, 11]}), "fd")


@pytest.mark.parametrize(("keys", "words"), [({"efold": 1}, "efold = 0"), ({"length": 3}, "endless")])
def test_exact_says_why_it_does_not_hold(keys, words):
    with pytest.raises(fe_cases.InputError, match=words):
        fe_cases.solve(fe_cases.Generator(electrode=1, **keys), "exact")


def test_exact_is_self_dual_where_the_two_moduli_are_equal():
    result = fe_cases.solve(fe_cases.Generator(electrode=2 / math.pi * math.atanh(0.5**0.5)), "exact")
    assert result["conductance"].value == pytest.approx(1, abs=1e-14)


def test_the_best_load_tops_the_curve():
    result = fe_cases.solve(fe_cases.Generator(electrode=1), "exact")
    table, best = result.tables["efficiency"], result["best_efficiency"].value
    assert best - 1e-3 < table["efficiency"].max() <= best
    assert table["load_factor"][np.argmax(table["efficiency"])] == pytest.approx(
        result["best_load_factor"].value, abs=1 / 40
    )
    assert table["power"][[0, -1]] == pytest.approx([0, 0])
