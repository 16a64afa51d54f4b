"""Slivers between tangent curves, which straight cuts would fold and deep layers would flatten."""

import math

import numpy as np
import pytest

import fe_cases
from fe_cases.core.method import Level
from fe_cases.discrete.quadrature import CellQuadrature
from fe_cases.discrete.space import Space


def touching(radius):
    """Both circles pass through (0, 0). With a negative radius, the second lies outside the first."""
    return {"circle": {"center": [1, 0], "radius": 1}}, {"circle": {"center": [radius, 0], "radius": abs(radius)}}


@pytest.mark.parametrize("radius", [-1, 0.3, 0.8, 0.95])
@pytest.mark.parametrize("splits", [0, 2])
def test_no_cell_folds_in_a_cusp(draw, radius, splits):
    domain = draw({"rectangle": [[-3, -2], [3, 2]]}, *touching(radius), size=2)
    mesh = domain.singular_at(-domain.mesh.origin).at_level(Level(1.0, splits, layers=6)).mesh
    rule = CellQuadrature(Space(mesh, 6))
    assert rule.weights.min() > 0
    assert rule.weights.sum() == pytest.approx(24, rel=1e-12)
    assert rule.weights[rule.regions == 1].sum() == pytest.approx(math.pi * (1 - max(radius, 0) ** 2), rel=1e-10)


@pytest.mark.parametrize("method", ["fem", "dolfinx"])
def test_probes_deep_in_a_cusp(covers, method):
    y = np.array([0.2, 0.03, 0.002])
    x = (1.8 - np.sqrt(1 - y**2) - np.sqrt(0.64 - y**2)) / 2
    wall = {"on": "all", "value": "exp(x) * cos(y)"}
    result = fe_cases.solve(fe_cases.Poisson(regions=touching(0.8), boundaries=[wall], probes=np.c_[x, y]), method)
    covers(result["probe_value"], np.exp(x) * np.cos(y), 1e-6)
    covers(result["probe_gradient"], np.exp(x)[:, None] * np.c_[np.cos(y), -np.sin(y)], 2e-6)
    covers(result["integral"], math.pi * math.e, 1e-5)


@pytest.mark.parametrize("method", ["fem", "dolfinx"])
def test_deep_layers_in_a_cusp(covers, method):
    """The fixed wall ends where a disc touches it, and u is the imaginary part of the square root of z."""
    box, disc = {"rectangle": [[-2, 0], [2, 3]]}, {"circle": {"center": [0, 1], "radius": 1}}
    walls = [{"on": "all", "value": "sqrt((r - x) / 2)"}, {"on": [[-2, 0], [0, 0]], "flux": 0}]
    problem = fe_cases.Poisson(regions=[box, disc], boundaries=walls, quantities=["energy"])
    # The energy is the integral of 1 / (8 r).
    covers(fe_cases.solve(problem, method, 1e-8)["energy"], (2 * math.asinh(3 / 2) + 3 * math.asinh(2 / 3)) / 4, 2e-8)
