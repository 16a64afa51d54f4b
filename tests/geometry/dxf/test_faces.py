"""Faces between curves that cross, overlap or nearly meet."""

from math import acos, pi, sqrt

import numpy as np
import pytest
from ezdxf.math import Matrix44
from pytest import approx

import fe_cases
from fe_cases import InputError
from fe_cases.geometry.curves import Arc

CUSP = 1 - pi / 4
# The faces of `panel`: a point in each, and its area.
FACES = {
    (1, 1): pi,
    **dict.fromkeys([(0.1, 0.1), (1.9, 0.1), (1.9, 1.9), (0.1, 1.9)], CUSP),
    **dict.fromkeys([(2.2, 1), (3.8, 1)], 1),
    **dict.fromkeys([(2.7, 0.2), (3.3, 0.2), (2.7, 1.8), (3.3, 1.8)], 0.5),
    (5, 1): 4 - CUSP,
    (5.9, 0.1): CUSP,
    (6.5, 1): pi / 2,
    (3, 2.2): 4 / 3,
}


def panel(sheet, rng, noise):
    """A circle in a square, three lines through a point, a fillet in a corner, a round end and a parabola on top.

    Each entity is off by the noise in its own way, and the whole is turned. Gives the points of `FACES` in that.
    """

    def off(*numbers):
        return (np.array(numbers) + noise * rng.uniform(-1, 1, len(numbers))).tolist()

    sides = [(0, 0, 6, 0), (0, 2, 6, 2), (0, 0, 0, 2), (2, 0, 2, 2), (4, 0, 4, 2), (6, 0, 6, 2), (1, 0, 5, 0)]
    for line in [*sides, (2, 0, 4, 2), (2, 2, 4, 0), (3, 0, 3, 2)]:
        sheet.lines(off(*line[:2]), off(*line[2:]))
    sheet.space.add_circle(off(1, 1), *off(1))
    sheet.space.add_arc(off(5, 1), *off(1), *np.degrees(off(-pi / 2, 0)))
    sheet.space.add_arc(off(6, 1), *off(1), *np.degrees(off(-pi / 2, pi / 2)))
    sheet.space.add_open_spline([off(2, 2), off(3, 4), off(4, 2)], 2)
    turn = Matrix44.z_rotate(rng.choice([0, rng.uniform(0, 7)])) @ Matrix44.translate(*rng.uniform(-9, 9, 2), 0)
    for entity in sheet.space:
        entity.transform(turn)
    return [tuple(turn.transform(point).vec2) for point in FACES]


@pytest.mark.parametrize("noise", [0, 1e-10, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4])
def test_noise_leaves_the_faces_and_no_slivers(sheet, noise):
    points = panel(sheet, np.random.default_rng(round(noise * 1e10)), noise)
    for point, area in zip(points, FACES.values(), strict=True):
        assert sheet.area(at=point) == approx(area, abs=1e-9 + 10 * noise)
        (loop,) = sheet.loops(at=point)
        assert min(np.ptp(curve.at(np.linspace(0, 1, 3)), axis=0).max() for curve in loop) > 0.5
    assert sum(sheet.area(at=point) for point in points) == approx(sheet.area(), abs=1e-9)
    assert "several faces" in sheet.warnings


def test_crossing_circles(sheet):
    sheet.space.add_circle((0, 0), 1)
    sheet.space.add_circle((1, 0), 1)
    lens = 2 * acos(0.5) - sqrt(3) / 2
    assert [sheet.area(at=(x, 0)) for x in (-0.5, 0.5, 1.5)] == approx([pi - lens, lens, pi - lens], rel=1e-10)
    with pytest.raises(InputError, match=r"\(3, 0\) lies in no closed face"):
        sheet.loops(at=(3, 0))
    with pytest.raises(InputError, match="lies on a curve"):
        sheet.loops(at=(1, 0))


