"""Each kind of entity, against the closed form of its area or ezdxf's own points on it."""

from math import pi, sqrt, tan

import numpy as np
import pytest
from ezdxf.xclip import XClip
from pytest import approx

from fe_cases import InputError
from fe_cases.geometry.curves import Arc, Segment

MIRRORED = {"extrusion": (0, 0, -1)}


def bounds(loops):
    points = np.concatenate([curve.at(np.linspace(0, 1, 2001)) for loop in loops for curve in loop])
    return [*points.min(axis=0), *points.max(axis=0)]


def test_nested_outlines_alternate(sheet):
    for radius in (2, 4, 1, 3):
        sheet.space.add_circle((5, 0), radius)
    sheet.box(10, 0, 11, 2)
    assert sheet.area() == approx(pi * (16 - 9 + 4 - 1) + 2, rel=1e-10)
    assert sheet.area(at=(7.5, 0)) == approx(pi * (9 - 4), rel=1e-10)
    assert not sheet.notes and not sheet.warnings


@pytest.mark.parametrize("version", ["R12", "R2000"])
@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_bulges_in_text_and_binary(new_sheet, version, fmt):
    sheet = new_sheet(version)
    corners = [(0, 0, 0), (4, 0, 1), (4, 2, 0), (0, 2, -tan(pi / 8))]
    add = sheet.space.add_polyline2d if version == "R12" else sheet.space.add_lwpolyline
    add(corners, format="xyb", close=True)
    assert sheet.save(fmt=fmt).area() == approx(8 + pi / 2 - (pi / 2 - 1), rel=1e-10)


def test_mirrored_axes(new_sheet):
    arc, polyline, ellipse, block = sheets = [new_sheet() for _ in range(4)]
    arc.space.add_arc((2, 0), 1, 270, 90, dxfattribs=MIRRORED)
    polyline.space.add_lwpolyline([(2, -1, 1), (2, 1, 0)], format="xyb", dxfattribs=MIRRORED)
    ellipse.space.add_ellipse((-2, 0), (0, -1), 1, 0, pi, dxfattribs=MIRRORED)
    block.document.blocks.new("half").add_arc((0, 0), 1, 270, 90)
    block.space.add_blockref("half", (2, 0), dxfattribs=MIRRORED)
    for sheet in sheets:
        sheet.lines((-2, -1), (-2, 1))
        assert bounds(sheet.loops()) == approx([-3, -1, -2, 1])
        assert sheet.area() == approx(pi / 2, rel=1e-10)


@pytest.mark.parametrize("end", [2 * pi, 6.28318, 6.2832])
def test_a_whole_ellipse_may_have_its_turn_rounded(sheet, end):
    sheet.space.add_ellipse((1, 2), (3, 4), 0.2, 0, end)
    assert sheet.area() == approx(5 * pi, rel=1e-10)


def test_a_rational_spline_is_the_true_circle(sheet):
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    sheet.space.add_rational_spline(square, [1, sqrt(0.5)] * 4 + [1], 2, [0, 0, 0, 1, 1, 2, 2, 7, 7, 8, 8, 8])
    for curve in sheet.loops()[0]:
        assert np.hypot(*curve.at(np.linspace(0, 1, 99)).T) == approx(1, abs=1e-13)
    assert sheet.area() == approx(pi, rel=1e-9)


def test_a_spline_keeps_its_corners_and_straight_sides(sheet):
    """A parabola under its chord, which is a cubic that starts and ends at rest."""
    points = [(-1, 1), (-1 / 3, -1 / 3), (1 / 3, -1 / 3), (1, 1), (1, 1), (-1, 1), (-1, 1)]
    sheet.space.add_open_spline(points, 3, [0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 2])
    assert sorted(isinstance(curve, Segment) for curve in sheet.loops()[0]) == [False, True]
    assert sheet.area() == approx(4 / 3, rel=1e-10)


@pytest.mark.parametrize("kind", ["periodic", "fit", "tangents"])
def test_splines_against_ezdxf(sheet, kind):
    points = [(0, 0), (1, 2), (3, 2.5), (4, 1), (5, 0)]
    spline = sheet.space.add_spline(None if kind == "periodic" else points)
    if kind == "periodic":
        spline.set_closed([(x, y, 0) for x, y in points])
    else:
        sheet.lines(points[0], points[-1])
    if kind == "tangents":
        spline.dxf.start_tangent, spline.dxf.end_tangent = (0, 1, 0), (0.6, -0.8, 0)
    tool = spline.construction_tool()
    knots = tool.knots()
    x, y, _ = np.array(list(tool.points(np.linspace(knots[3], knots[-4], 2000)))).T
    assert sheet.area() == approx(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2, rel=1e-5)


def test_a_closed_spline_through_fit_points_is_smooth(sheet):
    sheet.space.add_spline([(np.cos(a), np.sin(a)) for a in np.arange(24) * pi / 12]).closed = True
    assert sheet.area() == approx(pi, rel=2e-5)


def test_nested_blocks_scaled_unevenly(sheet):
    inner, outer = sheet.document.blocks.new("inner", base_point=(5, 5)), sheet.document.blocks.new("outer")
    inner.add_lwpolyline([(5, 4, 1), (5, 6, 0)], format="xyb", close=True)
    outer.add_blockref("inner", (1, 0), dxfattribs={"xscale": 2, "rotation": 90, "zscale": 1})
    sheet.space.add_blockref("outer", (10, 0), dxfattribs={"xscale": -3, "yscale": 5})
    assert bounds(sheet.loops()) == approx([4, 0, 10, 10])
    assert sheet.area() == approx(30 * pi / 2, rel=1e-10)


