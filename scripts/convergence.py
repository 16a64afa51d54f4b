"""Uniform meshes, graded meshes and difference grids on one plot, for the main example of each case."""

import argparse
from pathlib import Path

import fe_cases

STUDIES = {
    "generator": {"method": ["fem", "fd"], "degree": [1, 2, 4]},
    "poisson": {"method": "fem", "degree": [1, 2, 4]},
    "duct": {"method": ["fem", "fd"], "degree": [1, 2]},
    "airfoil": {"method": "fem"},
    "magnet": {"method": "fem"},
    "cavity-stokes": {"method": ["fem", "fd"]},
    "channel": {"method": "fd"},
}


def study(example: str, out: Path, quick: bool) -> None:
    """Save the study, and print how the worst number of its first quantity ends in each sequence."""
    found = fe_cases.converge(fe_cases.load(example), **STUDIES[example], levels=3 if quick else None)
    found.save(out / example)
    rows = found.to_dict()["levels"]
    first = [row for row in rows if row["quantity"] == rows[0]["quantity"]]
    number = max(first, key=lambda row: row["error"] or 0)["number"]
    print(f"{example}: {number}")
    for sequence, row in {row["sequence"]: row for row in rows if row["number"] == number}.items():
        order = f", order {row['order']:.2f}" if row["order"] else ""
        rate = f", {row['rate']:.2f} digits a degree" if row["rate"] else ""
        print(f"  {sequence:18} {row['unknowns']:9,} unknowns, error {row['error']:.1e}, {row['trend']}{order}{rate}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", nargs="*", metavar="EXAMPLE", choices=list(STUDIES), help="the default is all")
    parser.add_argument("--out", type=Path, default=Path("results/convergence"))
    parser.add_argument("--quick", action="store_true", help="three levels in each sequence")
    options = parser.parse_args()
    for example in options.examples or STUDIES:
        study(example, options.out, options.quick)
