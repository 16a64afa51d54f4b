"""How the numbers of a paper are judged."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Self

from fe_cases.driver.claims import Claim

AGREES, MISS, NOT_JUDGED = "agrees", "MISS", "not judged"


@dataclass(frozen=True)
class Paper:
    """`failure` says why the claims end early, if they do."""

    citation: str
    claims: tuple[Claim, ...]
    failure: str = ""

    def to_dict(self) -> dict[str, Any]:
        return {"citation": self.citation, "failure": self.failure, "claims": list(map(_record, self.claims))}

    @classmethod
    def _from_dict(cls, record: dict[str, Any]) -> Self:
        return cls(record["citation"], tuple(map(_claim, record["claims"])), record["failure"])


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
