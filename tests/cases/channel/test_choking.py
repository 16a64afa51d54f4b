"""Steady flows at and near the speed of sound, against closed forms. tests/test_truths.py has random ones."""

import numpy as np
import pytest
from truths import gas

import fe_cases

EXIT_AREA = 1 + 90 * 0.15**2  # of the example, over its throat's


def exit_pressure(supersonic):
    mach = gas.on_branch(lambda m: gas.area_ratio(m, 1.4), EXIT_AREA, supersonic)
    return mach, 8e5 * gas.heated(mach, 1.4) ** -3.5


def nozzle(back_pressure, **keys):
    return fe_cases.solve(fe_cases.load("channel-nozzle", {"outlet.pressure": back_pressure, **keys}))


def test_the_nozzle_just_before_and_after_it_chokes(covers):
    critical = exit_pressure(False)[1]
    before, after = nozzle(critical * (1 + 1e-5)), nozzle(critical * (1 - 1e-5))
    assert "shock_position" not in before
    assert 0.95 < before["mach"].value[0][1] < 1
    assert 0.1 < after["shock_position"].value[0] < 0.105
    covers(after["mass_flow"], 5e-4 * gas.mass_flux(1, 8e5, 450, 1.4), 1e-5)


@pytest.mark.parametrize("margin", [3e-6, 1e-7])
def test_a_nozzle_too_near_choking_for_fd_is_solved_all_the_same(covers, margin):
    back_pressure = exit_pressure(False)[1] * (1 + margin)
    mach = np.sqrt(5 * ((8e5 / back_pressure) ** (2 / 7) - 1))
    throat = gas.on_branch(lambda m: gas.area_ratio(m, 1.4), gas.area_ratio(mach, 1.4) / EXIT_AREA, False)
    covers(nozzle(back_pressure, stations=[0.1])["mach"], throat, 1e-3)
    with pytest.warns(fe_cases.ConvergenceWarning):
        fe_cases.solve(fe_cases.load("channel-nozzle", {"outlet.pressure": back_pressure}), "fd")


def test_the_nozzle_just_before_and_after_its_shock_leaves(covers):
    mach, design = exit_pressure(True)
    critical = design * (1 + 7 / 6 * (mach**2 - 1))
    inside, outside = (nozzle(critical * (1 + side * 1e-5), stations=[0.25]) for side in (1, -1))
    assert inside["shock_position"].value[0] == pytest.approx(0.25, abs=1e-5)
    covers(inside["pressure"], critical * (1 + 1e-5), 1)
    assert "shock_position" not in outside
    asked = nozzle(1e4, quantities=["shock_position"])
    assert asked["shock_position"].value == [None]
    assert "shock_position has no value when there is no shock" in asked.notes
    covers(outside["mach"], mach, 1e-6)


def test_a_steady_shock_stays_where_it_was_found(covers):
    """The march and the direct search share no code. A condition that uses t, to no effect, forces the march."""
    place = nozzle(5e5)["shock_position"].value[0]
    keys = {"outlet.pressure": "5e5 + 0*t", "times": [5e-3], "quantities": ["shock_position"]}
    marched = fe_cases.solve(fe_cases.load("channel-nozzle", keys), tolerance=3e-3)
    assert marched.unknowns
    covers(marched["shock_position"], place, 6e-4)


@pytest.mark.parametrize(
    ("kind", "seed"), [(gas.fanno, 11), (gas.fanno, 1), (gas.rayleigh, 1), (gas.generator, 4), (gas.nozzle, 1060)]
)
def test_a_flow_near_choking_is_solved_with_no_method_named(covers, kind, seed):
    draw = kind(np.random.default_rng(seed))
    result = fe_cases.solve(draw.problem)
    assert result.converged
    assert not result.warnings
    covers(result["velocity"], draw.truth["velocity"], 1e-3 * np.max(draw.truth["velocity"]), known=1e-9)


def test_a_higher_pressure_outside_reverses_the_flow(covers):
    result = nozzle(8.1e5, **{"outlet.temperature": 300, "stations": [0]})
    mach = np.sqrt(5 * ((8.1 / 8) ** (2 / 7) - 1))
    covers(result["mach"], -mach, 1e-6)
    covers(result["temperature"], 300 / gas.heated(mach, 1.4), 1e-4)
