"""Figure 4 of Caspi et al. (1985): an iron ring in a uniform field, at a permeability of 10 and saturated."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fe_cases

PRINTED = 0.68, 0.78  # tesla, for a steel that the paper does not give


def inner_range(bh: str, tolerance: float) -> tuple[fe_cases.Result, float, float]:
    """In air with no zero of the field, |B| is least and greatest on the wall."""
    angles = np.radians(np.arange(0, 91, 7.5))
    wall = 0.7 * np.column_stack([np.cos(angles), np.sin(angles)])
    ring = fe_cases.Magnet(background=[0, 1], probes=wall, regions=[{"annulus": {"radii": [0.7, 1.1]}, "bh": bh}])
    result = fe_cases.solve(ring, tolerance=tolerance)
    sizes = np.linalg.norm(result["probe_field"].value, axis=1)
    return result, sizes.min(), sizes.max()


def draw(axes, result: fe_cases.Result, title: str) -> None:
    levels = result.problem.background[1] * np.linspace(-2, 2, 32)
    for name in ("solution", "outside"):
        mesh = result.fields[name].triangulate()
        triangles = mesh.cell_connectivity.reshape(-1, 3)
        axes.tricontour(*mesh.points[:, :2].T, triangles, mesh["potential"], levels, colors="navy", linestyles="-")
    turn = np.linspace(0, 2 * np.pi, 200)
    for radius in (0.7, 1.1):
        axes.plot(radius * np.cos(turn), radius * np.sin(turn), "k")
    axes.set(title=title, xlim=(-1.8, 1.8), ylim=(-1.8, 1.8), aspect="equal")


def main(out: Path, bh: str = "soft-steel", tolerance: float = 1e-4) -> None:
    linear = fe_cases.solve(fe_cases.load("magnet"), tolerance=tolerance)
    saturated, least, greatest = inner_range(bh, tolerance)
    ratio = linear["probe_field"].value[0][1] / linear.problem.background[1]
    print(f"permeability 10: the inner field is {ratio:.4f} of the outer; the paper prints 0.45352")
    print(f"{bh} in 1 T: the inner field is {least:.3f} to {greatest:.3f} T; ", end="")
    print(f"the paper prints {PRINTED[0]} to {PRINTED[1]} T, for another steel")
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw(left, linear, f"(a) permeability 10: {ratio:.4f} of the field is inside")
    draw(right, saturated, f"(b) steel in 1 T: {least:.3f} to {greatest:.3f} T inside")
    out.mkdir(parents=True, exist_ok=True)
    figure.savefig(out / "caspi-figure-4.png", dpi=120)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results"))
    parser.add_argument("--bh", default="soft-steel", help="a B-H table of your own")
    main(**vars(parser.parse_args()))
