"""The outlines of a file's regions, as a magnet takes them."""

import numpy as np
import pytest

from fe_cases import Magnet, solve

CAD = 'SetFactory("OpenCASCADE");\n'
SHELL = """
Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.99}; Rotate{{0, 0, 1}, {0, 0, 0}, 0.3}{ Surface{2}; }
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
"""


@pytest.mark.parametrize(
    ("text", "inside"),
    [
        # Its largest cell lies on the axis, in line with the point at which the curve closes.
        ("Disk(1) = {0, 0, 0, 10, 1};\n", 5 * (10 + 1) / (5 * 10 + 1)),
        (SHELL, 4 * 5 / (6**2 - (4 * 0.99) ** 2)),
    ],
    ids=["ellipse", "thin shell"],
)
def test_iron_in_a_uniform_field(tmp_path, covers, text, inside):
    (tmp_path / "iron.geo").write_text(CAD + text)
    iron = [{"name": "all", "permeability": 5}]
    problem = Magnet(mesh=tmp_path / "iron.geo", regions=iron, background=[0, 1], probes=[[0.5, 0.2]])
    covers(solve(problem, tolerance=1e-5)["probe_field"], np.array([[0, inside]]), 2e-5)
