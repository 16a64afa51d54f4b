"""Loading, solving and the studies: where the cases meet the shared packages."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from fe_cases import examples
from fe_cases.cases import CASES
from fe_cases.core import parallel
from fe_cases.core.errors import ConvergenceWarning, InputError, RaisedByUser, unknown
from fe_cases.core.keys import assigned
from fe_cases.core.model import files_unread, relative_to
from fe_cases.core.petsc_options import is_harmless
from fe_cases.core.problem import Problem
from fe_cases.core.table import Table
from fe_cases.driver.result import Result
from fe_cases.driver.study import Study, quantities_from
from fe_cases.formats.casefile import read_case, read_record
from fe_cases.studies import single
from fe_cases.studies.compare import Comparison
from fe_cases.studies.converge.outcome import Convergence
from fe_cases.studies.ranks import require_one_task
from fe_cases.studies.sweep.outcome import Sweep
from fe_cases.studies.verify.outcome import Verification


def load(source: str | PathLike[str] | Mapping[str, Any], changes: Mapping[str, Any] | None = None) -> Problem:
    """The problem of a case file, a built-in example, a saved result.json or a table of keys.

    `changes` gives new values for dotted keys, as `--set` does. A file cannot give options that make PETSc write
    files or load code; `changes` and a table can.
    """
    if isinstance(source, Mapping):
        return _built(source, changes or {})
    path = examples.resolve(source)
    keys = read_case(path)
    try:
        with relative_to(path.parent):
            problem = _built(keys, changes or {})
        if refused := _harmful(problem, changes or {}):
            raise InputError(
                f"fem.petsc: {_listed(refused)} could write files or load code, so a file cannot give it. "
                "If you trust it, give it yourself with --set or in Python"
            )
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return problem


def solve(problem: Problem, method: str | None = None, tolerance: float | None = None, *, comm: Any = None) -> Result:
    """Solve to a relative tolerance (1e-6 for "fem" and "dolfinx", 1e-3 for "fd" and "fv").

    A result that misses it has `converged` false, and comes with a `ConvergenceWarning`. Under MPI, all ranks of
    `comm` (by default, of the job) make the same call and solve together; `MPI.COMM_SELF` lets each solve its own.
    """
    result = _run(comm, single.solve, problem, method, tolerance)
    if not result.converged:
        warnings.warn(result.warnings[-1], ConvergenceWarning, stacklevel=2)
    return result


def compare(problem: Problem, tolerance: float | None = None, *, comm: Any = None) -> Comparison:
    """Solve by each method that applies, to the tolerance given or else to its own default."""
    from fe_cases.studies.compare import compare

    comparison = _run(comm, compare, problem, tolerance)
    if missed := [method for method, result in comparison.results.items() if not result.converged]:
        warnings.warn(f"{' and '.join(missed)} did not converge", ConvergenceWarning, stacklevel=2)
    return comparison


def converge(
    problem: Problem,
    method: str | Sequence[str] | None = None,
    tolerance: float | None = None,
    *,
    mesh: str | Sequence[str] | None = None,
    degree: int | Sequence[int] | None = None,
    levels: int | None = None,
    comm: Any = None,
) -> Convergence:
    """A refinement study: each number's value, error, observed order, Richardson value and GCI at each level.

    "fem" and "dolfinx" halve a "uniform" `mesh` at each `degree`, and raise the degree on a "graded" one. "fd" and
    "fv" halve their grids. Errors are against the exact answer, or where there is none, against a solve to `tolerance`.
    """
    from fe_cases.studies.converge.run import converge

    study = _run(comm, converge, problem, method, tolerance, mesh, degree, levels)
    if not study.converged:
        warnings.warn(f"the study was cut short: {'; '.join(study.warnings)}", ConvergenceWarning, stacklevel=2)
    return study


def sweep(
    problem: Problem,
    vary: Mapping[str, Iterable[Any]],
    method: str | None = None,
    tolerance: float | None = None,
    *,
    workers: int | None = None,
    folder: str | PathLike[str] | None = None,
    comm: Any = None,
) -> Sweep:
    """Solve at every combination of the values of some dotted keys, on all cores.

    A point that fails is marked, with a `ConvergenceWarning`. With a `folder`, each finished point is kept there,
    and is not solved again.
    """
    from fe_cases.studies.sweep.run import sweep

    study = _run(comm, sweep, problem, vary, method, tolerance, workers, folder)
    if missed := [point for point in study.points if not point.converged]:
        first = f"at {missed[0]._place()}: {missed[0].warnings[-1]}"
        warnings.warn(f"{len(missed)} of {len(study.points)} points missed; {first}", ConvergenceWarning, stacklevel=2)
    return study


def preview(problem: Problem, tolerance: float | None = None) -> Study:
    """The model and its first mesh, without a solve, as `fe-cases mesh` gives them.

    It has `save(folder)`, and in a notebook it shows the picture of the model.
    """
    from fe_cases.studies.preview import Preview, preview

    require_one_task("preview", problem, tolerance=tolerance)
    return Preview(preview(problem, tolerance, ".msh"))


def verify(*names: str) -> Verification:
    """Reproduce the papers of these cases or first authors, or all of them. `passed` is false on a miss."""
    from fe_cases.studies.verify.run import verify

    require_one_task("verify", None, names=names)
    return verify(papers(), names)


def papers() -> dict[str, str]:
    """The module of each case that has a paper."""
    folder = Path(__file__).with_name("cases")
    return {case: f"fe_cases.cases.{case}.paper" for case in CASES if (folder / case / "paper.py").exists()}


def load_result(source: str | PathLike[str]) -> Any:
    """What `solve`, `compare`, `converge`, `sweep` or `verify` gave, from its result.json or the folder that holds it.

    Fields stay in their VTU files.
    """
    path = Path(source) / "result.json" if Path(source).is_dir() else Path(source)
    record = read_record(path)
    try:
        if "papers" in record:
            return Verification._from_dict(record)
        with files_unread():
            problem = load(dict(record["input"]))
            if refused := _harmful(problem, {}):  # the result must open, and its problem may be solved again
                warnings.warn(
                    f"{path}: fem.petsc: {_listed(refused)} could write files or load code, so it is left out",
                    stacklevel=2,
                )
                kept = {name: value for name, value in _petsc_of(problem).items() if name not in refused}
                problem = problem.replace({"fem.petsc": kept})
        if "levels" in record:
            return Convergence._from_dict(record, problem)
        if "points" in record:
            return Sweep._from_dict(record, problem)
        if "results" in record:
            results = {method: _result(own, problem) for method, own in record["results"].items()}
            return Comparison(problem, results, record["skipped"])
        return _result(record, problem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: this is not the result of a run or a study ({error!r})") from None


def _petsc_of(problem: Problem) -> dict[str, str]:
    return dict(problem.fem.petsc) if hasattr(problem, "fem") else {}


def _harmful(problem: Problem, changes: Mapping[str, Any]) -> dict[str, str]:
    """The options for PETSc that no file may give, but for those that the user's own changes have given."""
    options = _petsc_of(problem)
    if not (harmful := {name: value for name, value in options.items() if not is_harmless(name, value)}):
        return {}
    own = {key: value for key, value in changes.items() if key.strip().lower().partition(".")[0] == "fem"}
    table = assigned({"fem": {"petsc": {}}}, own)["fem"]
    given: Mapping[str, Any] = next((options for key, options in table.items() if key.lower() == "petsc"), {})
    trusted = {(name.lower(), str(value).lower()) for name, value in given.items()}
    return {name: value for name, value in harmful.items() if (name.lower(), value.lower()) not in trusted}


