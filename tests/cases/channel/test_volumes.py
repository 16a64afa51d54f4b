"""The march by finite volumes, against conservation laws and closed forms."""

import numpy as np
import pytest
from truths import gas

import fe_cases
from fe_cases.core.method import Level
from fe_cases.driver.refine import solve_level

R = 2000 / 7
CLOSED = {"inlet": "wall", "outlet": "wall"}
AT_REST = {"density": 0.875, "velocity": 0, "temperature": 400}


def totals(problem):
    return fe_cases.solve(problem).tables["totals"]


@pytest.mark.parametrize("seed", range(3))
def test_a_closed_tube_keeps_its_mass_and_energy(air, seed):
    a, b, c, d = np.random.default_rng(seed).uniform(0.2, 0.8, 4)
    initial = {
        "density": f"where(x < {a}, 3, 0.4)",
        "velocity": f"500*(x - {b})",
        "temperature": f"300 + 900*(x > {c})",
    }
    kept = totals(air(**CLOSED, area=f"1 + {d}*sin(7*x)", initial=initial, times=[0, 2e-3, 0.02], fv={"cells": 200}))
    for name in ("mass", "energy"):
        assert kept[name] == pytest.approx(kept[name][0], rel=1e-13)


def test_only_the_walls_change_the_momentum(air):
    initial = AT_REST | {"density": "where(x < 0.5, 4.375, 0.875)"}
    kept = totals(air(**CLOSED, initial=initial, times=[0, 2e-4, 5e-4], fv={"cells": 400}))
    assert kept["momentum"] == pytest.approx((5e5 - 1e5) * kept["time"], rel=1e-13)
    assert kept["mass"] == pytest.approx((4.375 + 0.875) / 2, rel=1e-13)
    assert kept["energy"] == pytest.approx((5e5 + 1e5) / 2 / 0.4, rel=1e-13)


def test_a_closed_tube_gains_the_heat_that_is_put_in(air):
    kept = totals(air(**CLOSED, initial=AT_REST, power="1e8*(0.213 < x < 0.4)", times=[0, 3e-3], fv={"cells": 50}))
    assert np.diff(kept["energy"]) == pytest.approx(1e8 * 0.187 * 3e-3, rel=1e-12)


def test_gas_at_rest_stays_so_in_any_duct(air):
    result = fe_cases.solve(air(**CLOSED, area="1 + 5*abs(x - 0.37)", initial=AT_REST, fv={"cells": 40}))
    assert np.abs(result["velocity"].value).max() < 1e-11


def test_a_smooth_wave_is_of_second_order(air, simple_wave):
    stations = np.linspace(0, 1, 21)
    problem = air(outlet={"pressure": "1e5*(1 - 0.02*tanh(t/2e-3)^5)"}, times=[4e-3], stations=stations)
    truth = simple_wave(lambda t: 0.02 * np.tanh(t / 2e-3) ** 5, 4e-3, stations)[0]
    found = [fe_cases.solve(problem.replace({"fv.cells": cells}))["pressure"].value for cells in (200, 400)]
    coarse, fine = (np.linalg.norm(pressure - truth) for pressure in found)
    assert np.log2(coarse / fine) > 1.9


def test_stations_near_the_fronts_of_sods_tube_meet_the_tolerance(air, covers):
    exact, time = gas.Riemann((1, 0, 1e5), (0.125, 0, 1e4), 1.4), 6e-4
    fronts = 0.5 + time * np.array(exact.fronts)
    stations = np.sort(np.r_[fronts - 0.03, fronts + 0.03])
    initial = {"density": "where(x < 0.5, 1, 0.125)", "velocity": 0, "temperature": "where(x < 0.5, 350, 280)"}
    result = fe_cases.solve(air(**CLOSED, initial=initial, times=[time], stations=stations))
    for name, truth in zip(("density", "velocity", "pressure"), exact.at((stations - 0.5) / time), strict=True):
        covers(result[name], truth, 1e-3 * truth.max())
    covers(result["shock_position"], fronts.max(), 1e-3)


@pytest.mark.parametrize("inlet", ["wall", {"pressure": 1e5, "temperature": 400}])
def test_the_errors_hold_in_gas_that_expands_almost_to_a_vacuum(air, covers, inlet):
    """The few cells' worth that the start has spoilt then fill a tenth of the tube."""
    start, time = (0 if inlet == "wall" else 0.5), 2.2e-4
    stations = start + np.r_[np.linspace(0, 0.1, 21), 0.3]
    initial = AT_REST | {"velocity": f"where(x < {start}, -1400, 1400)"}
    problem, outcome = air(inlet=inlet, initial=initial, times=[time], stations=stations), None
    rho, u, p = gas.Riemann((0.875, -1400, 1e5), (0.875, 1400, 1e5), 1.4).at((stations - start) / time)
    for splits in range(6):
        outcome = solve_level(problem, "fv", Level(1e-3, splits), outcome)
        if splits >= 2:  # a run may end on any of these grids
            covers(outcome.values["velocity"], u, np.inf, known=1e-9)
            covers(outcome.values["temperature"], p / (R * rho), np.inf)
    assert outcome.values["velocity"].error[0, -1] < 0.01 * u[-1]