def test_a_hole_may_touch_its_outline_or_be_divided(sheet):
    sheet.space.add_circle((0, 0), 4)
    sheet.space.add_circle((0, 3), 1)
    assert sheet.area() == approx(15 * pi) and not sheet.warnings
    sheet.box(-2, -2, 0, 0)
    sheet.box(0, -2, 2, 0)
    sheet.box(0.5, -1.5, 1.5, -0.5)
    assert sheet.save().area() == approx(15 * pi - 8 + 1)


@pytest.mark.parametrize("miss", [-5e-5, 5e-5])
def test_a_small_gap_is_closed_without_bending(sheet, miss):
    sheet.space.add_arc((0, 0), 1, np.degrees(miss), 180)
    sheet.lines((-1, 0), (1 - miss, 0))
    assert sheet.area() == approx(pi / 2, rel=1e-11)
    assert "a small gap is closed, of 7.1e-05 at (1, " in sheet.notes and not sheet.warnings
    assert [(arc.center, arc.axes) for arc in sheet.loops()[0] if isinstance(arc, Arc)] == [((0, 0), (1, 1))]


def test_a_real_gap_is_refused_with_its_place(sheet):
    sheet.box(-5, -5, 5, 5)
    sheet.box(6, 0, 7, 1)
    sheet.lines((0, 0), (1, 0), (1, 1), (0, 1), (0, 0.01), layer="hole")
    for keys in ({}, {"at": (3, 3)}, {"at": (0.5, 0.5)}, {"at": (0.5, 0.5), "layer": "hole"}):
        with pytest.raises(InputError, match=r"'hole' ends at \(0, 0(.01)?\), with a gap of 0.01; .* snap = 0.011"):
            sheet.loops(**keys)
    assert sheet.area(at=(6.5, 0.5)) == approx(1) and not sheet.warnings
    assert sheet.area(snap=0.011) == approx(100) and "small gap" in sheet.notes


@pytest.mark.parametrize("halves", [[(0, 2 * pi - 0.04)], [(0, pi - 0.04), (pi, 2 * pi + 0.04)]])
def test_a_gap_may_be_wider_than_the_sides_beside_it(sheet, halves):
    for angles in (np.linspace(*half, 300) for half in halves):
        sheet.space.add_lwpolyline(np.c_[np.cos(angles), np.sin(angles)])
    assert sheet.area(snap=0.05) == approx(pi, rel=1e-3)


def test_snap_0_closes_nothing(sheet):
    sheet.lines((0, 0), (1, 0), (1, 1), (0, 1e-6))
    with pytest.raises(InputError, match="gap of 1e-06"):
        sheet.loops(snap=0)


def test_a_divider_that_falls_short_is_refused_and_an_overshoot_is_not(sheet):
    sheet.box(0, 0, 4, 4)
    sheet.lines((1, -0.5), (1, 4.5))
    sheet.lines((3, 0), (3, 3.99))
    assert sheet.area(at=(0.5, 1)) == approx(4) and not sheet.warnings
    with pytest.raises(InputError, match=r"ends at \(3, 3.99\)"):
        sheet.loops(at=(2, 1))
    sheet.space.delete_entity(sheet.space[-1])
    assert sheet.save().area() == approx(16) and "bound no face" in sheet.warnings


def test_a_chord_that_falls_short_of_its_circle_is_refused(sheet):
    sheet.space.add_circle((0, 0), 1)
    sheet.lines((0, -1), (0, 0.99))
    with pytest.raises(InputError, match=r"gap of 0\.01;"):
        sheet.loops(at=(0.5, 0))
    with pytest.raises(InputError, match="nothing is left"):
        sheet.loops(snap=10)


