"""Surfaces that overlap, lines that are in no surface, and parts that only touch."""

import math
import re

import meshio
import numpy as np
import pytest

from fe_cases import InputError, Magnet, Poisson, solve

CAD = 'SetFactory("OpenCASCADE");\nMesh.MeshSizeMin = 0.4;\n'
HANGING = (
    [[0, 0], [1, 0], [1, 1], [0, 1], [2, 0], [2, 0.5], [2, 1], [1, 0.5]],
    [[0, 1, 2, 3], [1, 4, 5, 7], [7, 5, 6, 2]],
)
UNJOINED = (
    [[0, 0], [1, 0], [1, 1], [0, 1], [2, 0], [2, 0.5], [2, 1], [1, 0.5], [1, 0], [1, 1]],
    [[0, 1, 2, 3], [8, 4, 5, 7], [7, 5, 6, 9]],
)


def poisson(path, on="all"):
    return Poisson(mesh=path, boundaries=[{"on": on, "value": 1}])


def magnet(path):
    return Magnet(mesh=path, regions=[{"name": "all", "current": 1e6}], probes=[[1, 300]])


def script(folder, text):
    (folder / "model.geo").write_text(f"{CAD}{text}\n")
    return folder / "model.geo"


def quadrilaterals(folder, points, cells, turn=0.0):
    z = (np.array(points) @ [1, 1j] - (1 + 0.5j)) * np.exp(1j * turn) + 1
    meshio.write(folder / "model.vtu", meshio.Mesh(np.c_[z.real, z.imag, 0 * z.real], [("quad", cells)]))
    return folder / "model.vtu"


def place_in(message):
    return [float(number) for number in re.search(r"at \((\S+), (\S+)\)", str(message)).groups()]


@pytest.mark.parametrize("case", [poisson, magnet])
def test_a_disc_on_a_plate_is_refused_with_the_place(tmp_path, case):
    with pytest.raises(InputError, match=r"overlap .* BooleanFragments") as refusal:
        solve(case(script(tmp_path, "Rectangle(1) = {0, 0, 0, 4, 4}; Disk(2) = {3, 1, 0, 0.5};")))
    assert math.dist(place_in(refusal.value), (3, 1)) <= 0.501


def test_thin_bars_that_cross_between_their_nodes(tmp_path):
    points = [[0, 0], [9, 0], [9, 0.01], [0, 0.01], [2, -2], [2.01, -2], [2.01, 7], [2, 7], [0, -0.01], [9, -0.01]]
    with pytest.raises(InputError, match="overlap") as refusal:
        solve(poisson(quadrilaterals(tmp_path, points, [[0, 1, 2, 3], [4, 5, 6, 7], [8, 9, 1, 0]])))
    assert place_in(refusal.value) == pytest.approx([2, -0.5], abs=0.02)


def test_a_named_line_in_no_surface_is_refused_with_the_place(tmp_path):
    text = """Rectangle(1) = {0, 0, 0, 2, 2}; Point(8) = {0.5, 1, 0}; Point(9) = {1.5, 1, 0}; Line(9) = {8, 9};
    Physical Curve("strip") = {9, 1};"""
    with pytest.raises(InputError, match=r"'strip' has a part at \(0\.\d+, 1\) .* Curve In Surface"):
        solve(poisson(script(tmp_path, text), "strip"))


@pytest.mark.parametrize("turn", [0, 0.4])
@pytest.mark.parametrize("mesh", [HANGING, UNJOINED], ids=["hanging", "unjoined"])
def test_a_seam_gets_a_warning_with_the_cure(tmp_path, mesh, turn):
    path = quadrilaterals(tmp_path, *mesh, turn)
    insulated, joined = solve(poisson(path), tolerance=1e-3), solve(magnet(path), tolerance=1e-3)
    for result in (insulated, joined):
        assert "BooleanFragments" in result.warnings[0]
        assert math.dist(place_in(result.warnings[0]), (1, 0)) <= 0.5
    # From so far off, the two parts are one wire.
    assert joined["probe_field"].value[0][0] == pytest.approx(-0.2 / 300, rel=1e-4)


def test_a_disc_that_was_never_joined_to_its_ring(tmp_path, covers):
    text = """Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1};
    BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
    Disk(4) = {0, 0, 0, 1}; Rotate{{0, 0, 1}, {0, 0, 0}, Pi / 2}{ Surface{4}; }"""
    path = script(tmp_path, text)
    assert "BooleanFragments" in solve(poisson(path), tolerance=1e-3).warnings[0]
    regions = [{"name": 3, "permeability": 9}, {"name": 4, "current": 1e6}]
    result = solve(Magnet(mesh=path, regions=regions, probes=[[1.5, 0], [0.5, 0]]), tolerance=1e-4)
    assert "BooleanFragments" in result.warnings[0]
    covers(result["probe_field"], np.array([[0, 9 * 0.2 / 1.5], [0, 0.2 * 0.5]]), 2e-4)
