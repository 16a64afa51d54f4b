import pytest

import fe_cases


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"reynolds": -5}, "reynolds: should be greater than or equal to 0"),
        ({"depth": 0}, "depth: "),
        ({"depth": 1e4}, "depth: .*100"),
        ({"walls": {"top": "slip"}}, 'walls.top: should be a speed .* or "symmetry"'),
        ({"walls": {"left": True}}, "walls.left: should be a speed"),
        ({"walls": {"left": float("nan")}}, "walls.left: should be a speed"),
        ({"walls": {"right": 10**400}}, "walls.right: should be a speed"),
        ({"walls": {"botom": 1}}, "did you mean 'bottom'"),
        ({"depth": 0.5, "probes": [[0.5, 0.5], [0.5, 0.6]]}, r"probes.1: \(0.5, 0.6\) lies outside"),
        ({"fd": {"grid": [3, 20]}}, "fd.grid.0"),
    ],
)
def test_bad_input_names_its_key(keys, words):
    with pytest.raises(fe_cases.InputError, match=words):
        fe_cases.Cavity(**keys)


@pytest.mark.filterwarnings("error")
def test_a_problem_loads_again_from_its_keys():
    problem = fe_cases.Cavity(reynolds=10, walls={"Left": "Symmetry", "bottom": -2}, probes=[[1, 0.5]])
    assert problem.to_dict()["walls"] == {"top": 1, "bottom": -2, "left": "symmetry", "right": 0}
    assert fe_cases.load(problem.to_dict()) == problem


@pytest.mark.parametrize(("method", "options"), [("fd", {"grid": [10**5, 10**5]}), ("fem", {"size": 1e-6})])
def test_a_huge_grid_or_mesh_is_refused(method, options):
    with pytest.raises(fe_cases.InputError, match=r"limit|over"):
        fe_cases.solve(fe_cases.Cavity(**{method: options}), method)
