"""What a sweep gives its user."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import numpy as np

from fe_cases.core.problem import Problem, case_of
from fe_cases.core.quantity import Quantity, bound, digits, entries, listed
from fe_cases.core.table import Table
from fe_cases.figures.page import Page
from fe_cases.figures.variation import label_of, variation_plots
from fe_cases.formats.output import FORMAT
from fe_cases.studies.study import Study, quantities_from, selected

_SHOWN = 6  # numbers of a point, in the table for people
_PLACES = 3  # that a remark names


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


@dataclass(frozen=True, repr=False)
class Sweep(Study):
    """`sweep["name"]` is a quantity with a leading axis for each varied key, and `table` has a row for each point."""

    problem: Problem
    vary: dict[str, list[Any]]
    method: str
    tolerance: float
    points: tuple[Point, ...]
    resumed: int
    seconds: float
    versions: dict[str, str]
    _faults: tuple[str, ...] = ()

    @property
    def converged(self) -> bool:
        return all(point.converged for point in self.points)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._remarks("warnings"), *self._faults)

    @property
    def table(self) -> Table:
        numbers = {label: pair for by_label in self._numbers().values() for label, pair in by_label.items()}
        return Table.from_rows(
            [
                *self.vary,
                *(name for n in numbers for name in (n, f"{n} error")),
                "unknowns",
                "seconds",
                "status",
                "warnings",
            ],
            (
                [
                    *(value if isinstance(value, int | float) else label_of(value) for value in point.changes.values()),
                    *(cell for pair in numbers.values() for cell in pair[:, n]),
                    *(point.unknowns, point.seconds, point._status(), "; ".join(point.warnings)),
                ]
                for n, point in enumerate(self.points)
            ),
        )

    def __getitem__(self, name: str) -> Quantity:
        found = {n: point.quantities[name] for n, point in enumerate(self.points) if name in point.quantities}
        if not found:
            raise KeyError(f"no quantity {name!r}; this sweep has {', '.join(self._numbers()) or 'none'}")
        first = next(iter(found.values()))
        if any(np.shape(quantity.value) != np.shape(first.value) for quantity in found.values()):
            raise KeyError(f"the shape of {name!r} differs from point to point; read it from `points`")
        values, errors = np.full((2, len(self.points), *np.shape(first.value)), np.nan)
        for n, quantity in found.items():
            values[n], errors[n] = np.array(quantity.value, dtype=float), np.array(quantity.error, dtype=float)
        shape = (*map(len, self.vary.values()), *values.shape[1:])
        fixed = all(quantity.error is None for quantity in found.values())
        return Quantity(listed(values.reshape(shape)), None if fixed else listed(errors.reshape(shape)), first.unit)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "case": case_of(self.problem),
            **{key: getattr(self, key) for key in ("method", "tolerance", "converged", "vary", "resumed", "seconds")},
            "points": [point.to_dict() for point in self.points],
            "warnings": list(self.warnings),
            "input": self.problem.to_dict(),
            "versions": self.versions,
        }

    @classmethod
    def _from_dict(cls, record: dict[str, Any], problem: Problem) -> Self:
        return cls(
            problem=problem,
            points=tuple(map(Point._from_dict, record["points"])),
            **{key: record[key] for key in ("vary", "method", "tolerance", "resumed", "seconds", "versions")},
        )

    def _numbers(self) -> dict[str, dict[str, Any]]:
        """By quantity and label: [value or error, point], with NaN for what is missing."""
        numbers: dict[str, dict[str, Any]] = {}
        for n, point in enumerate(self.points):
            for name, quantity in point.quantities.items():
                by_label = numbers.setdefault(name, {})
                for label, value, error in entries(name, quantity):
                    if label not in by_label:
                        by_label[label] = np.full((2, len(self.points)), np.nan)
                    by_label[label][:, n] = value, error
        return numbers

    def _remarks(self, kind: str) -> list[str]:
        """Each of the points' warnings or notes once, with where it holds."""
        places: dict[str, list[str]] = {}
        for point in self.points:
            for remark in getattr(point, kind):
                places.setdefault(remark, []).append(point._place())
        remarks = []
        for remark, at in places.items():
            more = f" and {len(at) - _PLACES:,} more" if len(at) > _PLACES else ""
            remarks.append(remark if len(at) == len(self.points) else f"at {'; '.join(at[:_PLACES])}{more}: {remark}")
        return remarks

    def _page(self, names: Collection[str] = ()) -> Page:
        numbers = self._numbers()
        shown, misspelt = selected(numbers, names)
        # The first number of every quantity comes before the second of any.
        ranked = sorted((n, i, label) for i, name in enumerate(shown) for n, label in enumerate(numbers[name]))
        columns = {label: numbers[shown[i]][label] for _, i, label in sorted(ranked[:_SHOWN], key=lambda r: r[1])}
        rows = (
            [
                *map(label_of, point.changes.values()),
                *(_text(*pair[:, n]) for pair in columns.values()),
                "" if point.converged else point._status(),
            ]
            for n, point in enumerate(self.points)
        )
        notes = self._remarks("notes")
        if len(ranked) > _SHOWN:
            notes.append(
                f"{_SHOWN} of {len(ranked):,} numbers are shown; --quantity chooses, --json and --out have all"
            )
        missed = sum(not point.converged for point in self.points)
        counts = [
            f"{len(self.points):,} point{'s' * (len(self.points) > 1)}",
            *([f"{missed:,} FAILED OR NOT CONVERGED"] if missed else []),
            *([f"{self.resumed:,} from an earlier run"] if self.resumed else []),
        ]
        units = {name: quantity.unit for point in self.points for name, quantity in point.quantities.items()}
        converged = np.array([point.converged for point in self.points])
        return Page(
            command="sweep",
            title=f"{case_of(self.problem)} by {self.method} against {', '.join(self.vary)}",
            status=f"{', '.join(counts)}, {self.seconds:.2f} s",
            passed=self.converged,
            record=self.to_dict(),
            summary={"sweep": Table.from_rows([*self.vary, *columns, "status"], rows)},
            tables={"sweep": self.table},
            warnings=(*self.warnings, *misspelt),
            notes=tuple(notes),
            figures=partial(variation_plots, self.vary, {name: numbers[name] for name in shown}, units, converged),
        )


def _text(value: float, error: float) -> str:
    return "" if math.isnan(value) else digits(value, error) + ("" if math.isnan(error) else f" ± {bound(error)}")
