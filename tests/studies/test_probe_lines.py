"""Probes along lines and arcs, against closed forms."""

import csv
import re

import numpy as np
import pytest

import fe_cases
from fe_cases.formats.output import as_csv

ACROSS = {"name": "across", "line": [[-3, 0], [3, 0]], "count": 13}


def coax(*lines, **keys):
    """u = log(r) / log(2), between r = 1 and r = 2."""
    return fe_cases.Poisson(
        regions=[{"annulus": {"radii": [1, 2]}}],
        boundaries=[{"on": "all", "value": "log2(r)"}],
        probe_lines=lines,
        **keys,
    )


def agrees(table, column, truth):
    np.testing.assert_array_equal(np.isnan(table[column]), np.isnan(truth + 0 * table["x"]))
    assert not np.any(np.abs(table[column] - truth) > table[f"{column}_error"])
    assert np.nanmax(table[f"{column}_error"]) < 1e-2 * max(np.nanmax(np.abs(truth)), 1)


def test_a_line_may_cross_a_hole_and_leave_the_model(covers, tmp_path):
    rim = {"name": "../Rim", "arc": {"radius": 2, "angles": [0, 90]}, "count": 4}
    spoke = {"line": [[0.707, 0.707], [1.97, 0.347]], "count": 3}  # both ends are typed a little outside
    result = fe_cases.solve(coax(ACROSS, rim, spoke, probes=[[1.5, 0]]), tolerance=1e-4)
    across, rim = result.tables["line_across"], result.tables["line_rim"]
    x = np.where(np.abs(np.abs(across["x"]) - 1.5) <= 0.5, across["x"], np.nan)
    assert across["distance"] == pytest.approx(np.arange(13) / 2)
    agrees(across, "value", np.log2(np.abs(x)))
    agrees(across, "gradient_tangential", 1 / (x * np.log(2)))
    agrees(rim, "gradient_normal", 1 / np.log(4))
    assert rim["distance"] == pytest.approx(np.pi * np.arange(4) / 3)
    covers(result["probe_value"], [np.log2(1.5)], 1e-4)
    assert np.array(result["probe_value.2"].value)[[0, 2]] == pytest.approx([0, 1], abs=1e-6)
    assert any(re.match(r"probe_lines.0: .* outside the domain \(as at 6 more", each) for each in result.warnings)

    page = result._page()
    assert "probe_value.across" in page.to_text() and "probe_value.across [" not in page.to_text()
    assert page.figures()["line_across"].png().startswith(b"\x89PNG")
    rows = list(csv.reader(as_csv(page.tables["line_rim"]).splitlines()))
    assert rows[0][:6] == ["distance", "angle", "x", "y", "value", "value_error"] and len(rows) == 5


def test_a_computed_probe_is_not_moved_as_a_typed_one_is():
    """Between layers of k = 1 and 3 the gradient jumps. One probe is on the interface, and one 4e-4 from it."""
    lower, upper = [[0, 0], [1, 0], [0, 1]], [[1, 0], [1, 1], [0, 1]]
    problem = fe_cases.Poisson(
        regions=[{"polygon": lower}, {"polygon": upper, "coefficient": 3}],
        boundaries=[{"on": "all", "value": "max(x + y - 1, 0) / 3 + min(x + y - 1, 0)"}],
        probe_lines=[
            {"line": [[0.25, 0.5], [0.75, 0.5]], "count": 3},
            {"line": [[0.375, 0], [0.375, 0.8], [0.8242, 0.8]], "count": 3},
        ],
    )
    result = fe_cases.solve(problem, tolerance=1e-4)
    agrees(result.tables["line_0"], "gradient_normal", np.array([1, np.nan, 1 / 3]))
    agrees(result.tables["line_0"], "value", np.array([-0.25, 0, 0.25 / 3]))
    agrees(result.tables["line_1"], "value", np.array([-0.625, -4e-4, 0.6242 / 3]))
    agrees(result.tables["line_1"], "gradient_normal", np.array([-1, -1, 1 / 3]))
    assert [warning.rpartition(": ")[2] for warning in result.warnings] == ["two materials meet"]


@pytest.mark.parametrize("method", ["fem", "fd", "exact"])
def test_the_field_round_an_iron_rod(method):
    """In 1 T along x, the radial field outside is (1 + s / r^2) cos(theta), with s = (mu - 1) / (mu + 1)."""
    problem = fe_cases.Magnet(
        regions=[{"circle": {"radius": 1}, "permeability": 3}],
        background=[1, 0],
        probe_lines=[ACROSS, {"name": "gap", "arc": {"radius": 2}, "count": 9}],
        quantities="probe_field.GAP",
    )
    result = fe_cases.solve(problem, method, 3e-3)
    assert list(result.quantities) == ["probe_field.gap"] and list(result.tables) == ["line_gap"]
    angles = np.radians(result.tables["line_gap"]["angle"])
    agrees(result.tables["line_gap"], "field_normal", 1.125 * np.cos(angles))
    agrees(result.tables["line_gap"], "field_tangential", -0.875 * np.sin(angles))


def test_duct_and_cavity_take_lines():
    line = {"line": [[0, 0], [0, 1]], "count": 5}
    slot = fe_cases.Duct(walls={"left": {"flux": 0}, "right": {"flux": 0}}, probe_lines=[line])
    table = fe_cases.solve(slot, tolerance=1e-3).tables["line_0"]
    agrees(table, "value", (1 - table["y"] ** 2) / 2)
    lid = {"line": [[0.25, 1], [0.75, 1]], "count": 3}
    table = fe_cases.solve(fe_cases.Cavity(probe_lines=[lid], fem={"size": 0.3})).tables["line_0"]
    assert list(table["velocity_tangential"]) == [1, 1, 1] and np.isnan(table["velocity_u_error"]).all()
    with pytest.raises(fe_cases.InputError, match=r"probe_lines\.0: it leaves the domain"):
        fe_cases.Duct(probe_lines=[ACROSS])


@pytest.mark.parametrize(
    ("lines", "says"),
    [
        ([{"name": "a"}], "give either line"),
        ([{"line": [[1, 1], [1, 1]]}], "two different points"),
        ([{"arc": {"radius": 1, "angles": [90, 0]}}], "rising"),
        ([ACROSS, ACROSS | {"name": "Across"}], "probe_lines.1: another has the name"),
        ([ACROSS | {"count": 1}], "count"),
        ([{"arc": {"radius": 1}, "count": 6000}] * 2, "limit"),
        ([ACROSS, {"arc": {"radius": 0.5}}], "probe_lines.1: all its points lie outside"),
    ],
)
def test_refusals(lines, says):
    with pytest.raises(fe_cases.InputError, match=says):
        fe_cases.solve(coax(*lines))