def test_an_array_turns_with_its_block_and_is_not_scaled(sheet):
    sheet.document.blocks.new("disc").add_circle((0, 0), 1)
    insert = sheet.space.add_blockref("disc", (0, 0), dxfattribs={"rotation": 90})
    insert.set_scale(0.5).grid(size=(2, 3), spacing=(2, 4))
    assert bounds(loops := sheet.loops()) == approx([-2.5, -0.5, 0.5, 8.5])
    assert [(type(arc), arc.axes) for (arc,) in loops] == 6 * [(Arc, approx((0.5, 0.5)))]


def test_layer_0_of_a_block_is_its_inserts(sheet):
    block = sheet.document.blocks.new("part")
    sheet.box(0, 0, 1, 1, block)
    sheet.box(2, 0, 4, 1, block, layer="Own")
    sheet.space.add_blockref("part", (0, 0), dxfattribs={"layer": "Iron"})
    sheet.box(0, 5, 4, 6)
    assert [sheet.area(layer=layer) for layer in ("iron", "Own", 0, ["Own", 0])] == approx([1, 2, 4, 6])
    with pytest.raises(InputError, match=r"layer: unknown name 'irn'.*Iron"):
        sheet.loops(layer="irn")


@pytest.mark.parametrize("hide", ["off", "freeze"])
def test_hidden_layers_are_read_only_by_name(sheet, hide):
    getattr(sheet.document.layers.add("old"), hide)()
    sheet.box(0, 0, 4, 4)
    sheet.box(1, 1, 2, 2, layer="old")
    assert sheet.area() == approx(16) and "1 on 'old'" in sheet.warnings
    assert sheet.area(layer=[0, "old"]) == approx(15) and not sheet.warnings


def test_what_is_ignored_is_told(sheet):
    sheet.box(0, 0, 4, 4)
    sheet.space.add_text("plate")
    sheet.space.add_linear_dim((0, -1), (0, 0), (4, 0)).render()
    sheet.space.add_xline((2, 2), (1, 0))
    sheet.lines((2, -1), (2, 5), linetype="CENTER")
    sheet.box(1, 1, 2, 2, sheet.document.paperspace())
    assert sheet.area(at=(1, 1)) == approx(16) and not sheet.warnings
    assert all(word in sheet.notes for word in ("1 TEXT", "1 DIMENSION", "1 XLINE", "centre lines", "paper space"))

    sheet.document.layers.add("behind", linetype="DASHED")
    sheet.box(1, 1, 2, 2, layer="behind")
    sheet.space.add_hatch().paths.add_polyline_path([(0, 0), (1, 0), (1, 1)])
    sheet.space.add_solid([(0, 0), (1, 0), (1, 1)])
    sheet.document.add_xref_def("other.dxf", "other")
    sheet.space.add_blockref("other", (0, 0))
    sheet.space.add_arc((3, 3), 0.5, 10, 10)
    assert sheet.save().area() == approx(16)
    assert all(word in sheet.warnings for word in ("dashed", "1 HATCH", "1 SOLID", "another file", "no length"))
    assert sheet.area(layer="behind") == approx(1)


def test_curves_off_the_plane(sheet):
    sheet.box(0, 0, 4, 4, elevation=3)
    assert sheet.area() == approx(16) and not sheet.warnings
    sheet.space.add_circle((2, 2, 0), 1)
    assert sheet.save().area() == approx(16 - pi) and "from z = 0 to 3" in sheet.warnings
    sheet.space.add_circle((2, 2), 1, dxfattribs={"extrusion": (0, 1, 0), "layer": "side"})
    with pytest.raises(InputError, match=r"CIRCLE near .* 'side' is not parallel to the x-y plane"):
        sheet.save().loops()


def test_units(sheet):
    sheet.box(0, 0, 1, 2)
    assert sheet.area(length_unit="mm") == approx(2) and "states no unit" in sheet.notes
    sheet.document.units = 1
    assert sheet.save().area() == approx(2)
    assert sheet.area(length_unit="mm", at=(20, 40)) == approx(2 * 25.4**2) and "inches" in sheet.notes
    assert sheet.area(length_unit="mm", unit="cm") == approx(200)
    with pytest.raises(InputError, match="no length_unit"):
        sheet.loops(unit="cm")


def test_entities_that_are_not_plane_curves(sheet):
    sheet.box(0, 0, 4, 4, const_width=0.1)
    sheet.box(1, 1, 2, 2, invisible=1)
    sheet.space.add_polyface().append_face([(0, 0, 0), (1, 0, 0), (1, 1, 0)])
    sheet.document.blocks.new("view").add_circle((3, 3), 0.5)
    XClip(sheet.space.add_blockref("view", (0, 0))).set_block_clipping_path([(0, 0), (3, 3)])
    sheet.space.add_point((0, 0))
    sheet.path.write_text(sheet.save().path.read_text().replace("\nPOINT\n", "\nAEC_WALL\n"))
    assert sheet.area() == approx(16) and "invisible" in sheet.notes
    assert all(word in sheet.warnings for word in ("widths", "1 POLYLINE", "clipped", "1 AEC_WALL"))
