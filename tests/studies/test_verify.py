import json
import math
import os

import pytest

import fe_cases
from fe_cases.api import papers
from fe_cases.cases.generator import fd, fem
from fe_cases.driver.claims import Claim
from fe_cases.studies.verify.run import verify
from fe_cases.studies.verify.verdicts import verdict


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        (Claim("", 1.0, {"fem": (1.014, 0.005)}, 0.01), "agrees"),
        (Claim("", 1.0, {"fem": (1.016, 0.005)}, 0.01), "MISS"),
        (Claim("", 1.0, {"exact": (1.0, 0.0), "fd": (1.02, None)}, 0.01), "MISS"),
        (Claim("", 7, {"fd": (7, None)}), "agrees"),
        (Claim("", 7, {"fd": (8, None)}), "MISS"),
        (Claim("", 1.0, {"fem": (1.1, 1e-6), "fd": (0.9, 1e-3)}, 0.5), "MISS"),
        (Claim("", None, {"fem": (1.0, 1e-6), "fd": (1.0005, 1e-3)}), "agrees"),
        (Claim("", None, {"fem": (1.0, 1e-6)}), "not judged"),
        (Claim("", 5.0, {"fem": (1.0, 1e-6), "fd": (1.0, 1e-3)}, reason="a misprint"), "not judged"),
        (Claim("", 5.0, {"fem": (1.0, 1e-6), "fd": (1.1, 1e-3)}, reason="a misprint"), "MISS"),
        (Claim("", 1.0, {"fem": (math.nan, 1.0)}, 0.1), "MISS"),
        (Claim("", 1.0, {"fem": (1.0, math.nan)}, 0.1), "MISS"),
    ],
)
def test_verdicts(claim, expected):
    assert verdict(claim) == expected


def test_each_paper_is_known():
    assert set(papers()) == {"generator", "duct", "airfoil", "magnet", "cavity", "channel"}
    with pytest.raises(fe_cases.InputError, match="did you mean 'lynch'"):
        fe_cases.verify("linch")


def test_the_command_passes_and_its_result_loads_back(cli, tmp_path):
    done = cli("verify", "Lynch", "--json", "--out", "out")
    record = json.loads(done.stdout)
    assert (done.returncode, done.stderr, record["passed"], list(record["papers"])) == (0, "", True, ["generator"])
    assert fe_cases.load_result(tmp_path / "out").to_dict() == record
    assert (tmp_path / "out/generator.csv").read_text().count("agrees") == len(record["papers"]["generator"]["claims"])


def test_a_fringe_one_percent_too_long_is_caught(monkeypatch):
    field = fd.magnetic_field
    monkeypatch.setattr(fd, "magnetic_field", lambda problem, x: field(problem, x) ** 0.99)
    found = fe_cases.verify("generator")
    assert not found.passed
    assert "example 1: best_efficiency" in found.table["number"][found.table["verdict"] == "MISS"]


def test_a_spoiled_solver_makes_the_command_exit_3(cli, tmp_path):
    spoil = "fem.dot = lambda a, b: 1.00001 * (a * b).sum(axis=-1)"
    (tmp_path / "sitecustomize.py").write_text(f"from {fem.__package__} import fem\n{spoil}\n")
    done = cli("verify", "generator", env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert done.returncode == 3
    assert "generator misses cut-off field, no vanes: conductance" in done.stderr


def test_a_paper_that_raises_or_crashes_fails_and_the_others_are_still_judged(tmp_path, monkeypatch):
    endings = {"sound": "", "raising": "1 / 0", "crashing": "os._exit(5)"}
    for name, ending in endings.items():
        (tmp_path / f"{name}.py").write_text(
            "import os\nfrom fe_cases.driver.claims import Claim\nCITATION = 'Someone (1900)'\n"
            f"def claims():\n    yield Claim('pi', 22 / 7, dict(fd=(3.14, None)), reason='a guess')\n    {ending}\n"
        )
    monkeypatch.syspath_prepend(tmp_path)
    found = verify({name: name for name in endings})
    assert not found.passed
    assert list(found.table["case"]) == ["sound", "raising"]
    assert ["ZeroDivisionError" in found.warnings[0], "status 5" in found.warnings[1]] == [True, True]
    assert "a guess" in repr(found)
