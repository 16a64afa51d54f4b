"""One solve, as the commands and the public functions give it."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from fe_cases.core import parallel
from fe_cases.core.petsc_options import unused_options
from fe_cases.core.problem import Problem
from fe_cases.driver.line_report import with_line_tables
from fe_cases.driver.refine import Progress, refine, silent
from fe_cases.driver.result import Result, computed_now
from fe_cases.studies.ranks import OnRanks, require_one_task

if TYPE_CHECKING:
    from fe_cases.fenics.handover import DolfinxResult


@dataclass(frozen=True, repr=False)
class _ResultOnRanks(OnRanks, Result):
    def to_dolfinx(self) -> "DolfinxResult":
        with parallel.using(self._comm):
            return super().to_dolfinx()


def solve(
    problem: Problem,
    method: str | None = None,
    tolerance: float | None = None,
    progress: Progress = silent,
    with_fields: bool = True,
) -> Result:
    require_one_task("solve", problem, method=method, tolerance=tolerance)
    with unused_options() as unused:
        result = with_line_tables(refine(problem, method, tolerance, progress, with_fields))
    parts: dict[str, Any] = {part.name: getattr(result, part.name) for part in fields(result)}
    parts["warnings"] = (*unused, *result.warnings)  # the reason of a miss stays last
    if parallel.chosen() is None:
        return Result(**parts)
    # Later, the sampling would run on the default communicator.
    parts |= {name: computed_now(parts[name]) for name in ("_sample", "_functions") if parts[name]}
    return _ResultOnRanks(**parts)
