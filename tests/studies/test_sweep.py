import csv
import itertools
import json
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import fe_cases
from fe_cases.studies.sweep import journal


def solves(log):
    """(process, x, fate) of each solve so far."""
    return [line.split() for line in log.read_text().splitlines()] if log.exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def running(process):
    state = subprocess.run(["ps", "-o", "stat=", "-p", process], capture_output=True, text=True).stdout.strip()
    return state[:1] not in ("", "Z")


def test_a_grid_has_an_axis_for_each_key(toy, tmp_path, covers):
    study = fe_cases.sweep(toy(log=f"to {tmp_path}/log"), {"x": np.arange(3), "y": (1, 2)}, workers=2)
    covers(study["total"], np.array([[10, 20], [11, 21], [12, 22]]), 1e-9)
    assert np.shape(study["pair"].value) == (3, 2, 2)
    assert list(study.table["total"]) == pytest.approx(list(study.table["x"] + 10 * study.table["y"]))
    assert len({process for process, *_ in solves(tmp_path / "log")} - {str(os.getpid())}) == 2


def test_a_label_that_moves_with_the_sweep_keeps_its_column(toy):
    table = fe_cases.sweep(toy(), {"name": ["this", "that"]}, workers=1).table
    assert [list(table[column]) for column in ("pair [0]", "pair [b]")] == [[1, 1], [2, 2]]
    assert list(np.isnan(table["this"])) == [False, True]


def test_no_fault_of_one_point_stops_the_others(toy, tmp_path):
    fates = ["die", "print", "exit", "raise", "refuse", "stall", 7, "solve"]
    with pytest.warns(fe_cases.ConvergenceWarning, match="6 of 8 points"):
        study = fe_cases.sweep(toy(x=3), {"fate": fates}, workers=1)
    assert list(study.table["status"]) == ["FAILED", "ok", *["FAILED"] * 3, "NOT CONVERGED", "FAILED", "ok"]
    causes = ["died (Killed", "", "gave up", "ZeroDivisionError: a bug", "refused", "not converged", "fate: should", ""]
    assert all(cause in given for cause, given in zip(causes, study.table["warnings"], strict=True))
    assert study["total"].value[:2] == [None, pytest.approx(3)]
    study.save(tmp_path)
    assert (tmp_path / "sweep-total.png").exists()


def test_only_the_very_same_points_are_taken_from_an_earlier_run(toy, tmp_path):
    (tmp_path / "input").write_text("100")
    problem = toy(file=tmp_path / "input", log=f"to {tmp_path}/log")

    def totals(xs):
        study = fe_cases.sweep(problem, {"x": xs}, workers=1, folder=tmp_path / "out")
        return study.resumed, list(np.round(study["total"].value))

    assert totals([1, 2]) == (0, [101, 102])
    kept = next((tmp_path / "out").iterdir())
    kept.write_bytes(kept.read_bytes()[:-20])  # as a full disk would leave it
    assert totals([3, 2, 1.0]) == (1, [103, 102, 101])
    assert totals([1, 2, 3]) == (3, [101, 102, 103])
    assert len(solves(tmp_path / "log")) == 4
    (tmp_path / "input").write_text("200")
    assert totals([1]) == (0, [201])


def test_a_fingerprint_changes_with_all_that_a_number_depends_on(toy, tmp_path, monkeypatch):
    (tmp_path / "main.geo").write_text('Include "sizes.geo";')
    (tmp_path / "sizes.geo").write_text('h = 1; Include "main.geo";')
    problem = toy(file=tmp_path / "main.geo")
    asked = [
        (problem, "fd", 1e-3),
        (problem, "fem", 1e-3),
        (problem, "fd", 1e-4),
        (problem.replace({"y": 1}), "fd", 1e-3),
    ]
    prints = [journal.fingerprint(*each) for each in asked]
    (tmp_path / "sizes.geo").write_text("h = 2;")
    prints.append(journal.fingerprint(*asked[0]))
    monkeypatch.setattr(journal, "VERSION", "99")
    assert len({*prints, journal.fingerprint(*asked[0])}) == 6


