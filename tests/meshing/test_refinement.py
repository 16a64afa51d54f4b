from dataclasses import replace

import numpy as np
import pytest

from fe_cases.meshing.mapping import distortion
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import narrow_singular_cells, split


@pytest.mark.parametrize("corner", range(3))
@pytest.mark.parametrize("beside", [0, 2])
def test_cutting_the_far_side_halves_a_singular_corner_whichever_other_side_is_cut(draw, corner, beside):
    mesh = draw({"polygon": [[0, 0], [1, 0], [0.5, 0.9]]}, size=2).mesh
    assert len(mesh.cells) == 1
    tip = mesh.cells[0, corner]
    mesh = replace(mesh, strength=np.where(np.arange(3) == tip, 1.0, 0.0))
    finer = split(mesh, np.isin(np.arange(3), [(corner + 1) % 3, (corner + beside) % 3])[None])
    assert np.count_nonzero(finer.cells == tip) == 2


def test_a_wide_corner_between_two_curved_sides_is_narrowed_for_good(draw):
    circle, t = draw({"circle": {"radius": 1}}).mesh.curves[0], np.array([0, 0.05, 0.1])
    points, tags, spans = circle.at(t), np.array([[0, 0, -1]]), np.c_[t, np.roll(t, -1)][None]
    strength, cells = np.array([0, 1.0, 0]), np.array([[0, 1, 2]])
    ear = Mesh(points, 0 * points, strength, cells, np.zeros(1, int), tags, spans, (circle,), np.zeros(2))
    narrow = narrow_singular_cells(ear)
    assert np.count_nonzero(narrow.cells == 1) >= 3  # under 80 degrees each
    assert narrow_singular_cells(narrow) is narrow
    assert distortion(narrow).min() > 0
