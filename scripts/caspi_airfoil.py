"""Figures 1 to 3 of Caspi et al. (1985): the cylinder, the Joukowski airfoil, and its trailing edge at three Gamma."""

import argparse
import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fe_cases


def streamlines(axes, result: fe_cases.Result, window: tuple[float, float, float, float], step: float) -> None:
    """The dividing streamline, on which the stream function is 0, is red."""
    flow, outline = result.fields["solution"], result.fields["outline"]
    stream = (*flow.points[:, :2].T, flow.cell_connectivity.reshape(-1, 3), flow["stream"])
    axes.tricontour(*stream, step * np.r_[-40:0, 1:41], colors="steelblue", linewidths=0.7, linestyles="solid")
    axes.tricontour(*stream, step * np.array([-1e-4, 1e-4]), colors="red", linewidths=1.3, linestyles="solid")
    axes.fill(*outline.points[:, :2].T, facecolor="lightgray", edgecolor="black", zorder=3)
    axes.set(xlim=window[:2], ylim=window[2:], aspect="equal")


def draw(out: Path, tolerance: float) -> None:
    out.mkdir(parents=True, exist_ok=True)
    figure = Figure(figsize=(11, 4.6), layout="compressed")
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.5])
    cylinder = fe_cases.solve(fe_cases.load("airfoil-cylinder"), tolerance=tolerance)
    streamlines(left, cylinder, (-12, 12, -12, 12), 1.2)
    left.set_title("Figure 1: a cylinder with Γ / (r U) = 2")
    airfoil = fe_cases.load("airfoil", {"probes": []})
    kutta = fe_cases.solve(airfoil, tolerance=tolerance)
    streamlines(right, kutta, (-3, 3, -2, 2), 0.15)
    right.plot(*kutta.fields["boundary"].points[:, :2].T, "k:", linewidth=0.8)
    gamma = kutta["circulation"].value[0][0] / (2 * math.pi)
    right.set_title(f"Figure 2: the Kutta condition gives Γ = {gamma:.4f}")
    figure.savefig(out / "caspi_flows.png", dpi=120)

    figure = Figure(figsize=(11, 3.6), layout="compressed")
    figure.suptitle("Figure 3: only at Γ = 0.6 does the flow leave the trailing edge smoothly")
    for axes, given in zip(figure.subplots(1, 3, sharey=True), (0.5, 0.6, 0.7), strict=True):
        result = fe_cases.solve(airfoil.replace({"bodies.0.circulation": 2 * math.pi * given}), tolerance=tolerance)
        streamlines(axes, result, (1.95, 2.05, -0.04, 0.04), 0.006)
        axes.set_title(f"Γ = {given}")
    figure.savefig(out / "caspi_trailing_edge.png", dpi=120)
    print(f"Gamma by the Kutta condition: {gamma:.7f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results"))
    parser.add_argument("--tolerance", type=float, default=1e-6)
    draw(**vars(parser.parse_args()))
