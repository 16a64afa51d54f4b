"""Under mpiexec. The airfoil, the magnet and the cavity have such a test of their own."""

import json

import numpy as np
import pytest
import pyvista

import fe_cases


@pytest.mark.parametrize(("example", "ranks"), [("generator", 3), ("poisson", 2), ("poisson-mesh", 3), ("duct", 2)])
def test_ranks_agree_with_one(cli, example, ranks):
    shared = json.loads(cli("run", example, "--json", "--tolerance", "1e-4", ranks=ranks).stdout)["quantities"]
    for name, alone in fe_cases.solve(fe_cases.load(example), tolerance=1e-4).quantities.items():
        assert np.all(np.abs(np.subtract(shared[name]["value"], alone.value)) <= alone.error)


def test_the_files_hold_every_ranks_part(cli, tmp_path):
    assert cli("run", "poisson-l-shape", "--tolerance", "1e-3", "--out", "out", ranks=2).returncode == 0
    assert pyvista.read(tmp_path / "out/solution.vtu").area == pytest.approx(3)


def test_bad_input_that_one_rank_meets_stops_all(cli):
    done = cli(
        "run", "poisson-l-shape", "--set", "fem.size=0.2", "--set", "regions.0.source=sqrt(1.7 - x - y)", ranks=3
    )
    assert (done.returncode, done.stderr.count("no finite value")) == (2, 1)
