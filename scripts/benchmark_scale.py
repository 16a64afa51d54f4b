"""Time and memory for large mesh files, on one rank and on two. Each solve is a process of its own."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import meshio
import numpy as np

CASE = """
case = "poisson"
mesh = "square.msh"
regions = [{ name = 1, source = 1 }]
boundaries = [{ on = "all", value = 0 }]
fem = { size = 1, degree = 2 }
"""
INTEGRAL = 0.0351442537388  # of the unit square, by its series
# Runs a command, and prints the peak memory of its largest process.
METER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


def write_square(path: Path, unknowns: int) -> None:
    """Jittered nodes joined by Delaunay's rule, so that nothing gains from a regular grid."""
    from scipy.spatial import Delaunay

    n = round(unknowns**0.5 / 2)
    points = np.stack(np.meshgrid(*2 * [np.linspace(0, 1, n + 1)]), axis=-1)
    points[1:-1, 1:-1] += np.random.default_rng(0).uniform(-0.3, 0.3, (n - 1, n - 1, 2)) / n
    cells = Delaunay(points.reshape(-1, 2)).simplices
    tags = {name: [np.ones(len(cells), int)] for name in ("gmsh:physical", "gmsh:geometrical")}
    mesh = meshio.Mesh(np.pad(points.reshape(-1, 2), [(0, 0), (0, 1)]), [("triangle", cells)], cell_data=tags)
    meshio.gmsh.write(path, mesh, "2.2", binary=True)


def measure(folder: Path, ranks: int) -> str:
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    command = [sys.executable, "-c", METER, *launcher, sys.executable, "-m", "fe_cases", "run", "case.toml", "--json"]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    seconds, memory, result = time.perf_counter() - start, 1024 * int(done.stderr.split()[-1]), json.loads(done.stdout)
    miss = abs(result["quantities"]["integral"]["value"] / INTEGRAL - 1)
    count = result["unknowns"]
    return f"| {count:,} | {ranks} | {seconds:.1f} | {memory / 1e9:.2f} | {memory / count / 1e3:.2f} | {miss:.0e} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unknowns", type=int, nargs="+", default=[200_000, 2_000_000])
    print(
        "| Unknowns | Ranks | Seconds | GB, largest rank | kB an unknown | Error of the integral |\n" + 6 * "|---" + "|"
    )
    for unknowns in parser.parse_args().unknowns:
        with tempfile.TemporaryDirectory() as scratch:
            (Path(scratch) / "case.toml").write_text(CASE)
            write_square(Path(scratch) / "square.msh", unknowns)
            for ranks in (1, 2):
                print(measure(Path(scratch), ranks), flush=True)
