"""Wang (1982): Tables 1 to 4 and Figures 3 to 14, each printed value beside ours.

The thesis gives no area, heat capacity, sources or initial state. Ours are fitted to its Tables 1 and 2.
"""

import argparse
import shutil
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import numpy as np

import fe_cases
from fe_cases.cases.channel import printed  # the thesis's own numbers

NAMES = ("density", "velocity", "temperature")


def solution(result: fe_cases.Result, scheme: str) -> Iterator[str]:
    ours, theirs = np.array([result[name].value for name in NAMES]), np.swapaxes(printed.SOLUTIONS[scheme], 0, 1)
    for time, (t, steps, evaluations, *_) in enumerate(result.tables["integrator"].rows):
        yield f"{1000 * t:g} ms".ljust(7) + "".join(f"{name:>13}{'ours':>9}" for name in NAMES)
        for i in range(11):
            pairs = zip(theirs[:, time, i], ours[:, time, i], strict=True)
            yield f"x = {i / 10:.1f}" + "".join(f"{a:13.5g}{b:9.5g}" for a, b in pairs)
        counts = printed.COUNTS[scheme][time]
        yield f"steps {counts[0]}, ours {steps}; evaluations {counts[1]}, ours {evaluations}"
    yield f"largest difference: {np.abs(ours / theirs - 1).max():.2%}"


def spectrum(result: fe_cases.Result, run: tuple[str, str]) -> Iterator[str]:
    yield f"{'printed':>16}{'ours':>16}"
    for theirs, ours in printed.paired(printed.EIGENVALUES[run], result.tables["eigenvalues"]):
        yield f"{theirs:16.0f}{ours:16.0f}"
    yield f"stiffness ratio {printed.STIFFNESS[run]}, ours {result['stiffness_ratio'].value:.1f}"
    if run == ("full", "conventional"):
        yield f"time-scale ratio 0.5, ours {result['time_scale_ratio'].value:.2f}"


def jacobian(folder: Path, order: str, run: tuple[str, str]) -> list[str]:
    ours = (folder / f"jacobian_{order}.txt").read_text().splitlines()
    if run[0] == "full":  # the thesis's text has no digits for these
        return ours
    rows = printed.MAPS[run[1]] if order == "interleaved" else map("".join, printed.sequential_map(run[1]))
    return [f"{a:30}{b}".rstrip() for a, b in zip_longest(ours, ["", "printed", *rows])]


def report(out: Path) -> Iterator[str]:
    folders = {run: out / "-".join(run) for run in printed.EIGENVALUES}
    results = {}
    for run, folder in folders.items():
        results[run] = fe_cases.solve(fe_cases.load("channel-wang", {"model": run[0], **printed.SCHEMES[run[1]]}))
        results[run].save(folder)
    for number, scheme in enumerate(printed.SCHEMES, 1):
        yield from (f"\nTable {number}: {scheme}", *solution(results["full", scheme], scheme))
    for table, run in zip(("3a", "3b", "4a", "4b"), results, strict=True):
        yield from (f"\nTable {table}: eigenvalues, {', '.join(run)}", *spectrum(results[run], run))
    maps = [(m, s, o) for m in ("full", "reduced") for o in ("sequential", "interleaved") for s in printed.SCHEMES]
    for number, (model, scheme, order) in enumerate(maps, 3):
        yield f"\nFigure {number}: Jacobian map, {model}, {scheme}, {order}"
        yield from jacobian(folders[model, scheme], order, (model, scheme))
    for model, name in (("full", "figures-11-to-13.png"), ("reduced", "figure-14.png")):
        fe_cases.solve(fe_cases.load("channel-step", {"model": model})).save(out / f"{model}-step")
        shutil.copyfile(out / f"{model}-step" / "waterfall.png", out / name)
        yield f"\nThe pressure step, {model} model: {name}"


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("wang"), metavar="DIR")
    out = parser.parse_args(arguments).out
    text = "\n".join([__doc__, *report(out)]) + "\n"
    (out / "wang.txt").write_text(text)
    print(text, end="")


if __name__ == "__main__":
    main()
