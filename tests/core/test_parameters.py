"""Parameters, expressions in place of numbers, and `repeat`."""

import cmath
import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fe_cases
from fe_cases.core.expression import expression
from fe_cases.examples import titles

WALL = [{"on": "all", "value": 0}]
ROW = {
    "parameters": {"wide": "2 * unit", "unit": 1, "discs": 3},
    "regions": [
        {
            "name": "unit",
            "circle": {"radius": "unit + n/2"},
            "source": "wide",
            "repeat": {"count": "discs", "move": [6, 0]},
        },
        {"circle": {"center": [0, 6], "radius": "unit"}, "source": "wide * (r > 0)"},
    ],
    "boundaries": WALL,
}


def disc(region=None, **keys):
    return fe_cases.Poisson(regions=[{"circle": {"radius": 1}, **(region or {})}], boundaries=WALL, **keys)


def named(node, values):
    """With each number replaced by the name of a parameter that has its value."""
    if isinstance(node, dict):
        return {key: named(item, values) for key, item in node.items()}
    if isinstance(node, list):
        return [named(item, values) for item in node]
    return values.setdefault(node, f"p{len(values)}") if type(node) in (int, float) else node


@pytest.mark.parametrize("example", titles())
def test_every_number_of_every_case_may_be_a_parameter(example):
    problem, values = fe_cases.load(example), {}
    keys = problem.to_dict()
    own = keys.pop("parameters", {})
    assert bool(own) == (example == "magnet-motor")
    keys = named(keys, values) | {"parameters": own | {name: value for value, name in values.items()}}
    loaded = fe_cases.load(keys)
    assert loaded.model_dump(exclude={"parameters"}) == problem.model_dump(exclude={"parameters"})
    assert loaded.to_dict() == keys


def test_a_pattern_is_solved_changed_saved_and_loaded_as_typed(covers, tmp_path):
    problem = fe_cases.Poisson(**ROW)
    smaller = {"parameters.unit": 0.5, "parameters.DISCS": 2}
    for changes, radii, source in (({}, [1, 1.5, 2, 1], 2), (smaller, [0.5, 1, 0.5], 1)):
        result = fe_cases.solve(problem.replace(changes), tolerance=1e-4)
        covers(result["integral"], source * math.pi / 8 * sum(radius**4 for radius in radii), 1e-2)
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    saved = fe_cases.load_result(tmp_path).problem
    assert saved == result.problem == pickle.loads(pickle.dumps(saved)) and hash(saved) == hash(result.problem)
    assert saved.replace({"parameters.unit": 1, "parameters.discs": 3}) == problem
    first, second = problem.to_dict()["regions"]
    assert (first["name"], first["circle"]["radius"], first["repeat"]["count"]) == ("unit", "unit + n/2", "discs")
    assert second["source"] == "wide * (r > 0)" and problem.parameters["wide"] == 2
    assert problem.replace({"regions.1.circle.radius": 0.5}).regions[3].circle.radius == 0.5


NUMBERS = st.floats(-400, 400).map(lambda x: round(x, 2))


@settings(max_examples=30)
@given(NUMBERS, st.tuples(NUMBERS, NUMBERS), NUMBERS.filter(lambda a: a % 360), st.tuples(NUMBERS, NUMBERS))
def test_each_copy_is_one_step_on_from_the_last(rotate, move, turn, shift):
    step = {"count": 5, "rotate": turn, "move": shift}
    regions = disc({"rotate": rotate, "move": move, "repeat": step}).regions
    images = np.array([cmath.rect(1, math.radians(r.rotate)) * (3 + 1j) + complex(*r.move) for r in regions])
    assert (regions[0].rotate, regions[0].move) == (rotate, move)
    assert images[1:] == pytest.approx(cmath.rect(1, math.radians(turn)) * images[:-1] + complex(*shift), abs=1e-9)


def test_slits_and_bodies_repeat():
    slits = disc(slits=[{"line": [[0.5, 0], ["0.6 + n/10", 0]], "repeat": {"count": 3, "rotate": 120}}]).slits
    assert [(slit.line[1][0], slit.rotate) for slit in slits] == [(0.6, 0), (0.7, 120), (0.8, 240)]
    wings = fe_cases.Airfoil(bodies=[{"naca": "0012", "repeat": {"count": 2, "move": [0, 1]}}], alpha="asin(0)")
    assert [(body.naca, body.move) for body in wings.bodies] == [("0012", (0, 0)), ("0012", (0, 1))]


@pytest.mark.parametrize(
    ("parameters", "text", "value"),
    [
        ({"a": -2}, "a^2 - 2^a", 3.75),
        ({"E": 2}, "E + log(e)", 3),
        ({"R": 4, "e3": 5}, "1.e3 * r / R + e3", 1255),
        ({"X": 10, "self": 1, "beside": 1}, "X * x + self + beside", 32),
        ({"a": 7}, "x * (a % 4 + floor(a / 2) + cos(radians(a - 7)))", 21),
        ({}, "r * sin(THETA)", 4),
    ],
)
def test_names_in_a_formula(parameters, text, value):
    source = disc({"source": text}, parameters=parameters).regions[0].source
    assert expression(source, "x", "y")(x=3, y=4) == pytest.approx(value)


