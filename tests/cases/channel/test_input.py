import pytest

import fe_cases

HELD = {"density": 0.875, "velocity": 200, "temperature": 400}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"area": "1 - 2*x"}, "area: should be positive, and is 0 at x = 0.5"),
        ({"area": "1/x"}, "area: should be finite"),
        ({"area": "1 + (x > 0.3)"}, "area: it jumps at x = 0.3"),
        ({"outlet": {"pressure": "1e5 - 2e8*t"}}, r"outlet.pressure: should be positive.* t = 0.0005"),
        ({"inlet": {"pressure": 1e5, "temperature": -1}}, "inlet.temperature: should be positive"),
        ({"inlet": HELD | {"velocity": -5}}, "inlet.velocity: .*reversed"),
        ({"inlet": HELD | {"pressure": 1e5}}, "inlet: give either"),
        ({"inlet": {"density": 1, "temperature": 400}}, "inlet: give either"),
        ({"initial": HELD | {"density": "x"}}, "initial.density: should be positive"),
        ({"initial": {"density": 1, "velocity": 1}}, "initial.temperature: this key is missing"),
        ({"initial": "stedy"}, 'initial: should be "steady"'),
        ({"times": [2e-3, 1e-3]}, "times: 0.001 comes after 0.002"),
        ({"times": [1e40]}, "times: .*keep the last between"),
        ({"times": []}, "times"),
        ({"times": [-1]}, "times.0"),
        ({"stations": [1.5]}, "stations: 1.5 is past the outlet"),
        ({"force": "-B*U"}, "force: .*unknown name 'B'"),
        ({"gas": {"constant": 287, "gamma": 1}}, "gas.gamma"),
        ({"fd": {"points": 3}}, "fd.points"),
        ({"fd": {"points": 10**9}}, "past the limit"),
        ({"fd": {"points": 10**9}, "stations": [0]}, "past the limit"),
        ({"outlet": {"pressure": "1e5 + sign(sin(1e7*t))"}}, "over 1000 values of t"),
        ({"force": "sqrt(x - 0.5)"}, "force: the expression has no finite value"),
        ({"power": "sqrt(100 - U)"}, "power: the expression has no finite value"),
        ({"initial": HELD | {"velocity": 0}, "model": "reduced"}, "initial.velocity"),
        ({"initial": HELD | {"velocity": 900}, "inlet": HELD, "outlet": None, "energy": "wang"}, "not hyperbolic"),
        ({"initial": "steady"}, "any speed is steady"),
        ({"initial": "steady", "outlet": None}, "needs the outlet's pressure"),
        ({"initial": "steady", "area": "1 - 0.5*x", "inlet": HELD, "outlet": None}, r"choked.* by x = 0\.5"),
        ({"inlet": "closed"}, 'inlet: should be "wall" or a table'),
        ({"inlet": {"total_pressure": 2e5, "temperature": 400}}, "inlet: give either"),
        ({"outlet": "wall", "initial": "steady"}, "initial: a closed end"),
        ({"outlet": "wall", "model": "reduced"}, "model: .*no wall"),
        ({"mhd": {"conductivity": 10, "field": 4}}, "mhd.load_factor: this key is missing"),
        ({"mhd": {"conductivity": "x - 0.5", "field": 4, "load_factor": 0.5}}, "mhd.conductivity: should be zero or"),
        ({"fv": {"cells": 10**10}}, "past the limit"),
        ({"fv": {"cells": 50}, "force": "sqrt(x - 0.5)"}, "force: the expression has no finite value"),
    ],
)
def test_bad_input_is_named(air, keys, message):
    with pytest.raises(fe_cases.InputError, match=message):
        fe_cases.solve(air(**keys))


@pytest.mark.parametrize("name", ["", "-step", "-supersonic", "-wang", "-nozzle", "-shock-tube", "-generator"])
def test_a_problem_loads_again(name):
    problem = fe_cases.load(f"channel{name}")
    assert fe_cases.load(problem.to_dict()) == problem


def test_each_ill_posed_end_is_warned_of(air):
    def warnings(**keys):
        return [text for text in fe_cases.solve(air(fd={"points": 7}, **keys)).warnings if "ill-posed" in text]

    assert not warnings()
    assert ["inlet" in text for text in warnings(inlet=HELD)] == [True]
    assert ["outlet" in text for text in warnings(outlet=None)] == [True]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"power": "-1e11*(0.4 < x < 0.6)"}, "unstable at t = .*ran away"),
        ({"fd": {"scheme": "conventional"}, "force": -1e3, "times": [0.01]}, "unstable at t = .*conventional"),
        ({"fd": {"max_seconds": 1e-9, "points": 11}}, "max_seconds"),
        ({"fv": {"max_seconds": 1e-9, "cells": 50}}, "max_seconds"),
    ],
)
def test_a_run_that_cannot_finish_says_why(air, keys, message):
    with pytest.warns(fe_cases.ConvergenceWarning, match=message):
        fe_cases.solve(air(**keys))


def test_a_blow_up_exits_with_3(cli):
    done = cli("run", "channel-wang", "--set", "fd.scheme=conventional", "--out", "out")
    assert done.returncode == 3
    assert "unstable at t = " in done.stderr


def test_a_fixed_grid_warns_of_a_jump_in_the_initial_state(air):
    initial = HELD | {"density": "where(0.3 < x < 0.6, 0.9, 0.875)"}
    assert "do not converge at a jump" in fe_cases.solve(air(initial=initial, fd={"points": 11})).warnings[0]
