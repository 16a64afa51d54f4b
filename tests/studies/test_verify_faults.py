"""Faults put into the solvers, each of which `verify` must catch. test_papers.py shows that it passes without them."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import fe_cases
from fe_cases.cases.cavity.stencil import Stencil
from fe_cases.cases.channel.equations import Reduced
from fe_cases.cases.channel.fd.duct import Duct
from fe_cases.cases.duct import fd as duct
from fe_cases.cases.duct.reproduction import relaxation
from fe_cases.cases.generator import fd as generator
from fe_cases.fd import sor


@pytest.fixture
def missed(monkeypatch):
    """The rows that miss when `verify` runs one part of a case's paper."""

    def run(case, name):
        paper = import_module(f"fe_cases.cases.{case}.paper")
        parts = [part for part in paper.SOURCE.parts if part.__name__ == name]
        monkeypatch.setattr(paper, "SOURCE", replace(paper.SOURCE, parts=parts))
        found = fe_cases.verify(case)
        assert not found.passed
        return set(found.table["number"][found.table["verdict"] == "MISS"])

    return run


def test_the_lorentz_force_reversed_under_the_physical_energy(monkeypatch, missed):
    sound = Duct.__init__

    def reversed_force(self, problem, *grid):
        changes = {"force": f"-({problem.force})"} if problem.energy == "physical" else {}
        sound(self, problem.replace(changes), *grid)

    monkeypatch.setattr(Duct, "__init__", reversed_force)
    assert "full model at 10 ms: velocity at x = 1" in missed("channel", "physical_transient")


def test_the_reduced_model_without_its_sources(monkeypatch, missed):
    monkeypatch.setattr(Reduced, "source", lambda self, state, *_: np.zeros_like(state[1:]))
    rows = missed("channel", "runs")
    assert {"Table 4a: largest modulus", "Table 4b: stiffness ratio"} <= rows
    assert not any(row.startswith(("Table 1", "Table 2", "Table 3")) for row in rows)


def test_the_bilinear_stencils_source_doubled(monkeypatch, missed):
    load = duct.load
    monkeypatch.setattr(duct, "load", lambda p, x, y: load(p, x, y) * (2 if p.fd.stencil == "bilinear" else 1))
    assert missed("duct", "varying_source") == {"varying charge, bilinear on 21 x 21: w at (0.5, 0)"}


def test_point_sor_with_an_omega_nearer_to_1(monkeypatch, missed):
    sweep = sor._sweep
    monkeypatch.setattr(sor, "_sweep", lambda *given: sweep(*given[:-1], 1 + 0.9 * (given[-1] - 1)))
    monkeypatch.setattr(relaxation, "GRIDS", relaxation.GRIDS[:2])
    assert {"floor a = 0, grid 21: sweeps", "floor a = 1, grid 41: sweeps"} <= missed("duct", "table")


def test_the_cavitys_fd_ignoring_the_reynolds_number(monkeypatch, missed):
    linearised = Stencil.linearised
    monkeypatch.setattr(Stencil, "linearised", lambda self, flow, reynolds, *rest: linearised(self, flow, 0.0, *rest))
    assert {"Re 100: vortex_psi", "Re 100: x of the vortex"} <= missed("cavity", "inertia")


def test_the_generators_fringe_one_percent_too_long(monkeypatch, missed):
    field = generator.magnetic_field
    monkeypatch.setattr(generator, "magnetic_field", lambda problem, x: field(problem, x) ** 0.99)
    assert "example 1 on 21 x 11: gamma" in missed("generator", "reports_grid")