def test_round_off_does_not_part_what_meets():
    vanes = [{"x": [0, "0.1 + 0.2"], "y": 0.5}, {"x": [0.3, 1], "y": 0.5}]
    problem = fe_cases.Generator(electrode=2, vanes=vanes, fem={"degree": "0.3 / 0.1"})
    assert (problem.vanes[0].x[1], problem.fem.degree) == (0.3, 3)


def test_a_variables_name_serves_in_numbers():
    problem = disc({"circle": {"radius": "r * t * n"}, "source": "x"}, parameters={"r": 2, "t": 3, "n": 4})
    assert problem.regions[0].circle.radius == 24


@pytest.mark.parametrize(
    ("parameters", "region", "says"),
    [
        ({"a": "b", "b": "2*c", "c": "a"}, {}, r"depends on itself \(a needs b needs c needs a\)"),
        ({"a": "a"}, {}, "depends on itself"),
        ({"pi": 3}, {}, "parameters.pi: .* rename"),
        ({"Max": 3}, {}, "parameters.Max: .* rename"),
        ({"air gap": 3}, {}, "is no name"),
        ({"a": True}, {}, "parameters.a: should be a number"),
        ({"a": 0, "b": "1/a"}, {}, "parameters.b: .* no finite value with a = 0"),
        ([1], {}, "should be a table"),
        ({"gap": 1}, {"rotate": "gapp"}, "regions.0.rotate: .* did you mean 'gap'"),
        ({"N": 1}, {"rotate": "n"}, "unknown name 'n'"),
        ({}, {"rotate": "x"}, "unknown name 'x'"),
        ({"r": 1}, {"source": "x / r"}, "regions.0.source: .* both a variable and a parameter"),
        ({"r": 1}, {"source": "R"}, "both a variable and a parameter"),
        ({}, {"source": "floor(x)"}, "not allowed on a variable"),
        ({"n": 2}, {"rotate": "n", "repeat": {"count": "n"}}, "both the copy's number and a parameter"),
        ({}, {"repeat": {"count": "5/2", "rotate": 1}}, "regions.0.repeat.count: should be a whole number"),
        ({}, {"repeat": {"count": 0}}, "regions.0.repeat.count"),
        ({}, {"repeat": 3}, "regions.0.repeat: should be a table"),
        ({}, {"repeat": {"count": 10**9, "rotate": 1}}, "1000"),
        ({}, {"repeat": {"count": 2, "rotate": 360}}, "the copies are all one"),
        ({}, {"repaet": {}}, "did you mean 'repeat'"),
        ({}, {"circle": {"radius": "2 - n"}, "repeat": {"count": 3}}, r"regions.0.circle.radius \(n = 2\): .* greater"),
        ({}, {"rotate": "1 / (n - 1)", "repeat": {"count": 3}}, r"regions.0.rotate \(n = 1\): .* no finite"),
    ],
)
def test_refusals(parameters, region, says):
    with pytest.raises(fe_cases.InputError, match=says):
        disc(region, parameters=parameters)


def test_copies_are_limited():
    many = {"circle": {"radius": 1}, "repeat": {"count": 600, "move": [3, 0]}}
    with pytest.raises(fe_cases.InputError, match=r"regions.1.repeat: .* 1,000 regions"):
        fe_cases.Poisson(regions=[many, many], boundaries=WALL)
    with pytest.raises(fe_cases.InputError, match="200,000 numbers"):
        disc({"circle": None, "polygon": [[0, 0]] * 1000, "repeat": many["repeat"]})


def test_a_solve_names_the_entry_and_not_the_copy():
    rods = {"circle": {"radius": 1}, "permeability": 5, "repeat": {"count": 3, "move": [3, 0]}}
    cover = {"circle": {"center": [6, 0], "radius": 1.5}, "current": 1}
    problem = fe_cases.Magnet(regions=[rods, cover], probes=[[0, 2]], fem={"size": 3})
    assert fe_cases.solve(problem).warnings[0].startswith("regions.0 (n = 2) lies wholly under")
    with pytest.raises(fe_cases.InputError, match=r"^regions\.1 lies wholly under"):
        fe_cases.solve(problem.replace({"regions": [rods, cover, cover]}))


def test_an_unused_parameter_does_not_pass_in_silence():
    problem = disc({"source": "b"}, parameters={"a": 1, "b": "a", "spare": 2}, fem={"size": 1})
    assert fe_cases.solve(problem).notes == ("parameters: no key uses spare",)
    assert problem.replace({"parameters.a": 3}).regions[0].source == 3
    with pytest.raises(fe_cases.InputError, match="no key uses this parameter"):
        fe_cases.sweep(problem, {"parameters.spare": [1, 2]})
    with pytest.raises(fe_cases.InputError, match="did you mean 'angle'"):
        fe_cases.load("magnet-motor", {"parameters.angel": 2})


def test_theta_continues_along_its_cut(covers):
    """In the lower half of a ring, u = theta runs from -pi to 0, though the cut's own angle is +pi."""
    problem = fe_cases.Poisson(
        regions=[{"annulus": {"radii": [1, 2], "angles": [180, 360]}}], boundaries=[{"on": "all", "value": "theta"}]
    )
    covers(fe_cases.solve(problem, tolerance=1e-5)["energy"], math.pi * math.log(2) / 2, 1e-4)
