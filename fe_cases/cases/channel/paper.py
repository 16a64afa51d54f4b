"""The thesis gives no area, heat capacity, sources or initial state. The example's are fitted to its Tables 1 and 2.

So those tables are judged to the 0.42% of the fit. The fit then predicts the largest eigenvalues to 1%, the first
stiffness ratio and r. What it misses is shown with that reason.
"""

import tomllib
from collections.abc import Iterator

import numpy as np

from fe_cases.cases.channel import printed
from fe_cases.cases.channel.problem import UNITS, Channel
from fe_cases.driver.claims import Claim, measured
from fe_cases.driver.refine import refine
from fe_cases.driver.result import Result
from fe_cases.examples import text_of

CITATION = "Wang (1982)"

_FIT, _PREDICTED = 0.0042, 0.01
_FITTED = "the thesis leaves out its inputs, and ours are fitted to Tables 1 and 2 alone"
_NAMES = list(UNITS)[:3]


def claims() -> Iterator[Claim]:
    fitted = Channel(**tomllib.loads(text_of("channel-wang")))
    results = {
        (model, scheme): refine(fitted.replace({"model": model, **printed.SCHEMES[scheme]}))
        for model, scheme in printed.EIGENVALUES
    }
    for number, scheme in enumerate(printed.SCHEMES, 1):
        yield from _solution(f"Table {number}", scheme, results["full", scheme])
    for table, (run, result) in zip(("3a", "3b", "4a", "4b"), results.items(), strict=True):
        yield from _spectrum(f"Table {table}", run, result)
    yield Claim("time-scale ratio r", 0.5, measured([results["full", "conventional"]], "time_scale_ratio"), 0.05)

    for figures, scheme in zip(("7 and 9", "8 and 10"), printed.SCHEMES, strict=True):
        digits, ours = printed.sequential_map(scheme), results["reduced", scheme].tables["jacobian_map"]
        same = sum(digits[row - 1, column - 1] == str(digit) for row, column, _, digit in ours.rows)
        reason = "its lower triangle comes of integrating the mass equation step by step, which we do exactly"
        yield Claim(f"Figures {figures}: digits that we match", int(np.sum(digits != " ")), _ours(same), reason=reason)

    start = refine(fitted.replace({"times": [0, 1e-7]}))
    for name, rate in zip(_NAMES, (70, 50, 10), strict=True):
        before, after = np.array(start[name].value)
        yield Claim(
            f"first relative rate of the {name}", rate, _ours(1e7 * np.abs(after / before - 1).max()), 0, _FITTED
        )


def _solution(table: str, scheme: str, result: Result) -> Iterator[Claim]:
    for time, ms in enumerate((2, 10)):
        for name, row in zip(_NAMES, printed.SOLUTIONS[scheme][time], strict=True):
            for station, value in enumerate(row):
                label = f"{table}, fitted: {name} at {ms} ms, x = {station / 10:g}"
                yield Claim(label, value, measured([result], name, time, station), _FIT * value)
        for name, count in zip(("steps", "evaluations", "step_size"), printed.COUNTS[scheme][time], strict=True):
            ours = _ours(result.tables["integrator"][name][time])
            yield Claim(f"{table}: {name} at {ms} ms", count, ours, reason="its integrator's tolerances are not given")


def _spectrum(table: str, run: tuple[str, str], result: Result) -> Iterator[Claim]:
    full, pairs = run[0] == "full", printed.paired(printed.EIGENVALUES[run], result.tables["eigenvalues"])
    for label, part in (("modulus", np.abs), ("real part", lambda values: -np.real(values))):
        theirs, ours = part(np.array(pairs)).max(axis=0).tolist()
        yield Claim(f"{table}: largest {label}", theirs, _ours(ours), _PREDICTED * theirs, "" if full else _FITTED)
    for number, (theirs, ours) in enumerate(pairs, 1):
        yield Claim(f"{table}: eigenvalue {number}, real part", theirs.real, _ours(ours.real), reason=_FITTED)
        if theirs.imag:
            yield Claim(f"{table}: eigenvalue {number}, imaginary part", theirs.imag, _ours(ours.imag), reason=_FITTED)
    reason = "" if run == ("full", "conventional") else _FITTED
    yield Claim(f"{table}: stiffness ratio", printed.STIFFNESS[run], measured([result], "stiffness_ratio"), 0.5, reason)


def _ours(value: float) -> dict[str, tuple[float, float | None]]:
    return {"fd": (float(value), None)}
