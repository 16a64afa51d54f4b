"""What `verify` gives its user: each number of a paper beside ours, with a verdict."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any, Self

from fe_cases.core.quantity import bound, digits
from fe_cases.core.table import Table
from fe_cases.figures.margins import margin_plot
from fe_cases.figures.page import Page
from fe_cases.formats.output import FORMAT
from fe_cases.studies.claims import Claim, Measured
from fe_cases.studies.study import Study

AGREES, MISS, NOT_JUDGED = "agrees", "MISS", "not judged"
_METHODS = ("exact", "fem", "fd")


@dataclass(frozen=True)
class Paper:
    """`failure` says why the claims end early, if they do."""

    citation: str
    claims: tuple[Claim, ...]
    failure: str = ""


def margin(claim: Claim) -> float | None:
    """The largest distance over what is allowed for it: over 1 is a miss. None where nothing can be compared.

    Methods that have errors must agree within them, even where a reason excuses the printed number.
    """
    if not all(math.isfinite(value) and math.isfinite(error or 0) for value, error in claim.ours.values()):
        return math.inf
    bounded = [(value, error) for value, error in claim.ours.values() if error is not None]
    pairs = [(abs(a - b), one + other) for (a, one), (b, other) in combinations(bounded, 2)]
    if claim.printed is not None and not claim.reason:
        pairs += [(abs(value - claim.printed), claim.allowed + (error or 0)) for value, error in claim.ours.values()]
    return max((gap / room if room else math.inf if gap else 0.0 for gap, room in pairs), default=None)


def verdict(claim: Claim) -> str:
    share = margin(claim)
    return MISS if share is not None and share > 1 else NOT_JUDGED if share is None or claim.reason else AGREES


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
                found.append(f"{case} misses {'; '.join(missed[:5])}{' and more' if len(missed) > 5 else ''}")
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
            "papers": {
                case: {"citation": p.citation, "failure": p.failure, "claims": list(map(_record, p.claims))}
                for case, p in self.papers.items()
            },
            "seconds": self.seconds,
            "warnings": list(self.warnings),
            "versions": self.versions,
        }

    @classmethod
    def _from_dict(cls, record: dict[str, Any]) -> Self:
        papers = {
            case: Paper(paper["citation"], tuple(map(_claim, paper["claims"])), paper["failure"])
            for case, paper in record["papers"].items()
        }
        return cls(papers, record["seconds"], record["versions"])

    def _methods(self) -> list[str]:
        return list(dict.fromkeys([*_METHODS, *(m for p in self.papers.values() for c in p.claims for m in c.ours)]))

    def _page(self) -> Page:
        methods, summary, overview = self._methods(), {}, []
        claims = [claim for paper in self.papers.values() for claim in paper.claims]
        marks = {reason: n for n, reason in enumerate(dict.fromkeys(c.reason for c in claims if c.reason), start=1)}
        for case, paper in self.papers.items():
            rows = [
                [
                    claim.label,
                    "" if claim.printed is None else f"{claim.printed:.10g}",
                    f"{claim.allowed:.2g}" if claim.allowed and not claim.reason else "",
                    *(_text(claim.ours[method]) if method in claim.ours else "" for method in methods),
                    verdict(claim),
                    f"[{marks[claim.reason]}]" if claim.reason else "",
                ]
                for claim in paper.claims
            ]
            summary[case] = Table.from_rows(("number", "printed", "allowed", *methods, "verdict", "reason"), rows)
            counts = Counter(map(verdict, paper.claims))
            outcome = "FAILED" if paper.failure or not paper.claims else MISS if counts[MISS] else "passed"
            overview.append((case, paper.citation, counts[AGREES], counts[NOT_JUDGED], counts[MISS], outcome))
        summary["reasons"] = Table.from_rows(("mark", "reason"), ((f"[{n}]", reason) for reason, n in marks.items()))
        summary["papers"] = Table.from_rows(("case", "paper", "agree", "not judged", "missed", "verdict"), overview)
        counts = Counter(map(verdict, claims))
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


def _in_full(paper: Paper, methods: list[str]) -> Table:
    return Table.from_rows(
        ("number", "printed", "allowed", *(n for m in methods for n in (m, f"{m} error")), "verdict", "reason"),
        (
            (
                c.label,
                c.printed,
                c.allowed,
                *(x for m in methods for x in c.ours.get(m, (None, None))),
                verdict(c),
                c.reason,
            )
            for c in paper.claims
        ),
    )


def _text(measured: Measured) -> str:
    value, error = measured
    if error is None:
        return f"{value:.7g}"
    return f"{digits(value, error)} ± {bound(error)}" if math.isfinite(error) else f"{value:.7g}, not converged"


def _record(claim: Claim) -> dict[str, Any]:
    """Strict JSON has no NaN, so a number that did not converge is null."""
    ours = {
        method: {"value": float(value), "error": None if error is None else float(error)}
        if math.isfinite(value + (error or 0))
        else {"value": None, "error": None}
        for method, (value, error) in claim.ours.items()
    }
    printed = None if claim.printed is None else float(claim.printed)
    rule = {"allowed": float(claim.allowed), "reason": claim.reason, "verdict": verdict(claim)}
    return {"label": claim.label, "printed": printed, "ours": ours, **rule}


def _claim(record: dict[str, Any]) -> Claim:
    ours = {m: (math.nan if q["value"] is None else q["value"], q["error"]) for m, q in record["ours"].items()}
    return Claim(record["label"], record["printed"], ours, record["allowed"], record["reason"])
