"""Solve every airfoil file in a folder, and compare the lift with another program's. Exits 1 if a target is missed."""

import argparse
import csv
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import fe_cases

SOLVED, AGREEING, CLOSE = 0.98, 0.95, 0.02


def solved(file: Path, alpha: float, tolerance: float) -> dict:
    start = time.process_time()
    try:
        with warnings.catch_warnings(action="ignore", category=fe_cases.ConvergenceWarning):
            result = fe_cases.solve(fe_cases.Airfoil(alpha=alpha, bodies=[{"file": file}]), tolerance=tolerance)
    except fe_cases.InputError as error:
        return {"file": file.name, "outcome": "refused", "remarks": str(error)}
    row = {"file": file.name, "outcome": "solved" if result.converged else "not converged"}
    for name, quantity in result.quantities.items():
        if name in ("cl", "cm"):
            row |= {name: quantity.value[0], f"{name}_error": quantity.error[0]}
    return row | {"seconds": time.process_time() - start, "remarks": "; ".join(result.warnings)}


def survey(folder: Path, reference: Path | None, alpha: float, tolerance: float, out: Path) -> bool:
    lifts = {}
    if reference:
        lifts = {row["file"]: float(row["cl"]) for row in csv.DictReader(reference.read_text("utf-8").splitlines())}
    rows = []
    for file in sorted(folder.glob("*.dat")):
        rows.append(row := solved(file, alpha, tolerance) | {"reference_cl": lifts.get(file.name)})
        print(file.name, row["outcome"], f"{row['cl']:.4f}" if "cl" in row else "", row["remarks"], flush=True)
    out.mkdir(parents=True, exist_ok=True)
    columns = ["file", "outcome", "cl", "cl_error", "cm", "cm_error", "reference_cl", "seconds", "remarks"]
    with (out / "survey.csv").open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, columns)
        writer.writeheader()
        writer.writerows(rows)

    seconds = [row["seconds"] for row in rows if row["outcome"] == "solved"]
    print(f"{len(seconds)} of {len(rows)} solved to {tolerance:g}")
    if seconds:
        print(
            f"processor seconds: median {np.median(seconds):.2f}, mean {np.mean(seconds):.2f}, most {max(seconds):.2f}"
        )
    apart = np.array([abs(row.get("cl", np.inf) - lifts[row["file"]]) for row in rows if row["file"] in lifts])
    if len(apart):
        print(f"{np.sum(apart <= CLOSE)} of {len(apart)} within {CLOSE} in lift; median {np.median(apart):.4f}")
    return len(seconds) >= SOLVED * max(len(rows), 1) and np.sum(apart <= CLOSE) >= AGREEING * len(apart)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of .dat files")
    parser.add_argument("--reference", type=Path, help="a CSV table with the columns file and cl")
    parser.add_argument("--alpha", type=float, default=4.0)
    parser.add_argument("--tolerance", type=float, default=1e-4)
    parser.add_argument("--out", type=Path, default=Path("results"))
    sys.exit(0 if survey(**vars(parser.parse_args())) else 1)
