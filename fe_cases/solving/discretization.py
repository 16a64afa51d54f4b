"""One level of a domain, on which equations are solved by the level's engine."""

from functools import partial

from fe_cases.core.arrays import Array
from fe_cases.core.method import Level
from fe_cases.core.problem import FemOptions
from fe_cases.discrete.solution import Solution
from fe_cases.discrete.space import Space
from fe_cases.domain.domain import Domain
from fe_cases.equation.data import EquationData
from fe_cases.equation.equation import Equation
from fe_cases.fem import scalar as fem


class Discretization:
    """`domain` has been refined for the level already, as `Domain.at_level` does."""

    def __init__(self, domain: Domain, level: Level, options: FemOptions) -> None:
        self.domain, self.level, self._petsc = domain, level, options.petsc
        if level.engine == "fem":
            self.space = Space(domain.mesh, level.degree)
            self._solve = partial(fem.solve, self.space)
        else:  # imported here, so that `fem` does not wait for UFL's compiler to load
            from fe_cases.fenics import scalar
            from fe_cases.fenics.assembler import Assembler

            assembler = Assembler(domain.mesh, level.degree)
            self.space, self._solve = assembler.space, partial(scalar.solve, assembler)

    def solve(self, *equations: Equation, start: Array | None = None, domain: Domain | None = None) -> list[Solution]:
        """Equations that differ only in their sources and boundary data, and so share one factorisation.

        `start` is a first guess for a nonlinear one. `domain` is the same mesh under other names.
        """
        data = [EquationData(equation, domain or self.domain) for equation in equations]
        return self._solve(data, self.level.tolerance, self._petsc, start)
