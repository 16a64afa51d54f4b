"""Redraw the manual's picture of each case, and of a model, small. scripts/benchmark.py draws speed.png."""

import argparse
import tempfile
from pathlib import Path

from PIL import Image

import fe_cases

FIGURES = {
    "generator": "current",
    "poisson": "solution",
    "duct": "flow",
    "airfoil": "streamlines",
    "magnet": "field",
    "cavity": "psi",
    "channel": "x-t",
    "model": "model",
}
EXAMPLES = {"channel": "channel-shock-tube", "model": "magnet-motor"}  # where it is not the case's own
WIDTH = 900


def draw(case: str, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        problem = fe_cases.load(EXAMPLES.get(case, case))
        study = fe_cases.preview(problem) if case == "model" else fe_cases.solve(problem)
        study.save(scratch)
        picture = Image.open(Path(scratch) / f"{FIGURES[case]}.png").convert("RGB")
    picture.thumbnail((WIDTH, 2 * WIDTH // 3), Image.Resampling.LANCZOS)
    picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        folder / f"{case}.png", optimize=True
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(FIGURES))
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "docs/pictures")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for case in options.cases:
        draw(case, options.out)
