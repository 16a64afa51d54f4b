"""Shapes that are scaled, mirrored, turned and moved, and how they and paths are snapped."""

import cmath
import math

import numpy as np
import pytest

import fe_cases
from fe_cases.geometry.curves import ends_of
from fe_cases.geometry.painting import painted
from fe_cases.geometry.regions import RegionOrHole, Slit
from fe_cases.geometry.strands import Strands

PLACE = {"scale": [2, 3], "mirror": "y", "rotate": 90, "move": [10, 20]}  # (x, y) goes to (10 - 3 y, 20 - 2 x)
ELLIPSE = {"outline": [{"x": "2*cos(t)", "y": "sin(t)", "t": [0, 2 * math.pi]}]}
ON_ELLIPSE = 2 * math.cos(1) + 1j * math.sin(1)
OUTWARD = cmath.rect(1, math.atan2(2 * math.sin(1), math.cos(1)))
SEVENTH = cmath.rect(1, 2 * math.pi / 7)


def drawing(*shapes, slits=()):
    return painted([RegionOrHole(**keys) for keys in shapes], [Slit(**keys) for keys in slits])


def typed(z):
    return np.round([np.real(z), np.imag(z)], 4).T.tolist()


@pytest.mark.parametrize(
    "shape",
    [
        {"polygon": [[0, 0], [2, 0], [0, 1]]},
        {"ellipse": {"center": [1, 0], "axes": [2, 1], "angle": 25}},
        {"annulus": {"radii": [1, 2], "angles": [10, 130]}},
        {"outline": [[0, 0], [2, 0], {"arc": 70}, [1, 1], {"spline": [[0.3, 0.8]]}], "fillet": 0.1},
    ],
)
def test_the_transforms_act_in_order(shape):
    points = np.random.default_rng(0).uniform(-2, 3, (3000, 2))
    plain, placed = drawing(shape), drawing(shape | PLACE)
    assert np.array_equal(placed.paint([10, 20] - points[:, ::-1] * [3, 2] - placed.origin), plain.paint(points))
    assert Strands.of(placed.curves).area == pytest.approx(6 * Strands.of(plain.curves).area, rel=1e-13)


def test_a_rectangles_sides_keep_their_names(covers):
    boundaries = [{"on": "plate.left", "value": 0}, {"on": "plate.right", "value": 1}]
    plate = {"name": "plate", "rectangle": [[1, 1], [0, 0]], **PLACE}
    result = fe_cases.solve(fe_cases.Poisson(regions=[plate], boundaries=boundaries, probes=[[9, 19.5]]))
    covers(result["flux.plate.right"], 3 / 2, 1e-10)
    covers(result["probe_value"], [0.25], 1e-10)


def test_a_region_that_is_named_like_a_side_keeps_its_name():
    plate, hole = {"name": "plate", "rectangle": [[-2, -2], [2, 2]]}, {"circle": {"radius": 1}, "hole": True}
    found = drawing(plate, hole | {"name": "Plate.Left"})
    assert "plate.left" not in found.edges
    assert [found.curves[k].straight for k in found.edges["Plate.Left"]] == [False]
    assert ends_of([found.curves[k] for k in found.edges["plate.top"]]).tolist() == [[[2, 2], [-2, 2]]]


@pytest.mark.parametrize("method", ["fem", "fd"])
def test_a_remanence_turns_with_its_magnet(covers, method):
    magnet = {"circle": {"center": [1, 0], "radius": 1}, "remanence": [1, 0.4], **PLACE, "scale": 2}
    result = fe_cases.solve(fe_cases.Magnet(regions=[magnet], probes=[[10, 18]]), method, 1e-3)
    covers(result["probe_field"], [[-0.2, -0.5]], 1e-3)


def test_the_closed_form_of_a_bar_is_for_the_bar_as_it_is_placed(covers):
    bar = {"circle": {"radius": 1}, "permeability": 9, **PLACE}
    result = fe_cases.solve(fe_cases.Magnet(regions=[bar], background=[1, 0], probes=[[10, 20]]), "exact")
    covers(result["probe_field"], [[9 * 5 / (3 + 9 * 2), 0]], 1e-12)


def test_the_corners_on_a_bore_are_graded(covers):
    turns = np.radians(45 * np.arange(8))
    block = {"annulus": {"radii": [10, 25], "angles": [-22.5, 22.5]}}
    blocks = [block | {"rotate": np.degrees(a), "remanence": [np.cos(a), np.sin(a)]} for a in turns]
    result = fe_cases.solve(fe_cases.Magnet(regions=blocks, probes=[[0, 0]]), tolerance=1e-4)
    covers(result["probe_field"], [[math.log(2.5) * np.sinc(1 / 4), 0]], 1e-4)  # Halbach, 1980
    assert result.unknowns < 30_000


