"""Figure 4 of Caspi et al. (1985): an iron ring in a uniform field, at a permeability of 10 and saturated."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fe_cases


def saturated_ring(bh: str) -> fe_cases.Result:
    """With probes at the centre and round the wall of the bore, where |B| is least and greatest."""
    angles = np.radians(np.arange(0, 91, 15))
    probes = [[0, 0], *0.7 * np.column_stack([np.cos(angles), np.sin(angles)])]
    ring = fe_cases.Magnet(background=[0, 1], probes=probes, regions=[{"annulus": {"radii": [0.7, 1.1]}, "bh": bh}])
    return fe_cases.solve(ring, tolerance=1e-4)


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


def main(out: Path, bh: str = "soft-steel") -> None:
    linear, saturated = fe_cases.solve(fe_cases.load("magnet")), saturated_ring(bh)
    ratio = linear["probe_field"].value[0][1] / linear.problem.background[1]
    center, *wall = np.linalg.norm(saturated["probe_field"].value, axis=1)
    least, greatest = min(wall), max(wall)
    print(f"permeability 10: the inner field is {ratio:.5f} of the outer; the paper prints 0.45352")
    print(f"{bh} in 1 T: the inner field is {least:.3f} to {greatest:.3f} T")
    print(f"  across the field, from the centre to the wall: {center:.3f} to {wall[0]:.3f} T")
    print("  the paper prints 0.68 to 0.78 T, for another steel that it does not give")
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
