import numpy as np
import pytest
import wang_channel

import fe_cases
from fe_cases.cases.channel import paper, printed


def digits(model, scheme):
    result = fe_cases.solve(fe_cases.load("channel-wang", {"model": model, **printed.SCHEMES[scheme]}))
    found = np.zeros((result.unknowns, result.unknowns), dtype=int)
    for row, column, _, digit in result.tables["jacobian_map"].rows:
        found[row - 1, column - 1] = digit
    return found


def test_every_judged_number_is_met():
    judged = [claim for claim in paper.claims() if not claim.reason]
    assert len(judged) == 132 + 4 + 2
    assert [claim.label for claim in judged if abs(claim.ours["fd"][0] - claim.printed) > claim.allowed] == []


def test_biasing_fills_the_upper_right_block():
    assert not digits("full", "conventional")[:11, 22:].any()
    assert digits("full", "pseudocharacteristic")[:11, 22:].any()


@pytest.mark.parametrize(("scheme", "differing"), [("conventional", 2), ("pseudocharacteristic", 8)])
def test_the_reduced_maps_have_the_printed_digits(scheme, differing):
    ours, theirs = digits("reduced", scheme), printed.sequential_map(scheme)
    assert np.count_nonzero((ours > 0) & (ours.astype(str) != theirs)) <= differing
    assert np.count_nonzero(ours) > 130


@pytest.mark.parametrize("model", ["full", "reduced"])
def test_the_step_starts_between_choking_and_reversal(model):
    problem = fe_cases.load("channel-step", {"model": model, "times": [0]})
    assert fe_cases.solve(problem)["velocity"].value[0][0] == pytest.approx(700, abs=1)
    for pressure, fault in ((320000, "choked"), (400000, "reversed")):
        with pytest.raises(fe_cases.InputError, match=fault):
            fe_cases.solve(problem.replace({"outlet.pressure": pressure}))


def test_the_script_gives_every_table_and_figure(tmp_path, capsys):
    wang_channel.main(["--out", str(tmp_path)])
    text = capsys.readouterr().out
    assert all(f"Figure {number}:" in text for number in range(3, 11))
    assert "stiffness ratio 65, ours 65.2" in text
    assert " 3 887688                     887688" in text
    for name in (
        "figures-11-to-13.png",
        "figure-14.png",
        "full-conventional/jacobian.png",
        "full-step/eigenvalues.png",
    ):
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")
