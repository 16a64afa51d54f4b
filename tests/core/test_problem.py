import contextlib
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fe_cases
from fe_cases.core.quantity import bound, digits
from fe_cases.examples import titles

ANYTHING = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from([0, 1, -1, 1e-300, 1e49])
    | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["x", "center", "value"]), inner, max_size=2)
    ),
    max_leaves=5,
)


def keys_of(node, path=()):
    children = node.items() if isinstance(node, dict) else list(enumerate(node))[:2] if isinstance(node, list) else ()
    return [
        key for name, child in children for key in (".".join([*path, str(name)]), *keys_of(child, (*path, str(name))))
    ]


@pytest.mark.parametrize("example", titles())
def test_a_problem_survives_json_and_pickle(example):
    problem = fe_cases.load(example)
    assert fe_cases.load(json.loads(json.dumps(problem.to_dict()))) == problem
    assert pickle.loads(pickle.dumps(problem)) == problem


@settings(max_examples=600)
@given(st.sampled_from(list(titles())), st.integers(0, 1000), ANYTHING)
def test_any_value_of_any_key_gives_a_problem_or_an_input_error(example, choice, value):
    problem = fe_cases.load(example)
    keys = keys_of(problem.to_dict())
    with contextlib.suppress(fe_cases.InputError):
        assert json.dumps(problem.replace({keys[choice % len(keys)]: value}).to_dict(), allow_nan=False)


def test_problems_are_immutable_and_take_arrays():
    problem = fe_cases.Generator(electrode=np.float32(2), vanes=[{"x": np.arange(3, 5), "y": 0.5}])
    with pytest.raises(ValueError, match="frozen"):
        problem.electrode = 3
    assert problem.replace({"vanes.0.y": 0.25}).vanes[0].y == 0.25
    assert problem.vanes[0].y == 0.5


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [
        (2.43611259, 4.1e-5, ("2.43611", "4.1e-05")),
        (1e-9, 1.01e-7, ("0", "1.1e-07")),
        (123456.7, 300, ("1.235e+05", "3.0e+02")),
    ],
)
def test_people_see_only_the_digits_that_the_error_supports(value, error, shown):
    assert (digits(value, error), bound(error)) == shown