@pytest.mark.parametrize("method", ["fem", "exact"])
def test_a_mirrored_section_has_the_opposite_lift(covers, method):
    body = {"joukowski": {"center": [-0.1, 0.1]}, "mirror": "y", "rotate": 180, "scale": 2}
    result = fe_cases.solve(fe_cases.Airfoil(bodies=[body]), method, 1e-4)
    covers(result["circulation"], [[-4 * math.pi * 0.1 * 2]], 1e-3)


def test_a_lens_of_arcs_is_a_karman_trefftz_section(covers):
    # Its circle passes through both -1 and 1, and far away the map is z = zeta.
    n = 2 - 30 / 180
    lens = {"outline": [[n, 0], {"arc": 30}, [-n, 0], {"arc": 30}]}
    result = fe_cases.solve(fe_cases.Airfoil(bodies=[lens], alpha=5, quantities=["circulation"]), tolerance=1e-4)
    covers(result["circulation"], [[4 * math.pi * math.sin(math.radians(5))]], 1e-3)


def test_a_group_of_a_mesh_cannot_be_moved():
    with pytest.raises(fe_cases.InputError, match=r"regions.0.rotate: a group of a mesh file stays"):
        fe_cases.Magnet(mesh="any.msh", regions=[{"name": "core", "rotate": 5}])


def sector(side):
    far, near = typed(side), typed(SEVENTH * side)
    return [far[0], {"spline": far[1:-1]}, far[-1], {"arc": 360 / 7}, near[-1], {"spline": near[-2:0:-1]}, near[0]]


def turned_box(low, high, fillet):
    corners = np.array([low, high.real + 1j * low.imag, high, low.real + 1j * high.imag])
    return {"polygon": typed(corners * cmath.rect(1, 0.5)), "fillet": fillet}


POLE = np.array([1, 1.2, 1.2, 1]) * np.exp(1j * np.array([0.3, 0.3, 0.8, 0.8]))


@pytest.mark.parametrize(
    ("shapes", "count"),
    [
        ([ELLIPSE, {"circle": {"center": typed(ON_ELLIPSE - 0.3 * OUTWARD), "radius": 0.3}}], 3),
        ([ELLIPSE, {"polygon": typed(ON_ELLIPSE + OUTWARD * np.array([-1j, 1j, 1]))}], 6),
        ([ELLIPSE, ELLIPSE | {"rotate": 180, "move": typed(2 * ON_ELLIPSE)}], 4),
        ([{"circle": {"radius": 1}}, {"outline": [*typed(POLE), {"arc": -28.6479}]}], 5),
        ([turned_box(0j, 3 + 2j, 0.3), turned_box(0j, 1 + 1j, 0.3)], 15),
        ([{"outline": sector(np.array([1, 1.3 + 0.1j, 1.6, 2])), "rotate": n * 360 / 7} for n in range(7)], 21),
        (
            [
                {"rectangle": [[0, 0], [1, 1]], "rotate": 30},
                {"rectangle": [[0, 0.2], [1, 0.7]], "rotate": 30, "move": [0.866, 0.5]},
            ],
            9,
        ),
        (
            [
                {"polygon": [[0, 0], [8.7758, 4.7943], [0, 9]], "scale": 10},
                {"polygon": [[26.327, 14.383], [70, 0], [52.655, 28.766]]},
            ],
            7,
        ),
    ],
)
def test_typed_contacts_leave_no_sliver(shapes, count):
    found = drawing(*shapes)
    assert len(found.curves) == count
    assert Strands.of(found.curves).lengths.min() > 0.01 * found.precision.extent
    assert not any("left as typed" in warning for warning in found.remarks.warnings)


def test_a_slit_reaches_the_curve_that_it_is_typed_onto():
    found = drawing(ELLIPSE, slits=[{"line": typed([ON_ELLIPSE, -ON_ELLIPSE])}])
    assert len(found.curves) == 4
    assert Strands.of(found.curves).lengths.min() > 1


def test_a_gap_between_level_sides_is_meant_however_they_are_turned():
    blocks = {"rectangle": [[0, 0], [1.1234, 1]]}, {"rectangle": [[1.1235, 0.2], [2, 0.7]], "fillet": 0.1}
    found = drawing(*(block | {"rotate": 30} for block in blocks))
    assert len(found.curves) == 12
    assert not found.remarks.warnings
