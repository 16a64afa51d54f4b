import numpy as np
import pytest
import wang_fit

import fe_cases
from fe_cases.cases.channel.reproduction import printed


def digits(model, scheme):
    result = fe_cases.solve(fe_cases.load("channel-wang", {"model": model, **printed.SCHEMES[scheme]}))
    found = np.zeros((result.unknowns, result.unknowns), dtype=int)
    for row, column, _, digit in result.tables["jacobian_map"].rows:
        found[row - 1, column - 1] = digit
    return found


def test_biasing_fills_the_upper_right_block():
    assert not digits("full", "conventional")[:11, 22:].any()
    assert digits("full", "pseudocharacteristic")[:11, 22:].any()


@pytest.mark.parametrize(("scheme", "differing"), [("conventional", 2), ("pseudocharacteristic", 8)])
def test_the_reduced_maps_have_the_printed_digits(scheme, differing):
    ours, theirs = digits("reduced", scheme), printed.maps(scheme)["sequential"]
    assert np.count_nonzero((ours > 0) & (ours != theirs)) <= differing
    assert np.count_nonzero(ours) > 130


@pytest.mark.parametrize("model", ["full", "reduced"])
def test_the_step_starts_between_choking_and_reversal(model):
    problem = fe_cases.load("channel-step", {"model": model, "times": [0]})
    assert fe_cases.solve(problem)["velocity"].value[0][0] == pytest.approx(700, abs=1)
    for pressure, fault in ((320000, "choked"), (400000, "reversed")):
        with pytest.warns(fe_cases.ConvergenceWarning, match=fault):
            fe_cases.solve(problem.replace({"outlet.pressure": pressure}))


def test_the_fit_finds_a_force_that_was_taken_away(monkeypatch):
    example = np.array([237, 33, -3149.8, 1412.2, -205.8, 3136.6, -729, 388, 424, 626, -26, 123]) / 1e4
    assert wang_fit.differences(wang_fit.keys(example), 1) == pytest.approx(wang_fit.differences({}, 1), abs=1e-9)
    start = example + 0.03 * np.eye(12)[2]
    monkeypatch.setattr(wang_fit, "FIRST_STEP", 0.05)
    monkeypatch.setattr(wang_fit, "SETTLED", 1)  # so that it ends after one step
    before, after = (np.abs(wang_fit.differences(wang_fit.keys(p), 1)).max() for p in (start, wang_fit.fit(start, 1)))
    assert after < 0.0042 < before / 2
