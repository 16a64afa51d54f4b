"""The points of a sweep, and what they have in common."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.quantity import Quantity, entries
from fe_cases.driver.study import quantities_from
from fe_cases.figures.variation import label_of

_PLACES = 3  # that a remark names
_REMARKS = 20  # of each kind. The points keep them all.


@dataclass(frozen=True)
class Point:
    """One solve of a sweep. One that failed has no quantities, and its last warning says why."""

    changes: dict[str, Any]
    converged: bool = False
    quantities: dict[str, Quantity] = field(default_factory=dict)
    unknowns: int = 0
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        quantities = {name: quantity.to_dict() for name, quantity in self.quantities.items()}
        return vars(self) | {"quantities": quantities, "warnings": list(self.warnings), "notes": list(self.notes)}

    @classmethod
    def _from_dict(cls, record: dict[str, Any]) -> Self:
        return cls(
            quantities=quantities_from(record["quantities"]),
            warnings=tuple(record["warnings"]),
            notes=tuple(record["notes"]),
            **{key: record[key] for key in ("changes", "converged", "unknowns", "seconds")},
        )

    def _place(self) -> str:
        return ", ".join(f"{key} = {label_of(value)}" for key, value in self.changes.items())

    def _status(self) -> str:
        return "ok" if self.converged else "NOT CONVERGED" if self.quantities else "FAILED"


def numbers_of(points: Sequence[Point]) -> dict[str, dict[str, Array]]:
    """By quantity and label: [value or error, point], with NaN for what is missing."""
    numbers: dict[str, dict[str, Array]] = {}
    for name in dict.fromkeys(name for point in points for name in point.quantities):
        found = {n: point.quantities[name] for n, point in enumerate(points) if name in point.quantities}
        by_label = numbers[name] = defaultdict(lambda: np.full((2, len(points)), np.nan))
        for n, quantity in zip(found, _aligned(list(found.values())), strict=True):
            for label, value, error in entries(name, quantity):
                by_label[label][:, n] = value, error
    return numbers


def remarks_of(points: Sequence[Point], kind: str) -> list[str]:
    """Each of the points' "warnings" or "notes" once, with where it holds."""
    places: dict[str, list[str]] = {}
    for point in points:
        for remark in getattr(point, kind):
            places.setdefault(remark, []).append(point._place())
    remarks = []
    for remark, at in list(places.items())[:_REMARKS]:
        more = f" and {len(at) - _PLACES:,} more" if len(at) > _PLACES else ""
        remarks.append(remark if len(at) == len(points) else f"at {'; '.join(at[:_PLACES])}{more}: {remark}")
    if len(places) > _REMARKS:
        remarks.append(f"{len(places) - _REMARKS:,} more {kind} are with their points in the JSON")
    return remarks


def _aligned(quantities: list[Quantity]) -> list[Quantity]:
    """A label that moves with the sweep, as an angle or a probe may, gives way to its place in the list."""
    if len({tuple(map(len, quantity.labels)) for quantity in quantities}) > 1:
        return quantities
    labels = tuple(
        tuple(names[0] if len(set(names)) == 1 else str(n) for n, names in enumerate(zip(*axis, strict=True)))
        for axis in zip(*(quantity.labels for quantity in quantities), strict=True)
    )
    return [replace(quantity, labels=labels) for quantity in quantities]