def test_a_miss_is_tried_again_by_the_next_sweep(toy, tmp_path):
    for resumed in (0, 1):
        with pytest.warns(fe_cases.ConvergenceWarning):
            assert fe_cases.sweep(toy(), {"fate": ["solve", "stall"]}, workers=1, folder=tmp_path).resumed == resumed


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a worker finishes its point first")
@pytest.mark.parametrize("handler", ["SIG_DFL", "default_int_handler"])
def test_an_interrupt_ends_the_workers_and_keeps_the_finished_points(tmp_path, handler):
    """From a script with no main guard. The signal reaches the parent alone, as a notebook's may."""
    (tmp_path / "script.py").write_text(
        f"import signal; signal.signal(signal.SIGINT, signal.{handler})\n"
        f"import sys; sys.path.append({str(Path(__file__).parent)!r})\n"
        "import fe_cases, toy.problem\n"
        "vary = {'fate': ['solve', 'hang'], 'x': [1, 2]}\n"
        "print(fe_cases.sweep(toy.problem.Toy(log='log'), vary, workers=2, folder='out').resumed)\n"
    )
    command, log = [sys.executable, "script.py"], tmp_path / "log"
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL, env=dict(os.environ)) as parent:
        try:
            wait_for(lambda: len(solves(log)) == 4)
            parent.send_signal(signal.SIGINT)
            assert parent.wait(60) == -signal.SIGINT
        finally:
            parent.kill()
    wait_for(lambda: not any(running(process) for process, *_ in solves(log)))
    rerun = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env={**os.environ, "TOY_CURED": "1"})
    assert rerun.stderr == ""
    assert (rerun.stdout, [fate for *_, fate in solves(log)[4:]]) == ("2\n", ["hang", "hang"])


def test_a_process_that_has_started_mpi_can_sweep():
    problem = fe_cases.load("generator", {"vanes.0.y": 0.4})
    alone = fe_cases.solve(problem, tolerance=1e-3)["best_efficiency"]
    study = fe_cases.sweep(fe_cases.load("generator"), {"vanes.0.y": [0.4]}, tolerance=1e-3)
    assert study["best_efficiency"].value == [pytest.approx(alone.value, rel=1e-12)]


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ({}, "one key or more"),
        (["efold"], "one key or more"),
        ({"efold": 1}, "list of values"),
        ({"efold": []}, "list of values"),
        ({"efold": [float("nan")]}, "finite"),
        ({"efold": [1], "EFOLD": [2]}, "twice"),
        ({"efold": itertools.count()}, "limit"),
        ({"efold": range(101), "length": range(100)}, "limit"),
        ({"e_fold": [1, 2]}, "did you mean 'efold'"),
        ({"vanes.2.y": [0.5]}, "no item '2'"),
    ],
)
def test_refusals(vary, cause):
    with pytest.raises(fe_cases.InputError, match=cause):
        fe_cases.sweep(fe_cases.load("generator"), vary)


def test_the_command_marks_a_failed_point_and_goes_on_from_a_run(cli, tmp_path):
    flags = ["--vary", "vanes.0.y=0.3:0.7:0.4", "--vary", "vanes.1.x=[3,5],[2,3]", "--tolerance", 1e-4, "--json"]
    done = cli("sweep", "generator", *flags, "--quantity", "conductance", "--out", "out")
    record = json.loads(done.stdout)
    assert (done.returncode, [point["converged"] for point in record["points"]]) == (3, [True, True, False, True])
    assert "overlap" in done.stderr
    assert fe_cases.load_result(tmp_path / "out").to_dict() == record
    first = next(csv.DictReader((tmp_path / "out/sweep.csv").read_text().splitlines()))
    assert abs(float(first["conductance"]) - 2.4361126) <= float(first["conductance error"]) < 3e-4
    again = cli("sweep", "out/result.json", *flags[:-1], "--quantity", "conductance", "--out", "out")
    assert "3 from an earlier run" in again.stdout

    shared = json.loads(cli("sweep", "generator", *flags, ranks=2).stdout)
    assert shared["points"][0]["quantities"]["conductance"]["value"] == pytest.approx(float(first["conductance"]))


@pytest.mark.parametrize(
    "flags", [["efold"], ["efold=0:1"], ["efold=1", "--vary", "efold=2"], ["efold=1", "--workers", 0]]
)
def test_the_command_refuses_in_one_line(cli, flags):
    done = cli("sweep", "generator", "--vary", *flags)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_parameters_that_differ_only_in_letter_case_are_two_keys():
    wall = [{"on": "all", "value": 0}]
    ring = {"annulus": {"radii": ["r", "R"]}, "source": 1}
    problem = fe_cases.Poisson(parameters={"R": 2, "r": 1}, regions=[ring], boundaries=wall)
    swept = fe_cases.sweep(problem, {"parameters.R": [3], "Parameters.r": [1, 2]}, tolerance=1e-3, workers=1)
    assert [point.quantities["flux.all"].value for point in swept.points] == pytest.approx([-8 * math.pi, -5 * math.pi])

    disc = fe_cases.Poisson(parameters={"R": 2}, regions=[{"circle": {"radius": "R"}}], boundaries=wall)
    with pytest.raises(fe_cases.InputError, match="twice"):
        fe_cases.sweep(disc, {"parameters.R": [3], "parameters.r": [1]})