def _listed(options: Mapping[str, str]) -> str:
    return ", ".join(f"{name:.60} = {value!r:.60}" for name, value in options.items())


def _run[T](comm: Any, study: Callable[..., T], *arguments: Any) -> T:
    try:
        with parallel.using(comm):
            return study(*arguments)
    except RaisedByUser as carrier:
        (error,) = carrier.args
    raise error  # out here, so that nothing of ours is chained to it


def _result(record: dict[str, Any], problem: Problem) -> Result:
    return Result(
        problem=problem,
        quantities=quantities_from(record["quantities"]),
        tables={name: Table.from_rows(t["columns"], t["rows"]) for name, t in record["tables"].items()},
        warnings=tuple(record["warnings"]),
        notes=tuple(record["notes"]),
        **{key: record[key] for key in ("method", "tolerance", "converged", "unknowns", "seconds", "versions")},
    )


def _built(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> Problem:
    case = next((value for key, value in keys.items() if str(key).lower() == "case"), None)
    if case is None:
        raise InputError(f'the key "case" is missing; put case = "NAME" on top, one of {", ".join(CASES)}')
    name = str(case).lower()
    if name not in CASES:
        raise unknown("case", str(case), CASES)
    kind = getattr(import_module(f"fe_cases.cases.{name}.problem"), name.title())
    problem = kind(**assigned({str(key): value for key, value in keys.items()}, changes))
    problem._typed.require_effect(changes)
    return problem
