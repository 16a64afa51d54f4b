"""What editors, type checkers and `help` see, and the key that every case has."""

import ast
import inspect
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import pytest

import fe_cases
from fe_cases.cases import CASES
from fe_cases.core.description import keys_of, unit_of

ROOT = Path(__file__).parents[1]
PROBLEMS = [getattr(fe_cases, case.title()) for case in CASES]

PROGRAM = """\
import numpy as np
import fe_cases

problem = fe_cases.Magnet(regions=[{"circle": {"radius": 1}, "current": 2}], probes=np.zeros((1, 2)), fem={"size": 1})
fe_cases.Custom(lambda level: {"one": 1}, mesh="a.msh", edges={"wall": "all", "floor": [[0, 0], [1, 0]]})
converged: bool = fe_cases.solve(problem, tolerance=1e-3).converged
fe_cases.Magnit()  # refused
fe_cases.Magnet(regoins=[])  # refused
fe_cases.Magnet(regions=3)  # refused
fe_cases.solve(problem).convreged  # refused
"""


def test_a_type_checker_sees_the_names_and_keys(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", tmp_path / "program.py"]
    report = subprocess.run(command, capture_output=True, text=True, cwd=ROOT).stdout
    refused = [number for number, line in enumerate(PROGRAM.splitlines(), start=1) if line.endswith("refused")]
    assert list(map(int, re.findall(r":(\d+): error", report))) == refused, report


@pytest.mark.parametrize("kind", PROBLEMS)
def test_checkers_are_told_every_key(kind):
    init = next(n for n in ast.walk(ast.parse(inspect.getsource(kind))) if getattr(n, "name", "") == "__init__")
    assert {argument.arg for argument in (*init.args.args[1:], *init.args.kwonlyargs)} == set(kind.model_fields)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_key_is_described_and_every_number_has_a_unit(kind):
    for name, field in keys_of(kind):
        assert field.description, name
        assert unit_of(field) or not re.search(r"\b(float|int)\b", str(field.annotation)), name


def test_help_gives_the_keys():
    assert "regions.permeability" in pydoc.render_doc(fe_cases.Magnet)
    assert dir(fe_cases) == fe_cases.__all__


def test_the_commands_help_loads_no_solver():
    program = "import sys, fe_cases.cli.commands; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pydantic", "scipy", "dolfinx"} & set(loaded)


@pytest.mark.parametrize(
    "example", ["generator", "poisson", "duct", "airfoil", "magnet-halbach", "cavity-stokes", "channel"]
)
def test_each_quantity_can_be_asked_for_alone(example):
    problem = fe_cases.load(example)
    usual = fe_cases.solve(problem, tolerance=1e-2)
    for name in {next(iter(usual.quantities)), list(usual.quantities)[-1]}:
        alone = fe_cases.solve(problem.replace({"quantities": name.upper()}), tolerance=1e-2)
        assert list(alone.quantities) == [name]
        assert alone.unknowns <= usual.unknowns
        assert alone._page().to_text() and alone._page().figures()
    with pytest.raises(fe_cases.InputError, match=re.escape(name)):
        fe_cases.solve(problem.replace({"quantities": [name + "x"]}), tolerance=1e-2)


def test_only_what_is_asked_for_steers_the_refinement(cli):
    hard = ["poisson-l-shape", "--set", "probes=[[1e-7, 1e-7]]", "--set", "fem.max_seconds=20", "--tolerance", "1e-4"]
    sizes = [
        re.search(r"([\d,]+) unknowns", cli("run", *hard, *more).stdout)[1] for more in ([], ["--quantity", "energy"])
    ]
    assert int(sizes[1].replace(",", "")) < int(sizes[0].replace(",", ""))
