"""What `verify` gives its user: each number of a paper beside ours, with a verdict."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from fe_cases.core.quantity import bound, digits
from fe_cases.core.table import Table
from fe_cases.driver.claims import Measured
from fe_cases.driver.study import Study
from fe_cases.figures.margins import margin_plot
from fe_cases.figures.page import Page
from fe_cases.formats.output import FORMAT
from fe_cases.studies.verify.verdicts import AGREES, MISS, NOT_JUDGED, Paper, margin, verdict

_METHODS = ("exact", "fem", "fd")
_MOST_NAMED = 5  # misses in a case's warning: the table has them all


@dataclass(frozen=True, repr=False)
class Verification(Study):
    """The papers by case. `table` has a row for each number."""

    papers: dict[str, Paper]
    seconds: float
    versions: dict[str, str]

    @property
    def passed(self) -> bool:
        return not self.warnings

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        for case, paper in self.papers.items():
            if missed := [claim.label for claim in paper.claims if verdict(claim) == MISS]:
                found.append(
                    f"{case} misses {'; '.join(missed[:_MOST_NAMED])}{' and more' if len(missed) > _MOST_NAMED else ''}"
                )
            if paper.failure or not paper.claims:
                found.append(f"{case} could not be computed in full: {paper.failure or 'it has no numbers'}")
        return tuple(found)

    @property
    def table(self) -> Table:
        parts = {case: _in_full(paper, self._methods()) for case, paper in self.papers.items()}
        columns = next(iter(parts.values())).columns
        return Table.from_rows(("case", *columns), ((case, *row) for case, part in parts.items() for row in part.rows))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "passed": self.passed,
            "papers": {case: paper.to_dict() for case, paper in self.papers.items()},
            "seconds": self.seconds,
            "warnings": list(self.warnings),
            "versions": self.versions,
        }

    @classmethod
    def _from_dict(cls, record: dict[str, Any]) -> Self:
        papers = {case: Paper._from_dict(paper) for case, paper in record["papers"].items()}
        return cls(papers, record["seconds"], record["versions"])

    def _methods(self) -> list[str]:
        return list(dict.fromkeys([*_METHODS, *(m for p in self.papers.values() for c in p.claims for m in c.ours)]))

    def _page(self) -> Page:
        methods, summary, overview = self._methods(), {}, []
        for case, paper in self.papers.items():
            summary[case], summary[f"{case}_reasons"] = _for_people(paper, methods)
            counts = Counter(map(verdict, paper.claims))
            outcome = "FAILED" if paper.failure or not paper.claims else MISS if counts[MISS] else "passed"
            overview.append((case, paper.citation, counts[AGREES], counts[NOT_JUDGED], counts[MISS], outcome))
        summary["papers"] = Table.from_rows(("case", "paper", "agree", "not judged", "missed", "verdict"), overview)
        counts = Counter(verdict(claim) for paper in self.papers.values() for claim in paper.claims)
        tally = f"{counts[AGREES]} numbers agree, {counts[MISS]} miss, {counts[NOT_JUDGED]} are not judged"
        margins = {case: [m for m in map(margin, p.claims) if m is not None] for case, p in self.papers.items()}
        return Page(
            command="verify",
            title="the papers, computed afresh",
            status=f"{'passed' if self.passed else 'FAILED'}; {tally}; {self.seconds:.0f} s",
            passed=self.passed,
            record=self.to_dict(),
            summary={name: table for name, table in summary.items() if table.rows},
            tables={case: _in_full(paper, methods) for case, paper in self.papers.items()},
            warnings=self.warnings,
            figures=partial(margin_plot, margins),
        )


def _for_people(paper: Paper, methods: list[str]) -> tuple[Table, Table]:
    """The numbers, and the reasons that their marks stand for."""
    reasons = dict.fromkeys(claim.reason for claim in paper.claims if claim.reason)
    marks = {reason: f"[{n}]" for n, reason in enumerate(reasons, start=1)}
    rows = (
        [
            claim.label,
            f"{'' if claim.printed is None else f'{claim.printed:.10g}'} {marks.get(claim.reason, '')}".strip(),
            f"{claim.allowed:.2g}" if claim.allowed and not claim.reason else "",
            *(_text(claim.ours[method]) if method in claim.ours else "" for method in methods),
            verdict(claim),
        ]
        for claim in paper.claims
    )
    return (
        Table.from_rows((paper.citation, "printed", "allowed", *methods, "verdict"), rows),
        Table.from_rows(("mark", "reason"), zip(marks.values(), marks, strict=True)),
    )


def _in_full(paper: Paper, methods: list[str]) -> Table:
    rows = []
    for claim in paper.claims:
        ours = (cell for method in methods for cell in claim.ours.get(method, (None, None)))
        rows.append((claim.label, claim.printed, claim.allowed, *ours, verdict(claim), claim.reason))
    heads = (name for method in methods for name in (method, f"{method} error"))
    return Table.from_rows(("number", "printed", "allowed", *heads, "verdict", "reason"), rows)


def _text(measured: Measured) -> str:
    value, error = measured
    if error is None:
        return f"{value:.7g}"
    return f"{digits(value, error)} ± {bound(error)}" if math.isfinite(error) else f"{value:.7g}, not converged"
