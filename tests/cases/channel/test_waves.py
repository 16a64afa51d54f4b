import numpy as np
import pytest

import fe_cases
from fe_cases.cases.channel.equations import equations
from fe_cases.fd.characteristics import Waves

NAMES = ("density", "velocity", "temperature", "pressure")


def values(problem, tolerance=None):
    result = fe_cases.solve(problem, tolerance=tolerance)
    return np.array([result[name].value for name in NAMES])


@pytest.mark.parametrize("energy", ["physical", "wang"])
@pytest.mark.parametrize("model", ["full", "reduced"])
def test_the_closed_forms_are_the_matrixs_own_waves(air, model, energy):
    gas = equations(air(model=model, energy=energy))
    q = np.random.default_rng(0).uniform([[0.1], [5], [350]], [[3], [300], [2000]], (3, 50))[-len(gas.variables) :]
    waves, matrix = gas.waves(q), gas.matrix(q)
    assert waves.speeds == pytest.approx(Waves.of(matrix).speeds, rel=1e-9)
    assert np.einsum("ijn,jn,jkn->ikn", waves.right, waves.speeds, waves.left) == pytest.approx(matrix, abs=1e-6)


@pytest.mark.parametrize("model", ["full", "reduced"])
def test_centred_schemes_coincide_and_so_do_the_two_forms(model):
    problem = fe_cases.load("channel-wang", {"model": model, "times": [0.002]})
    assert values(problem.replace({"fd.form": "linear-system"})) == pytest.approx(values(problem), rel=1e-11)
    centred = problem.replace({"fd.stencil": "centered3"})
    assert values(centred.replace({"fd.scheme": "conventional"})) == pytest.approx(values(centred), rel=1e-11)


@pytest.mark.parametrize("stencil", ["upwind2", "biased4"])
def test_only_the_conventional_scheme_blows_up(stencil):
    problem = fe_cases.load("channel-wang", {"fd.stencil": stencil})
    assert fe_cases.solve(problem).tables["eigenvalues"]["real"].max() < 1e-3
    with pytest.warns(fe_cases.ConvergenceWarning, match=r"unstable at t = 0\.00\d+ s, x = [\d.]+ m"):
        assert not fe_cases.solve(problem.replace({"fd.scheme": "conventional"})).quantities


@pytest.mark.parametrize(("stencil", "order"), [("upwind2", 1), ("centered3", 2), ("biased4", 3)])
def test_orders_on_a_smooth_wave(air, simple_wave, stencil, order):
    stations = np.linspace(0, 1, 21)
    problem = air(outlet={"pressure": "1e5*(1 - 0.02*tanh(t/2e-3)^5)"}, times=[4e-3], stations=stations)
    truth = simple_wave(lambda t: 0.02 * np.tanh(t / 2e-3) ** 5, 4e-3, stations)[0]
    grids = [problem.replace({"fd": {"points": points, "stencil": stencil}}) for points in (161, 321)]
    misses = [np.linalg.norm(values(grid, 1e-5)[3] - truth) for grid in grids]
    assert np.log2(misses[0] / misses[1]) == pytest.approx(order, abs=0.2)


def test_waves_travel_at_the_flows_speed_and_that_of_sound(air):
    bump = "(1 + 1e-5*exp(-((x - 0.4)/0.04)^2))"
    initial = {"density": 0.875, "velocity": 200, "temperature": f"400*{bump}"}
    rho, u, _, p = values(air(initial=initial, times=[0, 6e-4], fd={"points": 121}), 1e-6)
    carried = np.array([p - 1e5 - 350 * (u - 200), p - 1e5 - 400**2 * (rho - 0.875), p - 1e5 + 350 * (u - 200)])
    centres = carried @ np.linspace(0, 1, 121) / carried.sum(axis=-1)
    assert np.diff(centres).ravel() / 6e-4 == pytest.approx([-200, 200, 600], rel=1e-3)


@pytest.mark.parametrize(
    ("formula", "drop", "tolerance"),
    [
        ("0.05*tanh(t/1e-3)^5", lambda t: 0.05 * np.tanh(t / 1e-3) ** 5, 1e-4),
        ("0.02*min(t/2e-3, 1)", lambda t: 0.02 * min(t / 2e-3, 1), 1e-3),
    ],
)
def test_the_error_covers_a_simple_wave(air, simple_wave, covers, formula, drop, tolerance):
    stations = np.r_[np.random.default_rng(2).uniform(0.2, 1, 30), 1]
    problem = air(outlet={"pressure": f"1e5*(1 - {formula})"}, times=[3e-3], stations=stations)
    result, (pressure, velocity) = fe_cases.solve(problem, tolerance=tolerance), simple_wave(drop, 3e-3, stations)
    covers(result["pressure"], pressure, 1e5 * tolerance)
    covers(result["velocity"], velocity, 220 * tolerance)
    assert not result.warnings


