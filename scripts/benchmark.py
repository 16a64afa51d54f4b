"""Seconds to reach an error, beside the peers, as ratios within one run. It needs pip install ".[peers]" and gcc.

Times are the best of a few warm runs on one thread. Ours include meshing and the estimate of the error. A peer is given
the least effort that reaches the error, which it could know only from the answer.
"""

import os

from fe_cases.core.parallel import ONE_THREAD

os.environ.update(ONE_THREAD)  # before NumPy loads

import argparse
import ctypes
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from peers import uniform, with_ngsolve

import fe_cases
from fe_cases.fd.sor import PointSor

# Each example's quantities, and their values by NGSolve at a high degree or from the closed form.
TRUTHS = {
    "generator": {
        "conductance": 2.43611259871,
        "short_circuit_current": 2.28170754744,
        "short_circuit_work": 2.23502927953,
    },
    "poisson-l-shape": {"energy": 0.10703790134},
    "poisson-coax": {"flux.core": 2 * np.pi / np.arccosh(1.4)},
    "cavity-stokes": {"vortex_psi": -0.100076266387, "vortex_vorticity": -3.2122581602},
}
PATIENCE = 2  # seconds of a solve, after which a peer is not refined again

type Row = tuple[str, str, float, float, str]
curves: dict[str, dict[str, list[tuple[float, float]]]] = {name: {} for name in TRUTHS}


def timed(work: Callable) -> tuple[float, object]:
    times = []
    while len(times) < 8 and sum(times) < 1.5:
        start = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - start)
    return min(times), outcome


def reach(example: str, who: str, solve: Callable, efforts: Iterable, target: float) -> tuple[float, float]:
    """The seconds and the error of the first effort that meets the target, or of the last one tried."""
    for effort in efforts:
        seconds, found = timed(partial(solve, effort))
        error = max(abs(a / b - 1) for a, b in zip(np.atleast_1d(found), TRUTHS[example].values(), strict=False))
        curves[example].setdefault(who, []).append((seconds, error))
        if error <= target or seconds > PATIENCE:
            break
    return seconds, error


def ours(example: str, tolerance: float) -> float:
    problem = fe_cases.load(example, {"probes": []} if example == "cavity-stokes" else {})

    def solve(tolerance: float) -> list[float]:
        result = fe_cases.solve(problem, tolerance=tolerance)
        return [result[name].value for name in TRUTHS[example]]

    seconds, error = reach(example, "fe-cases", solve, [tolerance], tolerance)
    assert error <= tolerance
    return seconds


def beside_peers(generator_script: Path | None) -> Iterator[Row]:
    experts = [
        ("poisson-l-shape", 1e-8, with_ngsolve.l_shape),
        ("poisson-coax", 1e-8, with_ngsolve.coax),
        ("cavity-stokes", 1e-6, with_ngsolve.stokes),
    ]
    if generator_script:
        script = runpy.run_path(str(generator_script))["solve"]
        experts.insert(0, ("generator", 1e-8, lambda degree: script(degree, 2 * degree - 1)[1]))
    for example, target, solve in experts:
        theirs, error = reach(example, "NGSolve", solve, range(3, 15), target)
        ours(example, 100 * target)
        yield (
            f"{example} to {target:g}",
            "NGSolve, hp",
            ours(example, target),
            theirs,
            "" if error <= target else f"at {error:.0e}",
        )
    for example, model, share in (("generator", uniform.generator, 1), ("poisson-l-shape", uniform.l_shape, 0.5)):
        own = ours(example, 1e-4)
        for who, run in (("scikit-fem", uniform.with_scikit_fem), ("dolfinx", uniform.with_dolfinx)):
            theirs, error = reach(example, who, lambda n, r=run, m=model, s=share: s * r(m(n)), range(1, 9), 1e-4)
            yield (
                f"{example} to 0.0001",
                f"{who}, uniform",
                own,
                theirs,
                "" if error <= 1e-4 else f"stopped at {error:.0e}",
            )


