"""Loading and solving: where the cases meet the shared packages."""

import warnings
from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from fe_cases import examples
from fe_cases.cases import CASES
from fe_cases.core.errors import ConvergenceWarning, InputError, unknown
from fe_cases.core.keys import assigned
from fe_cases.core.model import relative_to
from fe_cases.core.problem import Problem
from fe_cases.core.quantity import Quantity
from fe_cases.core.table import Table
from fe_cases.formats.casefile import read_case, read_record
from fe_cases.studies.refine import refine
from fe_cases.studies.result import Result


def load(source: str | PathLike[str] | Mapping[str, Any], changes: Mapping[str, Any] | None = None) -> Problem:
    """The problem of a case file, a built-in example, a saved result.json or a table of keys.

    `changes` gives new values for dotted keys, as `--set` does.
    """
    if isinstance(source, Mapping):
        return _built(source, changes or {})
    path = examples.resolve(source)
    keys = read_case(path)
    try:
        with relative_to(path.parent):
            return _built(keys, changes or {})
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def solve(problem: Problem, method: str | None = None, tolerance: float | None = None) -> Result:
    """Solve to a relative tolerance (1e-6 for "fem", 1e-3 for "fd").

    A result that misses it has `converged` false, and comes with a `ConvergenceWarning`.
    """
    result = refine(problem, method, tolerance)
    if not result.converged:
        warnings.warn(result.warnings[-1], ConvergenceWarning, stacklevel=2)
    return result


def load_result(source: str | PathLike[str]) -> Result:
    """A saved result, from its result.json or the folder that holds it. Its fields stay in their VTU files."""
    path = Path(source) / "result.json" if Path(source).is_dir() else Path(source)
    record = read_record(path)
    try:
        return Result(
            problem=load(record["input"]),
            quantities={
                name: Quantity(q["value"], q["error"], q["unit"], tuple(map(tuple, q.get("labels", ()))))
                for name, q in record["quantities"].items()
            },
            tables={name: Table.from_rows(t["columns"], t["rows"]) for name, t in record["tables"].items()},
            warnings=tuple(record["warnings"]),
            notes=tuple(record["notes"]),
            **{key: record[key] for key in ("method", "tolerance", "converged", "unknowns", "seconds", "versions")},
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: this is not the result of one run ({error!r})") from None


def _built(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> Problem:
    case = next((value for key, value in keys.items() if str(key).lower() == "case"), None)
    if case is None:
        raise InputError(f'the key "case" is missing; put case = "NAME" on top, one of {", ".join(CASES)}')
    name = str(case).lower()
    if name not in CASES:
        raise unknown("case", str(case), CASES)
    kind = getattr(import_module(f"fe_cases.cases.{name}.problem"), name.title())
    return kind(**assigned({str(key): value for key, value in keys.items()}, changes))
