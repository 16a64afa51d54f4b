"""Solve by every method that a case has, and see whether they agree within their errors."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from fe_cases.core.errors import InputError
from fe_cases.core.problem import Problem, case_of
from fe_cases.core.quantity import bound, digits, entries
from fe_cases.core.table import Table
from fe_cases.driver.refine import Progress, check_settings, silent
from fe_cases.driver.result import Result
from fe_cases.figures.page import Page
from fe_cases.formats.output import FORMAT
from fe_cases.studies.ranks import OnRanks, require_one_task
from fe_cases.studies.single import solve


@dataclass(frozen=True, repr=False)
class Comparison(OnRanks):
    """The results by method, and the reason of each method that does not apply."""

    problem: Problem
    results: dict[str, Result]
    skipped: dict[str, str]

    @property
    def agree(self) -> bool:
        """Whether every two values lie within the sum of their errors."""
        return all(_verdict(row) != "NO" for row in self._numbers().values())

    @property
    def converged(self) -> bool:
        return all(result.converged for result in self.results.values())

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "case": case_of(self.problem),
            "agree": self.agree,
            "converged": self.converged,
            "results": {method: result.to_dict() for method, result in self.results.items()},
            "skipped": self.skipped,
            "warnings": list(self._warnings()),
            "input": self.problem.to_dict(),
            "versions": {name: v for result in self.results.values() for name, v in result.versions.items()},
        }

    def _numbers(self) -> dict[str, dict[str, tuple[float, float]]]:
        numbers: dict[str, dict[str, tuple[float, float]]] = {}
        for method, result in self.results.items():
            for name, quantity in result.quantities.items():
                for label, value, error in entries(name, quantity):
                    numbers.setdefault(label, {})[method] = (value, error)
        return numbers

    def _warnings(self) -> tuple[str, ...]:
        own = [f"{method}: {warning}" for method, result in self.results.items() for warning in result.warnings]
        apart = [label for label, row in self._numbers().items() if _verdict(row) == "NO"]
        return (*own, *([f"the methods disagree on {', '.join(apart[:10])}"] if apart else []))

    def _page(self) -> Page:
        numbers = self._numbers()
        columns = ["quantity", *(name for method in self.results for name in (method, f"{method} error")), "agree"]
        shown, full = [], []
        for label, row in numbers.items():
            pairs = [row.get(method) for method in self.results]
            texts = [cell for p in pairs for cell in ((digits(*p), bound(p[1])) if p else ("", ""))]
            shown.append([label, *texts, _verdict(row)])
            full.append([label, *(cell for p in pairs for cell in p or (None, None)), _verdict(row)])
        judged = any(_verdict(row) == "yes" for row in numbers.values())
        status = "the methods agree" if judged else "nothing to judge: that takes two methods with errors"
        return Page(
            command="compare",
            title=f"{case_of(self.problem)} by {', '.join(self.results)}",
            status=(status if self.agree else "THE METHODS DISAGREE") + ("" if self.converged else "; NOT CONVERGED"),
            passed=self.agree and self.converged,
            record=self.to_dict(),
            summary={"comparison": Table.from_rows(columns, shown)},
            tables={"comparison": Table.from_rows(columns, full)},
            warnings=self._warnings(),
            notes=tuple(f"{method} is left out: {reason}" for method, reason in self.skipped.items()),
            figures=max(self.results.values(), key=lambda result: bool(result.quantities))._page().figures,
        )


def compare(problem: Problem, tolerance: float | None = None, progress: Progress = silent) -> Comparison:
    """Solve by each method that applies, to the tolerance given or else to its own default."""
    require_one_task("compare", problem, tolerance=tolerance)
    check_settings(problem, None, tolerance)
    results, skipped = {}, {}
    for method in problem.methods:
        try:
            results[method] = solve(problem, method, tolerance, progress)
        except InputError as refusal:
            skipped[method] = str(refusal)
    if not results:
        raise InputError(skipped[problem.methods[0]])
    return Comparison(problem, results, skipped)


def _verdict(row: dict[str, tuple[float, float]]) -> str:
    bounded = [(value, error) for value, error in row.values() if not math.isnan(error)]
    if len(bounded) < 2:
        return ""
    return "yes" if all(abs(a[0] - b[0]) <= a[1] + b[1] for a, b in combinations(bounded, 2)) else "NO"
