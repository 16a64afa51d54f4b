"""Lynch, Gherson and Lykoudis (1978): the three examples, the fringe of the field, and where a vane does most good."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fe_cases

LOW, HIGH = {"x": [4, 10], "y": 0.3}, {"x": [3, 5], "y": 0.7}
EXAMPLES = {"no vane": [], "one vane": [LOW], "two vanes": [LOW, HIGH]}
FRINGES = (0.5, 1, 2)  # the report takes three and does not say which
PLAIN = fe_cases.Generator(electrode=2, efold=1)


def examples(out: Path) -> None:
    """Efficiency against load for each fringe: on the report's grid of 21 x 11, and converged."""
    figure = Figure(figsize=(11, 4), layout="constrained")
    print("best efficiency      21 x 11   converged")
    for axes, (name, vanes) in zip(figure.subplots(1, 3, sharey=True), EXAMPLES.items(), strict=True):
        for colour, efold in enumerate(FRINGES):
            problem = PLAIN.replace({"vanes": vanes, "efold": efold, "fd.grid": [21, 11]})
            coarse, fine = fe_cases.solve(problem, "fd"), fe_cases.solve(problem, "fem")
            for result, style, label in ((coarse, ":", "21 x 11"), (fine, "-", "converged")):
                curve = result.tables["efficiency"]
                axes.plot(curve["load_factor"], curve["efficiency"], f"C{colour}{style}", label=f"{efold}, {label}")
            best = [result["best_efficiency"].value for result in (coarse, fine)]
            print(f"{name:9}  efold {efold:<3}  {best[0]:.4f}    {best[1]:.6f}")
        axes.set(title=name, xlabel="load factor", ylim=(0, 1))
    figure.axes[0].set_ylabel("efficiency")
    figure.axes[0].legend(title="efold", fontsize=8)
    figure.savefig(out / "examples.png", dpi=120)


def one_vane(out: Path, quick: bool) -> None:
    """The gain in efficiency from one vane, by its height, by where it starts, and by its length."""
    count = 2 if quick else 9
    starts, lengths = np.linspace(1.5, 5.5, count), np.geomspace(0.5, 8, count)
    bare = fe_cases.solve(PLAIN)["best_efficiency"].value
    figure = Figure(figsize=(11, 4), layout="constrained")
    by_start, by_length = figure.subplots(1, 2)
    heights = [0.5] if quick else [0.1, 0.3, 0.5, 0.7, 0.9]
    for axes, name, x, ends in (
        (by_start, "start", starts, [[start, start + 2] for start in starts]),
        (by_length, "length", lengths, [[2, 2 + length] for length in lengths]),
    ):
        study = fe_cases.sweep(PLAIN.replace({"vanes": [LOW]}), {"vanes.0.y": heights, "vanes.0.x": ends})
        if not quick:
            study.save(out / f"vane-{name}")
        gain = np.array(study["best_efficiency"].value) - bare
        for y, row in zip(heights, gain, strict=True):
            axes.plot(x, row, "o-", markersize=3, label=f"y = {y}")
        i, j = np.unravel_index(gain.argmax(), gain.shape)
        print(f"by {name}, the best vane is x = [{ends[j][0]:g}, {ends[j][1]:g}], y = {heights[i]}: {gain.max():+.4f}")
    by_start.set(title="A vane of length 2", xlabel="X of its near end", ylabel=f"gain on an efficiency of {bare:.4f}")
    by_length.set(title="A vane from the electrode's end, X = 2", xlabel="length")
    by_start.legend()
    figure.savefig(out / "vane.png", dpi=120)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results/lynch"))
    parser.add_argument("--quick", action="store_true", help="only a few vanes")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    examples(options.out)
    one_vane(options.out, options.quick)
