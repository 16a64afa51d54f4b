"""SOR on the duct: the best omega and its sweeps on each grid, beside the printed table and the theory.

A run starts from w = 0, and counts as done once the root mean square of the Gauss-Seidel correction is under 1e-6.
"""

import argparse
import csv
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fe_cases

GRIDS = (21, 41, 81, 161, 321)
PRINTED = {  # by the floor's amplitude: the best omega and the sweeps on each grid
    0: ((1.741, 41), (1.859, 79), (1.928, 152), (1.9636, 273), (1.98175, 483)),
    0.1: ((1.741, 41), (1.858, 79), (1.929, 152), (1.96355, 271), (1.98175, 484)),
    1: ((1.740, 41), (1.860, 79), (1.9285, 152), (1.9632, 281), (1.98115, 524)),
}
PRINTED_FREE_SIDE = {"five-point": (321, 0.45553, 0.9110), "bilinear": (271, 0.45555, 0.9109)}


def floor(amplitude: float) -> fe_cases.Duct:
    return fe_cases.Duct(walls={"bottom": {"value": f"-{amplitude} * cos(pi*x/2)^2"}})


def theory(points: np.ndarray | int) -> np.ndarray:
    return 2 / (1 + np.sin(np.pi / (points - 1)))


def sweeps(result: fe_cases.Result) -> int:
    table = result.tables["sweeps"]
    return int(table["sweeps"][table["correction"] == 1e-6][0])


def search(problem: fe_cases.Duct, points: int) -> dict[float, int]:
    """The sweeps at each omega tried: a wide scan of 2 - omega, then two finer ones round the best so far."""
    tried: dict[float, int] = {}
    centre, gap = theory(points), 2 - theory(points)
    for steps in ([-0.2, -0.1, 0, 0.1, 0.2], [-0.06, -0.03, 0.03, 0.06], [-0.02, -0.01, 0.01, 0.02]):
        for omega in centre + gap * np.array(steps):
            tried[omega] = sweeps(fe_cases.solve(problem.replace({"fd": {"grid": points, "omega": omega}}), "fd"))
        centre = best(tried)
    return dict(sorted(tried.items()))


def best(tried: dict[float, int]) -> float:
    return float(np.median([omega for omega, count in tried.items() if count == min(tried.values())]))


def free_side(points: int, omega: float) -> list[dict]:
    problem, rows = fe_cases.load("duct-free-side"), []
    exact = fe_cases.solve(problem, "exact")
    for stencil, printed in PRINTED_FREE_SIDE.items():
        result = fe_cases.solve(problem.replace({"fd": {"stencil": stencil, "grid": points, "omega": omega}}), "fd")
        rows.append({"stencil": stencil, "sweeps": sweeps(result), "printed sweeps": printed[0]})
        for name, theirs in zip(("maximum", "flow_rate"), printed[1:], strict=True):
            rows[-1] |= {name: result[name].value, "printed " + name: theirs, "exact " + name: exact[name].value}
    return rows


def plot(rows: list[dict], searches: dict[int, dict[float, int]]) -> Figure:
    figure = Figure(figsize=(13, 4.2), dpi=110, layout="constrained")
    gaps, counts, scans = figure.subplots(1, 3)
    for number, amplitude in enumerate(PRINTED):
        own = {name: np.array([row[name] for row in rows if row["floor"] == amplitude]) for name in rows[0]}
        for whose, style in (("", "-"), ("printed ", "ox+"[number])):
            look = {"color": f"C{number}", "label": f"{whose}a = {amplitude}", "fillstyle": "none"}
            gaps.loglog(own["grid"], 2 - own[whose + "omega"], style, **look)
            counts.loglog(own["grid"], own[whose + "sweeps"], style, **look)
    grids = own["grid"]
    gaps.loglog(grids, 2 - theory(grids), "k:", label="theory")
    counts.loglog(grids, own["sweeps"][0] * (grids - 1) / (grids[0] - 1), "k:", label="in step with N")
    for axes, name in ((gaps, "2 - best omega"), (counts, "sweeps")):
        axes.set(xlabel="points a side, N", ylabel=name, xticks=grids, xticklabels=grids)
        axes.set_xticks([], minor=True)
    for points, tried in searches.items():
        omegas, made = np.array(list(tried.items())).T
        scans.plot((2 - omegas) / (2 - theory(points)), made / made.min(), ".-", label=f"N = {points}")
    scans.set(xlabel="2 - omega, over that of the theory", ylabel="sweeps over the fewest, plain duct")
    for axes in (gaps, counts, scans):
        axes.legend(fontsize=8)
        axes.grid(alpha=0.3)
    return figure


def write(rows: list[dict], path: Path) -> None:
    cells = [list(rows[0]), *([f"{v:.6g}" if isinstance(v, float) else v for v in row.values()] for row in rows)]
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(cells)
    for line in cells:
        print("  ".join(f"{cell:>{max(len(name), 10)}}" for name, cell in zip(rows[0], line, strict=True)))
    print()


def study(out: Path, grids: tuple[int, ...]) -> None:
    out.mkdir(parents=True, exist_ok=True)
    rows, searches = [], {}
    for amplitude, printed in PRINTED.items():
        for points, (omega, count) in zip(grids, printed, strict=False):
            tried = search(floor(amplitude), points)
            searches.setdefault(points, tried)
            found = {"omega": best(tried), "printed omega": omega, "theory": theory(points)}
            found |= {"sweeps": min(tried.values()), "printed sweeps": count, "at theory": tried[theory(points)]}
            rows.append({"floor": amplitude, "grid": points, **found})
    write(rows, out / "sor.csv")
    write(free_side(161, 1.97), out / "free-side.csv")
    plot(rows, searches).savefig(out / "sor.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("duct-sor"), help="the folder for the tables and the plots")
    parser.add_argument("--quick", action="store_true", help="search only the grids up to 81")
    options = parser.parse_args()
    study(options.out, GRIDS[:3] if options.quick else GRIDS)
