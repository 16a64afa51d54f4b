"""Which method takes a flow, and how the two methods work in the studies."""

import warnings

import numpy as np
import pytest
import random_study
from truths import gas

import fe_cases

STEADY = {"initial": "steady", "force": -1e4}
BEYOND_FD = [
    ({"outlet": {"pressure": "1e5 - 6e7*t"}}, "choked at x = 1 m"),
    ({"outlet": {"pressure": "1e5 + 2e8*t"}}, "reversed at x = 1 m"),
    (STEADY | {"outlet": {"pressure": 3e4}}, "choked"),
    (STEADY | {"outlet": {"pressure": 95000}}, "reversed"),
]


@pytest.mark.parametrize(("keys", "cause"), BEYOND_FD)
def test_fd_stops_short_of_what_it_cannot_follow(air, keys, cause):
    with pytest.warns(fe_cases.ConvergenceWarning, match=f"{cause}.*use the method fv"):
        fe_cases.solve(air(**keys), "fd")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        *BEYOND_FD,
        ({"outlet": {"pressure": 1.1e5}}, "sends a shock"),
        ({"initial": {"density": "0.875 + (x > 0.6)", "velocity": 200, "temperature": 400}}, "initial state jumps"),
    ],
)
def test_fv_takes_over_with_a_note(air, keys, cause):
    result = fe_cases.solve(air(**keys, stations=[0.05]), tolerance=1e-2)
    assert (result.method, result.converged) == ("fv", True)
    assert cause in result.notes[0]


def test_a_smooth_flow_or_the_keys_of_its_scheme_stay_with_fd(air):
    assert fe_cases.solve(air(force=-1e3), tolerance=1e-2).method == "fd"
    assert fe_cases.solve(air(outlet={"pressure": 1.1e5}, fd={"points": 11})).method == "fd"


def test_fv_refuses_the_reduced_model(air):
    with pytest.raises(fe_cases.InputError, match="only fd solves it"):
        fe_cases.solve(air(model="reduced"), "fv")


def test_a_scheme_that_fails_exits_with_3(cli):
    done = cli("run", "channel-nozzle", "--method", "fd")
    assert done.returncode == 3
    assert "use the method fv" in done.stderr


@pytest.mark.parametrize("seed", [1, 5])
def test_fd_covers_a_riemann_problem_or_says_that_it_has_not_converged(seed):
    draw = gas.shock_tube(np.random.default_rng(seed))
    with warnings.catch_warnings(action="ignore", category=fe_cases.ConvergenceWarning):
        result = fe_cases.solve(draw.problem.replace({"fd.max_seconds": 2}), "fd", 1e-2)
    assert not result.converged or random_study.judge(result, draw).worst <= 1


def test_a_shock_that_barely_moves_does_not_stick_unnoticed(air, covers):
    mach, rise = 1.01, 7 / 6 * (1.01**2 - 1)
    compression = 6 * mach**2 / (mach**2 + 5)
    ahead = {"density": 0.875, "velocity": 400 * mach + 4, "temperature": 400}
    behind = 0.875 * compression, 400 * mach / compression + 4, 400 * (1 + rise) / compression
    initial = {key: f"where(x < 0.5, {ahead[key]}, {later})" for key, later in zip(ahead, behind, strict=True)}
    problem = air(
        inlet=ahead, outlet={"pressure": 1e5 * (1 + rise)}, initial=initial, times=[0.05], stations=[0.6, 0.8]
    )
    result = fe_cases.solve(problem)
    covers(result["shock_position"], 0.7, 1e-3)
    covers(result["pressure"], [1e5, 1e5 * (1 + rise)], 100)


@pytest.mark.parametrize("name", ["channel", "channel-generator", "channel-supersonic"])
def test_the_two_methods_agree(name):
    compared = fe_cases.compare(fe_cases.load(name), tolerance=3e-3)
    assert set(compared.results) == {"fd", "fv"}
    assert compared.agree


def test_they_agree_on_the_thesiss_energy_and_a_reservoir(air):
    inlet = {"total_pressure": "1.2e5 + 5e3*tanh(t/1e-3)^2", "total_temperature": 400}
    assert fe_cases.compare(air(energy="wang", inlet=inlet, initial="steady", area="1 - 0.2*x", times=[3e-3])).agree


def test_a_sweep_of_the_back_pressure_passes_from_one_method_to_the_other():
    found = fe_cases.sweep(fe_cases.load("channel-nozzle"), {"outlet.pressure": [7.95e5, 6e5, 1e4]}, workers=1)
    subsonic, shocked, supersonic = (point.quantities for point in found.points)
    choked = 5e-4 * gas.mass_flux(1, 8e5, 450, 1.4)
    assert subsonic["mass_flow"].value[0][0] < 0.9 * choked
    assert [each["mass_flow"].value[0][0] for each in (shocked, supersonic)] == pytest.approx([choked] * 2, rel=1e-7)
    assert ["shock_position" in each for each in (subsonic, shocked, supersonic)] == [False, True, False]


def test_a_sweep_of_the_load_factor_is_saved_and_resumed(tmp_path):
    arguments = fe_cases.load("channel-generator"), {"mhd.load_factor": [0.5, 0.8]}, "fv"
    found = fe_cases.sweep(*arguments, workers=1, folder=tmp_path)
    assert [point.quantities["efficiency"].value[0] for point in found.points] == pytest.approx([0.5, 0.8])
    assert fe_cases.sweep(*arguments, workers=1, folder=tmp_path).resumed == 2


def test_a_refinement_study_takes_the_method_that_suits(air):
    study = fe_cases.converge(air(outlet={"pressure": 1.5e5}, stations=[0.2, 0.9]), levels=3)
    assert set(study.table["sequence"]) == {"fv"}
    with pytest.raises(fe_cases.InputError, match="no grid to refine"):
        fe_cases.converge(fe_cases.load("channel-nozzle"))


def test_a_flow_that_changes_has_an_x_t_diagram(air, tmp_path):
    result = fe_cases.solve(air(outlet={"pressure": 1.5e5}, fv={"cells": 200}))
    result.save(tmp_path)
    assert (tmp_path / "x-t.png").stat().st_size > 10_000
    history = result.fields["history"]
    x, t = history.points.T[:2]
    beyond = x - (1 + (200 - 400 * np.sqrt(10 / 7)) * t)
    clear = np.abs(beyond) > 0.04
    assert history["pressure"][clear] == pytest.approx(np.where(beyond > 0, 1.5e5, 1e5)[clear], rel=0.01)