def test_supersonic_flow_carries_the_inlets_temperature(air, covers):
    heated = "(1 + 0.1*tanh(t/5e-4)^4)"
    inlet = {"density": f"0.875/{heated}", "velocity": 900, "temperature": f"400*{heated}"}
    result = fe_cases.solve(air(inlet=inlet, outlet=None, initial="steady"))
    delay = np.maximum(1e-3 - np.linspace(0, 1, 11) / 900, 0)
    covers(result["temperature"], 400 * (1 + 0.1 * np.tanh(delay / 5e-4) ** 4), 0.1)
    covers(result["velocity"], 900, 0.1)
    assert not result.warnings


def test_a_late_short_pulse_is_not_stepped_over(air):
    inlet = {"pressure": 1e5, "temperature": "400 + 4*exp(-((t - 0.5)/1e-3)^2)"}
    result = fe_cases.solve(air(inlet=inlet, times=[0.5025], stations=[0.5], fd={"points": 41}))
    assert result["temperature"].value[0] == pytest.approx([404], abs=0.05)


def test_a_force_accelerates_gas_from_rest(air, covers):
    initial = {"density": 0.875, "velocity": 0, "temperature": 400}
    result = fe_cases.solve(air(initial=initial, force="1000*rho*(t > 4e-4)", power="1000*rho*U*(t > 4e-4)"))
    covers(result["velocity"], 0.6, 6e-4)


def shock(rise):
    """The speed, and the density and velocity behind it, by the Rankine-Hugoniot relations."""
    mach = np.sqrt(1 + 6 / 7 * rise)
    compression = 6 * mach**2 / (mach**2 + 5)
    return 200 - 400 * mach, 0.875 * compression, 200 - 400 * mach * (1 - 1 / compression)


@pytest.mark.parametrize(("rise", "lag"), [(0.02, 0.0002), (0.11, 0.004), (0.5, 0.04)])
def test_a_front_lags_behind_rankine_and_hugoniot(air, rise, lag):
    problem = air(outlet={"pressure": f"1e5*(1 + {rise}*(t > 0))"}, times=[1.2e-3, 2.4e-3], fd={"points": 161})
    result = fe_cases.solve(problem)
    behind = np.trapezoid(np.array(result["pressure"].value) / 1e5 - 1, dx=1 / 160) / rise
    assert 0 < 1 + np.diff(behind)[0] / 1.2e-3 / shock(rise)[0] < 1.2 * lag
    assert "not conservative" in result.warnings[0]


def test_the_error_covers_what_a_shock_costs(air, covers):
    speed, density, velocity = shock(0.11)
    front = 1 + speed * 5e-4
    stations = np.array([0.2, front - 0.001, front + 0.001, 0.97, 1])
    problem = air(outlet={"pressure": "where(t < 1e-3, 1e5, 1.11e5)"}, times=[1.5e-3], stations=stations)
    with pytest.warns(fe_cases.ConvergenceWarning, match="not converged"):
        result = fe_cases.solve(problem, "fd")
    assert "point values do not converge" in result.warnings[0]
    covers(result["density"], np.where(stations < front, 0.875, density), 0.2)
    covers(result["velocity"], np.where(stations < front, 200, velocity), 100)
    assert fe_cases.solve(problem.replace({"stations": [0.2, 0.5]}), "fd", 1e-2).converged


@pytest.mark.parametrize("model", ["full", "reduced"])
def test_a_step_takes_effect_when_its_formula_says(air, model):
    for sign, pressure in ((">", 1e5), (">=", 1.01e5)):
        outlet = {"pressure": f"1e5 + 1e3*(t {sign} 1e-3)"}
        result = fe_cases.solve(air(model=model, outlet=outlet, fd={"points": 11}))
        assert result["pressure"].value[0] == pytest.approx([1e5] * 10 + [pressure])
    if model == "full":
        assert result["velocity"].value[0][-1] == pytest.approx(shock(0.01)[2], abs=1e-4)


def test_one_sharp_moment_does_not_shorten_every_step(air):
    result = fe_cases.solve(air(outlet={"pressure": "1e5 - 100*sqrt(t)"}, fd={"points": 5}))
    assert result.tables["integrator"]["steps"][-1] < 2000
    assert result["pressure"].value[0][-1] == pytest.approx(1e5 - 100 * np.sqrt(1e-3))
