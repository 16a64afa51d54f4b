"""Do the reported errors cover the truth, on seeded random problems? Exits 1 unless all are covered.

The truths are in scripts/truths. With --moved, an awkward problem is held against itself turned, scaled and reordered.
"""

import argparse
import importlib
import sys
import time
import warnings
from dataclasses import dataclass

import numpy as np
from truths import moved
from truths.draw import Draw

import fe_cases
from fe_cases.core.problem import Problem, family_of

CASES = ("generator", "poisson", "duct", "airfoil", "magnet", "cavity", "channel")
# Successive draws take these in turn. Their number shares no factor with the number of any case's kinds of problem.
FINITE_ELEMENTS = (1e-3, 1e-6, 1e-4, 1e-5, 1e-3, 1e-6, 1e-4)
GRIDS = (1e-2, 2e-3, 5e-3, 1e-3, 1e-2, 2e-3, 5e-3)
TOLERANCES = {"fd": GRIDS, "fv": GRIDS, "exact": (1e-9,)}
ROUND_OFF = 1e-12  # of a truth's largest number: what its own sums, and the digits of the problem's keys, may lose
MAX_SECONDS = 20  # for one solve. One that stops short must still cover the truth.


@dataclass(frozen=True)
class Finding:
    """`worst` is the largest distance from the truth over the error, so at most 1 where all numbers are covered.

    `margins` has reported over true error, for each quantity whose true error the truth is good enough to show.
    """

    worst: float
    margins: list[float]
    converged: bool


def judge(result: fe_cases.Result, draw: Draw) -> Finding:
    ratios, margins = [], []
    for name, truth in draw.truth.items():
        value, error, truth = (np.array(x, dtype=float) for x in (result[name].value, result[name].error, truth))
        known = np.isfinite(truth)
        doubt = np.broadcast_to(
            draw.uncertainty.get(name, 0.0) + ROUND_OFF * np.abs(truth[known]).max(initial=0), truth.shape
        )
        distance, error, doubt = np.abs(value - truth)[known], error[known], doubt[known]
        ratios.append(np.max(np.nan_to_num((distance - doubt) / np.maximum(error, 1e-300), nan=np.inf), initial=0))
        if np.any(distance > doubt):
            margins.append(float(error.max() / distance.max()))
    return Finding(float(max(ratios)), margins, result.converged)


def solved(problem: Problem, method: str, tolerance: float) -> fe_cases.Result:
    if method != "exact":
        problem = problem.replace({f"{family_of(method)}.max_seconds": MAX_SECONDS})
    with warnings.catch_warnings(action="ignore", category=fe_cases.ConvergenceWarning):
        return fe_cases.solve(problem, method, tolerance)


def trial(case: str, method: str, seed: int) -> Finding:
    tolerances = TOLERANCES.get(method, FINITE_ELEMENTS)
    draw = importlib.import_module(f"truths.{case}").draw(seed, method)
    problem = draw.problem.replace({"quantities": list(draw.truth)})
    return judge(solved(problem, method, tolerances[seed % len(tolerances)]), draw)


def moved_trial(case: str, method: str, seed: int) -> Finding:
    """The two results must agree within the sum of their errors. One is asked for a digit more."""
    problem, image, carried = getattr(moved, case)(seed)
    return judge(solved(image, method, 1e-3), carried(solved(problem, method, 1e-4)))


def study(case: str, method: str, seeds: range, run=trial) -> bool:
    findings = []
    for seed in seeds:
        start = time.process_time()
        try:
            found = run(case, method, seed)
        except (fe_cases.InputError, KeyError) as error:
            print(f"seed {seed}: FAILED: {error}", flush=True)
            continue
        findings.append(found)
        remarks = " MISSED" * (found.worst > 1) + " not converged" * (not found.converged)
        print(
            f"seed {seed}: distance over error {found.worst:.2f}, {time.process_time() - start:.1f} s{remarks}",
            flush=True,
        )
    covered, margins = sum(each.worst <= 1 for each in findings), [m for each in findings for m in each.margins]
    print(
        f"{case} by {method}: {covered} of {len(seeds)} covered, {sum(not each.converged for each in findings)} not "
        f"converged; worst distance over error {max((each.worst for each in findings), default=np.nan):.2f}; "
        f"median of reported over true error {np.median(margins or [np.nan]):.1f}"
    )
    return covered == len(seeds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=CASES)
    parser.add_argument("method", choices=["fem", "dolfinx", "fd", "fv", "exact"])
    parser.add_argument("--moved", action="store_true", help="for poisson, magnet and airfoil")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    sys.exit(0 if study(options.case, options.method, seeds, moved_trial if options.moved else trial) else 1)
