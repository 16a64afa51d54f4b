"""Do the reported errors cover the distance to a far finer solve? Exits 1 on a failure, or under 99%."""

import argparse
import sys
import time
import warnings

import numpy as np
import random_cases

import fe_cases

# The tolerances that are judged, and then the finer one.
TOLERANCES = {
    "generator": (1e-4, 1e-6, 1e-9),
    "poisson": (1e-4, 1e-6, 1e-8),
    "airfoil": (1e-4, 1e-6, 1e-8),
    "magnet": (1e-3, 1e-4, 1e-6),
    "cavity": (1e-3, 1e-5, 1e-7),
}


def shortfall(result: fe_cases.Result, fine: fe_cases.Result) -> float:
    """The largest distance to the fine result over the reported error: at most 1 where the errors cover it."""
    ratios = [0.0]
    for name, quantity in result.quantities.items():
        value, error, truth = (np.array(x, dtype=float) for x in (quantity.value, quantity.error, fine[name].value))
        ratios.append(np.max(np.abs(value - truth) / np.maximum(error, 1e-300), initial=0, where=np.isfinite(value)))
    return float(np.max(ratios))


def study(case: str, seeds: range) -> bool:
    *judged, finest = TOLERANCES[case]
    ratios: dict[float, list[float]] = {tolerance: [] for tolerance in judged}
    failures = 0
    for seed in seeds:
        start = time.perf_counter()
        try:
            problem = getattr(random_cases, case)(seed)
            results = [fe_cases.solve(problem, tolerance=tolerance) for tolerance in judged]
            with warnings.catch_warnings(action="ignore", category=fe_cases.ConvergenceWarning):
                fine = fe_cases.solve(problem, tolerance=finest)
        except (fe_cases.InputError, fe_cases.ConvergenceWarning) as error:
            failures += 1
            print(f"seed {seed}: FAILED: {error}", flush=True)
            continue
        for tolerance, result in zip(judged, results, strict=True):
            ratios[tolerance].append(shortfall(result, fine))
        found = ", ".join(f"{ratios[tolerance][-1]:.2f}" for tolerance in judged)
        short = "" if fine.converged else f"; the fine solve stopped short of {finest:g}"
        print(f"seed {seed}: distance over error {found}; {time.perf_counter() - start:.1f} s{short}", flush=True)
    print(f"{failures} of {len(seeds)} failed")
    for tolerance, found_ratios in ratios.items():
        covered = sum(ratio <= 1 for ratio in found_ratios)
        print(
            f"at {tolerance:g}: {covered} covered; median {np.median(found_ratios):.2f}, worst {max(found_ratios):.2f}"
        )
    return not failures and all(np.mean(np.array(r) <= 1) >= 0.99 for r in ratios.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=list(TOLERANCES))
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    warnings.simplefilter("error", fe_cases.ConvergenceWarning)
    sys.exit(0 if study(options.case, range(options.first, options.first + options.count)) else 1)