def test_fine_features_are_kept(sheet):
    sheet.box(0, 0, 1, 1)
    sheet.box(0.2, 1, 0.8, 1.00002)  # a film
    sheet.lines((0, 0.00002), (1, 0.00002))  # a layer
    x = 0.1 + 0.4 * (1 - np.cos(np.linspace(0, 2 * pi, 200, endpoint=False)))
    y = 0.5 + 0.1 * np.sin(np.linspace(0, 2 * pi, 200, endpoint=False)) * (0.9 - x)  # with a thin trailing edge
    sheet.space.add_lwpolyline(np.c_[x, y], close=True)
    areas = [sheet.area(at=at) for at in ((0.5, 1.00001), (0.5, 0.00001), (0.5, 0.5))]
    assert areas == approx([1.2e-5, 2e-5, abs(y @ np.roll(x, 1) - x @ np.roll(y, 1)) / 2], rel=1e-9)
    assert "gap" not in sheet.notes and not sheet.warnings


def test_a_joint_inside_a_cusp_stays_where_it_is(sheet):
    sheet.box(0, 0, 2, 2)
    sheet.space.add_arc((1, 1), 1, 0.5, 200)
    sheet.space.add_arc((1, 1), 1, 200, 0.5)
    assert [sheet.area(at=at) for at in ((1, 1), (1.9, 1.9))] == approx([pi, CUSP], rel=1e-10)
    assert not sheet.notes and not sheet.warnings


def test_circles_that_are_drawn_twice_count_once(sheet):
    for center, radius in [((0, 0), 1), ((0, 0), 1), ((1e-7, 0), 1 + 3e-7)]:
        sheet.space.add_circle(center, radius)
    sheet.space.add_arc((0, 0), 1, 30, 100)
    assert sheet.area() == approx(pi, rel=1e-6) and "count once" in sheet.notes and not sheet.warnings
    sheet.space.delete_entity(sheet.space[-1])
    assert sheet.save().area() == approx(pi, rel=1e-6) and not sheet.warnings


def test_outlines_on_two_layers_are_joined_with_a_warning(sheet):
    sheet.space.add_lwpolyline([(0, 0), (3, 1), (0, 1)], close=True, dxfattribs={"layer": "a"})
    sheet.space.add_lwpolyline([(1, 0.3333), (2, 0.6666), (2, 0)], close=True, dxfattribs={"layer": "b"})
    both = [{"layer": "a"}, {"layer": "b"}]
    (upper,), (lower,) = (sheet.loops(others=both, **keys) for keys in both)
    assert len(set(upper) & {curve.reversed() for curve in lower}) == 1
    assert "are joined; if a gap or a layer is meant" in sheet.warnings
    assert sheet.area(others=both, layer="a") == approx(1.5, rel=1e-12)


def test_every_face_of_a_noisy_drawing_is_meshed(sheet):
    """All that the source makes in the faces leaves through their outline."""
    points = panel(sheet, np.random.default_rng(1), 1e-6)
    sheet.save()
    regions = [{"dxf": {"file": sheet.path, "at": at}, "source": n} for n, at in enumerate(points)]
    problem = fe_cases.Poisson(regions=regions, boundaries=[{"on": "all", "value": 0, "name": "rim"}])
    flux = fe_cases.solve(problem, tolerance=1e-3)["flux.rim"].value
    assert abs(flux) == approx(sum(n * area for n, area in enumerate(FACES.values())), rel=1e-5)


def test_torsion_of_an_ellipse_drawn_as_a_spline_and_an_arc(sheet, covers):
    weights, points = [1, sqrt(0.5), 1, sqrt(0.5), 1], [(2, 0), (2, 1), (0, 1), (-2, 1), (-2, 0)]
    sheet.space.add_rational_spline(points, weights, 2, [0, 0, 0, 1, 1, 2, 2, 2])
    sheet.space.add_ellipse((0, 0), (2, 0), 0.5, pi + 2e-5, 2 * pi + 3e-5)
    bar = {"dxf": {"file": sheet.save().path}, "source": 1}
    result = fe_cases.solve(fe_cases.Poisson(regions=[bar], boundaries=[{"on": "all", "value": 0}]), tolerance=1e-8)
    covers(result["integral"], 2 * pi / 5, 2e-8)