def polar(folder: Path) -> Iterator[Row]:
    body = {"karman_trefftz": {"center": [-0.1, 0.08], "c": 1, "angle": 12}}
    angles = np.linspace(-8, 12, 41)
    one, many = (fe_cases.Airfoil(alpha=alpha, bodies=[body]) for alpha in (4, angles))
    seconds = timed(lambda: fe_cases.solve(many))[0]
    yield "a polar of 41 angles to 1e-06", "our one angle", seconds, timed(lambda: fe_cases.solve(one))[0], ""
    if not (shutil.which("xfoil") and shutil.which("xvfb-run")):
        return
    center, power = -0.1 + 0.08j, 2 - 12 / 180
    circle = center + (1 - center) * np.exp(2j * np.pi * np.arange(1, 300) / 300)
    ratio = ((circle - 1) / (circle + 1)) ** power
    z = np.r_[power, power * (1 + ratio) / (1 - ratio), power]
    np.savetxt(folder / "kt.dat", np.c_[z.real, z.imag] / np.abs(z - power).max(), "%.10f", header="kt", comments="")
    (folder / "keys").write_text("LOAD kt.dat\nPANE\nOPER\nPACC\npolar\n\nASEQ -8 12 0.5\n\nQUIT\n")
    script = "a=$(date +%s.%N); xfoil <keys >/dev/null; echo $a $(date +%s.%N)"
    start, end = subprocess.run(["xvfb-run", "-a", "sh", "-c", script], cwd=folder, capture_output=True).stdout.split()
    miss = np.abs(np.loadtxt(folder / "polar", skiprows=12)[:, 1] - fe_cases.solve(many, "exact")["cl"].value).max()
    yield (
        "a polar of 41 angles to 1e-06",
        "XFOIL, 160 panels",
        seconds,
        float(end) - float(start),
        f"cl off by {miss:.0e}",
    )


def sweeps(folder: Path, n: int = 321, times: int = 500) -> Iterator[Row]:
    source = Path(__file__).parent / "peers/sor.c"
    subprocess.run(["gcc", "-O2", "-shared", "-fPIC", source, "-o", folder / "sor.so"], check=True)
    step, u = 2 / (n - 1), np.zeros((n, n))
    sor, load = PointSor(np.ones((n, n)), (step, step), ((True, True), (True, True)), False), np.full((n, n), step**2)
    in_c = partial(ctypes.CDLL(folder / "sor.so").sweeps, u.ctypes, load.ctypes, n, ctypes.c_double(1.98))
    in_c(3)
    sor.sweep(1.98, 3)
    assert np.allclose(u, sor.u, rtol=1e-10, atol=0)
    yield (
        f"{times} SOR sweeps of {n} x {n}",
        "C at -O2",
        timed(lambda: sor.sweep(1.98, times))[0],
        timed(lambda: in_c(times))[0],
        "",
    )


def processes() -> Iterator[Row]:
    def whole(*arguments: str) -> float:
        return timed(
            lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True, env=dict(os.environ))
        )[0]

    imports = whole("-c", "import mpi4py.MPI, dolfinx, gmsh")
    for command in ("run generator", "--help"):
        yield (
            f"`fe-cases {command}`, whole process",
            "importing dolfinx and gmsh",
            whole("-m", "fe_cases", *command.split()),
            imports,
            "",
        )


def plot(path: Path) -> None:
    figure = Figure(figsize=(9, 6.5), dpi=90, layout="constrained")
    for axes, (example, lines) in zip(figure.subplots(2, 2).flat, curves.items(), strict=True):
        for number, (who, points) in enumerate(sorted(lines.items(), key=lambda line: line[0] != "fe-cases")):
            axes.loglog(
                *np.transpose(sorted(points, key=lambda p: -p[1])), "o-", color=f"C{number}", label=who, markersize=4
            )
        axes.set(title=example, xlabel="seconds", ylabel="true relative error")
        axes.tick_params(which="minor", labelbottom=False)
        axes.set_xlim(1e-3, 50)
        axes.legend()
    figure.savefig(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results"))
    parser.add_argument(
        "--generator-peer", type=Path, help="an NGSolve script with solve(degree, layers) -> (unknowns, [G, I0, W0])"
    )
    options = parser.parse_args()
    print("| Work | Beside | Ours, s | Theirs, s | Ratio | Note |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for rows in (processes(), sweeps(Path(scratch)), polar(Path(scratch)), beside_peers(options.generator_peer)):
            for work, peer, own, theirs, note in rows:
                print(f"| {work} | {peer} | {own:.3g} | {theirs:.3g} | {own / theirs:.2g} | {note} |", flush=True)
    options.out.mkdir(parents=True, exist_ok=True)
    plot(options.out / "speed.png")
