"""Each term and condition of the Equation, against a closed form."""

import numpy as np
import pytest

from fe_cases.core.arrays import norm, pair
from fe_cases.core.method import Level
from fe_cases.core.problem import FemOptions
from fe_cases.equation.equation import Dirichlet, Equation, Material, Neumann, OpenBoundary
from fe_cases.equation.formula import ZERO, Formula
from fe_cases.geometry.shapes import Oval, ellipse_of
from fe_cases.solving.discretization import Discretization

DISC = {"circle": {"radius": 1}}


@pytest.fixture
def solve():
    return lambda domain, *equations: Discretization(domain, Level(1e-9, degree=8), FemOptions()).solve(*equations)


class Hardening:
    """The flux is g + g^3."""

    initial = 1.0

    def slopes(self, g):
        return 1 + g**2, 1 + 3 * g**2

    def energy(self, g):
        return g**2 / 2 + g**4 / 4


@pytest.mark.parametrize(
    "outer", [{"circle": {"radius": 1.5}}, {"ellipse": {"center": [0.3, -0.2], "axes": [1.6, 2.5], "angle": 40}}]
)
def test_a_cylinder_in_a_uniform_field_with_a_charge(outer, draw, solve):
    sources = [OpenBoundary(ellipse_of(Oval(**outer)), *source) for source in (((1, 0), 0), ((0.5, -2), 3))]
    solutions = solve(
        draw(outer, {**DISC, "hole": True}), *(Equation({}, {"0": s, "1": Dirichlet(ZERO)}) for s in sources)
    )
    for source, solution in zip(sources, solutions, strict=True):
        g, q = complex(*source.gradient).conjugate(), source.strength

        def exact(points, g=g, q=q):
            z = points @ [1, 1j]
            slope = g + g.conjugate() / z**2 + q / z
            return (g * z - g.conjugate() / z + q * np.log(z)).real, pair(slope.real, -slope.imag)

        far = np.array([[3.0, 1], [-40, 7], [0, -2.9]])
        assert solution.values == pytest.approx(exact(solution.space.points)[0], abs=1e-7)
        for found, wanted in zip(solution.outside(far), exact(far), strict=True):
            assert found == pytest.approx(wanted, abs=1e-8)
        assert solution.residual()[solution.dirichlet.mask].sum() == pytest.approx(-2 * np.pi * q, abs=1e-8)


def test_an_impressed_flux_in_a_disc_stores_the_energy_of_a_dipole(draw, solve):
    outer = {"circle": {"radius": 1.6}}
    equation = Equation({"1": Material(impressed_flux=(0, 2))}, {"0": OpenBoundary(ellipse_of(Oval(**outer)))})
    (solution,) = solve(draw(outer, DISC), equation)
    assert np.abs(solution.gradients[solution.cells.regions == 1] - [0, 1]).max() < 1e-6
    assert solution.energy() == pytest.approx(np.pi, rel=1e-10)


def test_a_total_source_and_a_given_flux_leave_through_the_fixed_edge(draw, solve):
    domain = draw({"circle": {"radius": 2}}, {**DISC, "hole": True})
    conditions = {"0": Neumann(Formula("1 + x")), "1": Dirichlet(Formula(7.0))}
    (solution,) = solve(domain, Equation({"0": Material(Formula(3.0), total_source=5)}, conditions))
    assert solution.residual()[solution.dirichlet.mask].sum() == pytest.approx(-5 - 4 * np.pi, rel=1e-10)


def test_a_nonlinear_ring_carries_the_same_flux_through_every_circle(draw, solve):
    domain = draw({"circle": {"radius": 2}}, {**DISC, "hole": True})
    (solution,) = solve(
        domain, Equation({"0": Material(Hardening())}, {"0": Neumann(Formula(5.0)), "1": Dirichlet(ZERO)})
    )
    g = norm(solution.gradients)
    assert (g + g**3) * norm(solution.cells.points) == pytest.approx(10, rel=1e-6)
