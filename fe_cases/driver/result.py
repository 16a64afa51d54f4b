"""What a solve gives its user."""

import platform
import sys
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from fe_cases.core.errors import InputError
from fe_cases.core.field import Field
from fe_cases.core.method import ENGINES
from fe_cases.core.problem import Problem, case_of, part_of
from fe_cases.core.quantity import Quantity, bound, digits, entries
from fe_cases.core.release import VERSION
from fe_cases.core.table import Table
from fe_cases.driver.study import Study
from fe_cases.figures.page import Page
from fe_cases.formats.output import FORMAT

if TYPE_CHECKING:
    from fe_cases.fenics.handover import DolfinxResult


@dataclass(frozen=True, repr=False)
class Result(Study):
    """Quantities with their errors, by name: `result["conductance"].value`."""

    problem: Problem
    method: str
    tolerance: float
    converged: bool
    quantities: dict[str, Quantity]
    tables: dict[str, Table]
    unknowns: int
    seconds: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    versions: dict[str, str]
    _sample: Callable[[], dict[str, Field]] = field(default=dict, compare=False)
    _functions: Callable[[], Any] | None = field(default=None, compare=False)

    @property
    def case(self) -> str:
        return case_of(self.problem)

    @cached_property
    def fields(self) -> dict[str, Any]:
        """The solution and its outlines as pyvista meshes, by name."""
        return {name: sampled.to_pyvista() for name, sampled in self._sample().items()}

    def to_dolfinx(self) -> "DolfinxResult":
        """The last level as dolfinx's objects: `mesh`, `cell_tags`, `facet_tags`, `tags` and `functions` by name.

        Under MPI, every rank must call it.
        """
        if self._functions is None:
            cause = "was saved or has no solution" if self.method in ENGINES else f"is by {self.method}"
            raise InputError(f"this result {cause}, so it has no finite elements; solve by fem or dolfinx")
        from fe_cases.fenics.handover import handed_over

        return handed_over(self._functions())

    def __getstate__(self) -> dict[str, Any]:
        """For pickle. The solver's objects stay behind, so the fields are sampled now."""
        state = {name: value for name, value in vars(self).items() if name != "fields"}
        return state | {name: computed_now(state[name]) for name in ("_sample", "_functions") if state[name]}

    def __getitem__(self, name: str) -> Quantity:
        if name not in self.quantities:
            raise KeyError(f"no quantity {name!r}; this result has {', '.join(self.quantities) or 'none'}")
        return self.quantities[name]

    def __contains__(self, name: str) -> bool:
        return name in self.quantities

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return {
            "format": FORMAT,
            "case": self.case,
            "method": self.method,
            "tolerance": self.tolerance,
            "converged": self.converged,
            "quantities": {name: quantity.to_dict() for name, quantity in self.quantities.items()},
            "tables": {name: table.to_dict() for name, table in self.tables.items()},
            "unknowns": self.unknowns,
            "seconds": self.seconds,
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "input": self.problem.to_dict(),
            "versions": self.versions,
        }

    def _page(self) -> Page:
        own = part_of(self.problem, "figures")
        rows = [
            (label, digits(value, error), bound(error), quantity.unit)
            for name, quantity in self.quantities.items()
            for label, value, error in entries(name, quantity)
        ]
        fixed = any(quantity.error is None and quantity.value is not None for quantity in self.quantities.values())
        state = "NOT CONVERGED" if not self.converged else "not refined" if fixed else f"to {self.tolerance:g}"
        size = f"{self.unknowns:,} unknowns, " if self.unknowns else ""
        solved = bool(self.quantities)
        return Page(
            command="run",
            title=f"{self.case} by {self.method}",
            status=f"{state}, {size}{self.seconds:.2f} s",
            passed=self.converged,
            record=self.to_dict(),
            summary={
                "quantities": Table.from_rows(("quantity", "value", "error", "unit"), rows),
                **(own.summary(self) if solved and hasattr(own, "summary") else {}),
            },
            tables=self.tables,
            warnings=self.warnings,
            notes=self.notes,
            figures=partial(own.figures, self) if solved else dict,
            fields=lambda: self.fields,
            files=partial(own.files, self) if solved and hasattr(own, "files") else dict,
        )


def computed_now[T](work: Callable[[], T]) -> Callable[[], T]:
    """A function that gives what `work` gives, and holds nothing else."""
    return partial(copy, work())


def versions(method: str) -> dict[str, str]:
    """Of the libraries that made the numbers."""
    names = ["numpy", "scipy", *(["dolfinx", "petsc4py", "gmsh"] if method in ENGINES else [])]
    loaded = {name: str(sys.modules[name].__version__) for name in names if name in sys.modules}
    return {"fe-cases": VERSION, "python": platform.python_version(), **loaded}