def test_the_example_of_a_shock_tube_has_the_reflected_shocks_state(covers):
    driven = (1e5 / (287 * 293), 0, 1e5)
    burst = gas.Riemann((12 * driven[0], 0, 12e5), driven, 1.4)
    speed = burst.shocks[0][1]
    shocked = burst.at(np.array([0.99 * speed]))[:, 0]
    echo = gas.Riemann(shocked, shocked * [1, -1, 1], 1.4)
    problem = fe_cases.load("channel-shock-tube", {"times": [0.0045], "stations": [3]})
    result = fe_cases.solve(problem, tolerance=3e-3)
    covers(result["shock_position"], 3 + echo.shocks[0][1] * (0.0045 - 2 / speed), 3e-3)
    rho, _, p = echo.at(np.zeros(1))[:, 0]
    covers(result["pressure"], p, 3e-3 * p)
    covers(result["temperature"], p / (287 * rho), 2)


@pytest.mark.parametrize("rise", [0.112, 0.5])
def test_a_step_at_the_outlet_runs_at_the_speed_of_rankine_and_hugoniot(air, covers, rise):
    """In the gas of the thesis's step, where its own scheme is 4% slow."""
    gamma, sound, velocity = 1.1033, np.sqrt(1.1033 * 274.453 * 2700), 805
    problem = air(
        gas={"constant": 274.453, "gamma": gamma},
        inlet={"pressure": 356000, "temperature": 2700},
        outlet={"pressure": f"356000 * (1 + {rise} * (t >= 1e-3))"},
        initial={"density": 356000 / (274.453 * 2700), "velocity": velocity, "temperature": 2700},
        times=[1e-3, 3e-3],
        stations=[0.1, 1],
    )
    mach = np.sqrt(1 + (gamma + 1) / (2 * gamma) * rise)
    result = fe_cases.solve(problem)
    covers(result["shock_position"], [1, 1 + (velocity - mach * sound) * 2e-3], 1e-3)
    covers(result["velocity"], [velocity, velocity - 2 * sound * (mach - 1 / mach) / (gamma + 1)], 0.8)


def test_the_thesiss_own_step_meets_the_jump_conditions():
    """The flow ahead of it is not uniform there, so its speed is set against the gas that it is just reaching."""
    keys = {"energy": "physical", "fd": {}, "fv.cells": 800, "times": [2.9e-3, 3e-3, 3.1e-3]}
    result = fe_cases.solve(fe_cases.load("channel-step", keys))
    places, table = result["shock_position"].value, result.tables["profiles"]
    now = table["time"] == 3e-3
    ahead, behind = (
        {name: np.interp(places[1] + side, table["x"][now], table[name][now]) for name in table.columns}
        for side in (-0.01, 0.01)
    )
    mach = np.sqrt(1 + 2.1033 / 2.2066 * (behind["pressure"] / ahead["pressure"] - 1))
    speed = ahead["velocity"] - mach * np.sqrt(1.1033 * ahead["pressure"] / ahead["density"])
    assert (places[2] - places[0]) / 2e-4 == pytest.approx(speed, rel=0.01)


def test_a_tube_that_is_opened_chokes_at_its_mouth(air, covers):
    result = fe_cases.solve(air(inlet="wall", outlet={"pressure": 1e4}, initial=AT_REST, stations=[0.8, 1]))
    covers(result["mach"], [0.5 / 1.1, 1], 1e-3)
    covers(result["pressure"], 1e5 * (np.array([1.1, 1]) / 1.2) ** 7, 100)


def test_gas_flows_back_from_outside_at_its_temperature(air, covers):
    problem = air(inlet="wall", outlet={"pressure": 1.5e5}, initial=AT_REST, stations=[0.97])
    assert "taken to come at 400 K; give outlet.temperature" in fe_cases.solve(problem, tolerance=1e-2).warnings[0]

    def entering(speed):
        temperature = 300 - speed**2 / (7 * R)
        return temperature, 1.5e5 * (temperature / 300) ** 3.5

    speed = gas.root(lambda u: gas.Riemann((0.875, u, 1e5), (0.875, -u, 1e5), 1.4).pressure - entering(u)[1], 1, 300)
    result = fe_cases.solve(problem.replace({"outlet.temperature": 300}))
    covers(result["velocity"], -speed, 0.1)
    covers(result["temperature"], entering(speed)[0], 0.3)
    assert not result.warnings


def test_a_short_circuit_brakes_the_gas_as_ohms_law_says(air, covers):
    """Before any wave comes from the ends, U falls as exp(-sigma B^2 (1 - K) t / rho)."""
    mhd = {"conductivity": 70, "field": 5, "load_factor": 0.25}
    result = fe_cases.solve(air(mhd=mhd, times=[4e-4], stations=[0.6]), "fv")
    velocity = 200 * np.exp(-1500 * 4e-4)
    covers(result["velocity"], velocity, 0.1)
    covers(result["temperature"], 400 + 0.75 * (200**2 - velocity**2) / 2 / (2.5 * R), 0.1)
    covers(result["efficiency"], 0.25, 1e-3)
