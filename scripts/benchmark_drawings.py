"""CPU time to read a drawing, and to solve on it, as its number of entities grows."""

import argparse
import math
import tempfile
import time
from pathlib import Path

import ezdxf
import numpy as np

import fe_cases
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.dxf.faces import loops_of
from fe_cases.geometry.dxf.keys import Dxf

MISS = 1e-5  # by which the lines' ends miss those of the arcs
SLOT = 0.4 * 0.4 + math.pi * 0.2**2  # its area


def write_plate(path: Path, entities: int) -> float:
    """A plate with rows of slots, each of two lines and two arcs. Gives its area."""
    drawing, rng, slots = ezdxf.new(), np.random.default_rng(0), entities // 4 - 1
    space, columns = drawing.modelspace(), math.ceil(slots**0.5)
    rows = math.ceil(slots / columns)
    corners = [(0, 0), (columns, 0), (columns, rows), (0, rows)]
    for k in range(4):
        space.add_line(corners[k - 1], corners[k])
    for y, x in (np.add(divmod(k, columns), 0.5) for k in range(slots)):
        for side in (-1, 1):
            space.add_arc((x + 0.2 * side, y), 0.2, -90 * side, 90 * side)
            space.add_line(*[(x + end + MISS * rng.uniform(-1, 1), y + 0.2 * side) for end in (-0.2, 0.2)])
    drawing.saveas(path)
    return columns * rows - slots * SLOT


def measure(path: Path, entities: int, tolerance: float) -> str:
    area, start = write_plate(path, entities), time.process_time()
    loops_of(Dxf(file=str(path)), None, None, Remarks())
    reading = time.process_time() - start
    path.touch()  # so that the solve reads it again
    plate = fe_cases.Poisson(
        regions=[{"dxf": {"file": path}, "source": 1}], boundaries=[{"on": "all", "value": 0, "name": "rim"}]
    )
    start = time.process_time()
    result = fe_cases.solve(plate, tolerance=tolerance)
    solving, miss = time.process_time() - start, abs(abs(result["flux.rim"].value) / area - 1)
    return f"| {entities:,} | {reading:.2f} | {solving:.1f} | {result.unknowns:,} | {miss:.0e} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entities", type=int, nargs="+", default=[200, 2000])
    parser.add_argument("--tolerance", type=float, default=1e-4)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder, "imports.dxf"), 20, arguments.tolerance)
        print("| Entities | Reading, s | Whole solve, s | Unknowns | Error of the area |\n" + 5 * "|---" + "|")
        for count in arguments.entities:
            print(measure(Path(folder, f"{count}.dxf"), count, arguments.tolerance), flush=True)
