"""Time the examples by dolfinx, on a first run and warm, beside fem. One thread; about five minutes."""

import os
import subprocess
import sys
import tempfile
import time

from fe_cases.core.parallel import ONE_THREAD

os.environ.update(ONE_THREAD)  # before NumPy loads

import fe_cases
from fe_cases.examples import titles

REPEATS = 2
ONLY_IF_NAMED = {"magnet-motor"}  # its five solves would take longer than all the others together


def first_run(example):
    """Seconds of the whole command, with an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", "fe_cases", "run", example, "--method", "dolfinx"]
        start = time.perf_counter()
        subprocess.run(command, env={**os.environ, "XDG_CACHE_HOME": cache}, check=True, capture_output=True)
        return time.perf_counter() - start


def warm(problem, method):
    return min(fe_cases.solve(problem, method).seconds for _ in range(REPEATS))


if __name__ == "__main__":
    print("| Example | First run, s | Warm, s | `fem`, s | Ratio |\n|---|---|---|---|---|")
    for example in sys.argv[1:] or [name for name in titles() if name not in ONLY_IF_NAMED]:
        if "dolfinx" in (problem := fe_cases.load(example)).methods:
            by_fem, by_dolfinx = warm(problem, "fem"), warm(problem, "dolfinx")
            cells = [example, f"{first_run(example):.0f}", f"{by_dolfinx:.2g}", f"{by_fem:.2g}"]
            print("|", " | ".join(cells), f"| {by_dolfinx / by_fem:.1f} |", flush=True)
