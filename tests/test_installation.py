import json
import os
import re
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import fe_cases
from fe_cases.examples import titles

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_conda_environment_is_in_step():
    listed = set(re.findall(r"^ +- (\S+)", (ROOT / "environment.yml").read_text(), re.MULTILINE))
    in_conda = {"gmsh": "python-gmsh", "dolfinx-solver-real": "fenics-dolfinx", "matplotlib": "matplotlib-base"}
    for need in map(Requirement, PROJECT["dependencies"]):
        version = re.sub(r"==(\d+\.\d+).*", r"=\1", str(need.specifier))
        assert in_conda.get(need.name, need.name) + version in listed
    assert any(line.startswith(f"python{PROJECT['requires-python']}") for line in listed)
    pins = (ROOT / "scripts/requirements.txt").read_text().split()
    for tool in PROJECT["optional-dependencies"]["dev"]:
        assert tool in listed or next(pin for pin in pins if pin.startswith(f"{tool}==")) in listed


def test_the_pins_meet_the_requirements():
    lines = (ROOT / "scripts/requirements.txt").read_text().splitlines()[1:]
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    for need in map(Requirement, [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["dev"]]):
        assert pins[canonicalize_name(need.name)] in need.specifier


def test_the_launcher_works_from_anywhere_and_adds_no_output(tmp_path):
    done = subprocess.run(
        [ROOT / "scripts/run", "sh", "-c", "pwd; exit 7"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (7, f"{tmp_path}\n")


@pytest.mark.parametrize("example", ["generator", "duct", "airfoil-cylinder", "magnet", "cavity-stokes"])
def test_without_dolfinx_the_other_methods_run_and_fem_says_how_to_get_it(cli, tmp_path, example):
    for name in ("dolfinx", "basix", "petsc4py", "mpi4py", "gmsh"):
        (tmp_path / f"{name}.py").write_text(f"raise ModuleNotFoundError('No module named {name}')")
    record = json.loads(cli("compare", example, "--json", env={**os.environ, "PYTHONPATH": str(tmp_path)}).stdout)
    assert record["results"]["fd"]["converged"]
    assert "conda" in record["skipped"]["fem"]


def test_a_complex_petsc_is_named(cli, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys, types\nsys.modules['petsc4py.PETSc'] = types.SimpleNamespace(ScalarType=complex)"
    )
    done = cli("run", "poisson", env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert done.returncode == 2
    assert "complex128" in done.stderr and "real_" in done.stderr


def test_the_motor_has_its_torque():
    """NGSolve at degree 8 gives -93.23527. One fixed mesh, since refining it takes too long here."""
    result = fe_cases.solve(fe_cases.load("magnet-motor", {"fem": {"size": 20, "degree": 3, "layers": 2}}))
    assert result["torque.rotor"].value == pytest.approx(-93.23527, rel=1e-3)


@pytest.mark.parametrize("example", sorted(set(titles()) - {"magnet-motor"}))
def test_every_example_solves(example):
    result = fe_cases.solve(fe_cases.load(example), tolerance=1e-2)
    assert result.converged
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["quantities"]
