import csv
import json
import math

import pytest
from matplotlib.image import imread
from scipy.special import ellipk

import fe_cases


def finest(study, number):
    return {row["sequence"]: row for row in study.to_dict()["levels"] if row["number"] == number}


def test_uniform_meshes_give_first_order_at_any_degree():
    study = fe_cases.converge(fe_cases.load("generator"), ["fem", "fd"], 1e-6, mesh="uniform", degree=[1, 3], levels=4)
    rows = finest(study, "conductance")
    assert list(rows) == ["uniform, degree 1", "uniform, degree 3", "fd"]
    assert [row["order"] for row in rows.values()] == [pytest.approx(1, abs=room) for room in (0.06, 0.02, 0.25)]
    for row in rows.values():
        assert row["error"] == pytest.approx(abs(row["value"] - 2.4361126), rel=1e-3)
        assert abs(row["richardson"] - 2.4361126) < 0.2 * row["error"] < 0.2 * row["gci"] * row["value"]


def test_graded_meshes_converge_exponentially_to_the_exact_answer():
    study = fe_cases.converge(fe_cases.Generator(electrode=1), mesh="graded")
    k = math.tanh(math.pi / 2)
    last = finest(study, "conductance")["graded"]
    assert study.reference_methods["conductance"] == "exact"
    assert last["error"] == pytest.approx(abs(last["value"] - ellipk(k**2) / ellipk(1 - k**2)), rel=1e-4)
    assert (last["trend"], last["order"], last["gci"]) == ("exponential", None, None)
    assert last["rate"] > 0.9
    assert last["error"] < 1e-7


def test_a_fixed_grid_is_the_first_of_the_sequence_and_not_the_reference():
    problem = fe_cases.load("generator", {"fd.grid": [21, 11], "fem.size": 2})
    study = fe_cases.converge(problem, "fd", 1e-5, levels=3)
    assert study.table["value"][0] == fe_cases.solve(problem, "fd")["conductance"].value
    assert study.reference["conductance"].value == pytest.approx(2.4361126, abs=1e-5)


@pytest.mark.parametrize(
    ("example", "changes"),
    [
        ("duct", {"fd.grid": [9, 9]}),
        ("airfoil-cylinder", {"fd.grid": [21, 21]}),
        ("magnet", {"fd.grid": [12, 16]}),
        ("cavity-stokes", {"fd.grid": [11, 11]}),
        ("channel-wang", {"times": [1e-4]}),
    ],
)
def test_every_case_halves_its_fixed_grid(example, changes):
    study = fe_cases.converge(fe_cases.load(example, changes), "fd", 1e-2, levels=3)
    _, middle, last = study.table["unknowns"][:3]
    assert last / middle == pytest.approx(2 if "channel" in example else 4, rel=0.15)


def test_a_level_that_is_too_coarse_is_marked_and_passed_over(toy):
    study = fe_cases.converge(toy(fate="coarse"))
    assert study.converged
    assert list(map(str, study.table["order"][:5])) == ["nan", "nan", "nan", "2.0", "2.0"]
    assert "level 1 failed" in study.warnings[0]
    assert "FAILED" in repr(study)
    assert "no reference" in repr(study)


def test_a_study_that_is_cut_short_says_so_and_keeps_its_levels(toy):
    with pytest.warns(fe_cases.ConvergenceWarning, match="after level 3: too many unknowns"):
        study = fe_cases.converge(toy(fate="outgrow"), levels=5)
    assert not study.converged
    assert finest(study, "total")["fd"]["order"] == 2


def test_an_array_is_shown_by_its_worst_number(toy):
    study = fe_cases.converge(toy())
    assert set(study.table["number"]) == {"total", "pair [total]", "pair [b]"}
    assert "pair [b]" in repr(study)
    assert "pair [total]" not in repr(study)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"method": "exact"}, "no mesh"),
        ({"method": "fvm"}, "no method"),
        ({"mesh": "gradded"}, "did you mean 'graded'"),
        ({"method": "fd", "degree": 2}, "belong to the methods fem and dolfinx"),
        ({"mesh": "graded", "degree": 2}, "rises"),
        ({"degree": [2, 0]}, "degree"),
        ({"degree": 2.5}, "whole number"),
        ({"levels": 2}, "levels"),
        ({"tolerance": 0.0}, "tolerance"),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(fe_cases.InputError, match=cause):
        fe_cases.converge(fe_cases.load("generator"), **keys)


def test_the_command_writes_what_loads_back(cli, tmp_path):
    flags = ["--degree", "1,2", "--levels", 3, "--tolerance", 1e-5, "--quantity", "conductance", "--json"]
    done = cli("converge", "generator", *flags, "--out", "out")
    record = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert fe_cases.load_result(tmp_path / "out").to_dict() == record
    assert fe_cases.load(tmp_path / "out/result.json") == fe_cases.load("generator")
    rows = list(csv.DictReader((tmp_path / "out/best_efficiency.csv").read_text().splitlines()))
    assert [float(r["value"]) for r in rows] == [
        r["value"] for r in record["levels"] if r["number"] == rows[0]["number"]
    ]
    assert [imread(file).std() > 0.05 for file in (tmp_path / "out").glob("*.png")] == [True]

    shared = json.loads(cli("converge", "generator", *flags, ranks=2).stdout)
    assert [row["value"] for row in shared["levels"]] == pytest.approx([row["value"] for row in record["levels"]])
