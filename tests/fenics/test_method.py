"""The method dolfinx, against closed forms and published values."""

import contextlib
import gc
import json
import math

import numpy as np
import pytest
from scipy.special import ellipk

import fe_cases
from fe_cases import Airfoil, Cavity, Duct, Generator, Magnet, Poisson

MU0 = 4e-7 * math.pi
SQUARE = {"rectangle": [[0, 0], [1, 1]]}


def solve(problem, tolerance=1e-6):
    result = fe_cases.solve(problem, "dolfinx", tolerance)
    assert result.method == "dolfinx"
    return result


@pytest.fixture(autouse=True)
def no_assembly_by_fem(monkeypatch):
    """The two methods check each other only while they share none. A plan may take fem's rough guess of a peak."""
    from fe_cases.fem import system

    assemble = system.System.__init__

    def only_rough(self, space, *arguments, **options):
        assert space.degree == 3
        assemble(self, space, *arguments, **options)

    monkeypatch.setattr(system.System, "__init__", only_rough)


def test_a_curved_boundary(covers):
    covers(solve(fe_cases.load("poisson-coax"))["flux.core"], 2 * math.pi / math.acosh(1.4), 1e-5)


def test_a_slit(covers):
    """A strip between two planes, by conformal mapping. The side walls are too far off to matter."""
    problem = Poisson(
        regions=[{"rectangle": [[-6, -0.5], [6, 0.5]]}],
        slits=[{"name": "strip", "line": [[-0.5, 0], [0.5, 0]]}],
        boundaries=[{"on": "all", "value": 0}, {"on": "strip", "value": 1}],
    )
    m = math.tanh(math.pi / 2) ** 2
    covers(solve(problem)["flux.strip"], 4 * ellipk(m) / ellipk(1 - m), 1e-5)


def test_formulas_and_fluxes_on_two_sides_of_one_cell(covers):
    """u = exp(x) sin(y), with k = 1 + x. The fluxes meet at a corner, where they differ."""
    problem = Poisson(
        regions=[{**SQUARE, "coefficient": "1 + x", "source": "-exp(x) * sin(y)"}],
        boundaries=[
            {"on": "all", "value": "exp(x) * sin(y)"},
            {"on": [[1, 0], [1, 1]], "flux": "2 * exp(1) * sin(y)"},
            {"on": [[0, 1], [1, 1]], "flux": "(1 + x) * exp(x) * cos(1)"},
        ],
        quantities="integral",
    )
    truth = (math.e - 1) * (1 - math.cos(1))
    covers(solve(problem)["integral"], truth, 1e-6)
    two_cells = problem.replace({"fem": {"size": 5, "degree": 6}})
    assert solve(two_cells)["integral"].value == pytest.approx(truth, abs=1e-8)


def test_layers_far_below_double_precision(covers):
    """A checkerboard conducts as the geometric mean (Dykhne, 1971). Its exponent is 0.13, and it is off the origin."""
    problem = Poisson(
        regions=[
            {"rectangle": [[1, 1], [3, 3]]},
            {"rectangle": [[1, 1], [2, 2]], "coefficient": 100},
            {"rectangle": [[2, 2], [3, 3]], "coefficient": 100},
        ],
        boundaries=[{"on": [[1, 1], [1, 3]], "value": 0}, {"name": "in", "on": [[3, 1], [3, 3]], "value": 1}],
    )
    covers(solve(problem)["flux.in"], 10, 1e-5)


def test_a_floating_conductor_of_great_contrast(covers):
    problem = Poisson(
        regions=[{"rectangle": [[0, 0], [3, 1]]}, {"rectangle": [[1, 0], [2, 1]], "coefficient": 1e11}],
        boundaries=[{"on": [[0, 0], [0, 1]], "value": 0}, {"name": "in", "on": [[3, 0], [3, 1]], "value": 1}],
    )
    covers(solve(problem)["flux.in"], 1 / (2 + 1e-11), 1e-6)


def test_a_generator_whose_short_circuit_potential_is_zero(covers):
    problem = Generator(electrode=1, efold=0)
    covers(solve(problem)["best_efficiency"], fe_cases.solve(problem, "exact")["best_efficiency"].value, 1e-6)


def test_the_duct(covers):
    for name, exact in fe_cases.solve(Duct(aspect=2), "exact").quantities.items():
        covers(solve(Duct(aspect=2))[name], exact.value, 1e-6 * np.max(np.abs(exact.value)), known=exact.error)


def test_the_kutta_condition_in_an_open_domain(covers):
    problem = fe_cases.load("airfoil")
    assert isinstance(problem, Airfoil)
    covers(solve(problem)["cl"], fe_cases.solve(problem, "exact")["cl"].value, 1e-5)


def test_saturating_iron_round_a_wire(covers, tmp_path):
    """Ampere's law gives H whatever the iron does, so B is a row of the table."""
    rows = [(0, 0), (100, 0.6), (300, 1.2), (1000, 1.5), (5000, 1.75), (50_000, 2.05)]
    (tmp_path / "steel.csv").write_text("H (A/m),B (T)\n" + "".join(f"{h},{b}\n" for h, b in rows))
    problem = Magnet(
        regions=[
            {"circle": {"radius": 0.11}, "bh": tmp_path / "steel.csv"},
            {"circle": {"radius": 0.09}},
            {"circle": {"radius": 0.03}, "current": 1000 * 2 * math.pi * 0.1},
        ],
        probes=[[0.1, 0], [0.2, 0]],
        quantities="probe_field",
    )
    covers(solve(problem, 1e-3)["probe_field"], [[0, 1.5], [0, 500 * MU0]], 2e-3)


def test_the_cavity(covers):
    """The reference is by NGSolve, in velocity and pressure."""
    covers(solve(Cavity(reynolds=100), 1e-3)["vortex_psi"], -0.103520955, 1e-4, known=1e-6)


def test_petscs_options_reach_it(covers):
    problem = fe_cases.load("poisson-coax")
    iterative = problem.replace({"fem.petsc": {"ksp_type": "cg", "pc_type": "gamg"}})
    covers(solve(iterative)["flux.core"], 2 * math.pi / math.acosh(1.4), 1e-5)
    with pytest.raises(fe_cases.InputError, match=r"fem\.petsc"):
        solve(problem.replace({"fem.petsc": {"pc_type": "nonesuch"}}))


def test_a_study_can_hold_both_engines(monkeypatch):
    monkeypatch.undo()
    study = fe_cases.converge(Duct(), ["fem", "dolfinx"], mesh="uniform", degree=4, levels=3)
    assert set(study.table["sequence"]) == {"fem uniform, degree 4", "dolfinx uniform, degree 4"}


@pytest.mark.parametrize("example", ["poisson", "airfoil-cylinder", "magnet-saturated", "cavity-symmetry"])
def test_ranks_agree_with_fem(cli, example, monkeypatch):
    monkeypatch.undo()
    done = cli("run", example, "--method", "dolfinx", "--json", "--tolerance", "1e-2", ranks=2)
    shared = json.loads(done.stdout)["quantities"]
    for name, alone in fe_cases.solve(fe_cases.load(example), tolerance=1e-2).quantities.items():
        assert np.all(np.abs(np.subtract(shared[name]["value"], alone.value)) <= alone.error), name


def test_a_newton_step_that_is_given_up_keeps_no_communicator():
    """MPI has about two thousand, and aborts the process when they are used up."""
    from mpi4py import MPI

    def free_communicators():
        gc.collect()
        taken = []
        with contextlib.suppress(MPI.Exception):
            while len(taken) < 5000:
                taken.append(MPI.COMM_SELF.Dup())
        return len([communicator.Free() for communicator in taken])

    coarse = Cavity(reynolds=50, fem={"size": 0.3, "degree": 3})  # too coarse to reach in one step
    solve(coarse)
    before = free_communicators()
    solve(coarse)
    assert free_communicators() >= before
