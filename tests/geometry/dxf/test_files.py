"""Files as other programs write them, damaged ones, and the limits."""

import json
from math import pi

import numpy as np
import pytest
from pytest import approx

import fe_cases
from fe_cases import InputError
from fe_cases.core import limits
from fe_cases.geometry.dxf import faces
from fe_cases.studies.sweep.journal import fingerprint


def bare(*entities):
    """A file with no header, tables or markers of subclasses."""
    return "\n".join(f"0 SECTION 2 ENTITIES {' '.join(entities)} 0 ENDSEC 0 EOF".split())


def test_a_bare_file_has_no_unit(sheet):
    parabola = "0 SPLINE 8 A 40 0 40 0 40 0 40 1 40 1 40 1 10 -1 20 1 10 0 20 -1 10 1 20 1"
    square = "0 LWPOLYLINE 8 B 70 1 10 5 20 0 10 6 20 0 10 6 20 1 10 5 20 1"
    ellipse = "0 ELLIPSE 100 AcDbEntity 8 C 100 AcDbEllipse 10 9 20 0 11 2 21 0 40 0.25"
    circle = "0 CIRCLE 100 AcDbEntity 8 D 100 AcDbCircle 10 20 20 0 40 2"
    sheet.path.write_text(bare(parabola, "0 LINE 8 A 10 -1 11 1 20 1 21 1", square, ellipse, circle))
    assert [sheet.area(length_unit="mm", layer=layer) for layer in "ABCD"] == approx([4 / 3, 1, pi, 4 * pi])


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("cp1252", "\r")])
def test_encodings(sheet, encoding, end):
    sheet.path.write_text(bare("0 CIRCLE 8 Läufer 10 0 20 0 40 1"), encoding, newline=end)
    assert sheet.area(layer="läufer") == approx(pi)


@pytest.mark.parametrize("encoding", ["cp1251", "cp1252"])
def test_layers_in_a_code_page_or_spelt_out(new_sheet, encoding):
    sheet = new_sheet("R2000")
    sheet.document.encoding = encoding
    sheet.box(0, 0, 1, 1, layer="Жила")
    assert sheet.area(layer="Жила") == approx(1)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "not a DXF file"),
        ("AC1032\0\0\0", "DWG"),
        (bare("0 CIRCLE 10 0 20 0 40 1")[:-12], "cut short"),
        (bare("0 CIRCLE 10 0 20 0 40 1,5"), "damaged.*1,5"),
        (bare("0 CIRCLE 10 0 20 0 40 nan"), "CIRCLE.*missing or too large"),
        (bare("0 CIRCLE 10 0 20 0"), "CIRCLE.*missing or too large"),
        (bare("0 LINE 10 0 20 0"), "LINE.*missing or too large"),
        (bare("0 SPLINE 71 2 40 0 40 1 10 0 20 0 10 1 20 1 10 2 20 0"), r"SPLINE near \(0, 0\).*2 knots"),
        (bare("0 INSERT 2 lost 10 0 20 0"), "block 'lost'"),
        (bare("0 TEXT 1 plate 10 0 20 0"), "no curves.*1 TEXT"),
        (bare("0 LINE 10 0 20 0 11 0 21 0"), "no size"),
        (bare("0 LINE 10 0 20 0 11 1 21 0"), "no closed outline"),
    ],
)
def test_refusals(sheet, text, says):
    sheet.path.write_text(text)
    with pytest.raises(InputError, match=rf"^[^:]*drawing0\.dxf: [^/]*{says}"):
        sheet.loops()


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_random_damage_is_refused_or_read(new_sheet, fmt):
    sheet, rng, refused = new_sheet("R12"), np.random.default_rng(0), 0
    sheet.document.blocks.new("hole").add_circle((0, 0), 1)
    sheet.space.add_blockref("hole", (2, 2))
    sheet.space.add_polyline2d([(0, 0, 0), (4, 0, 0.5), (4, 4, 0), (0, 4, 0)], format="xyb", close=True)
    content = sheet.save(fmt=fmt).path.read_bytes()
    for start in rng.integers(content.index(b"BLOCKS"), len(content), 25):
        sheet.path.write_bytes(content[:start] + rng.bytes(rng.integers(2)) + content[start + rng.integers(1, 9) :])
        try:
            assert sheet.area() > 0
        except InputError as error:
            refused += "\n" not in str(error)
    assert refused > 10


def test_blocks_that_hold_themselves_or_nest_too_deep(sheet):
    blocks = [sheet.document.blocks.new(f"b{k}") for k in range(limits.BLOCK_DEPTH + 1)]
    sheet.box(0, 0, 1, 1, blocks[0])
    for k, block in enumerate(blocks[1:]):
        block.add_blockref(f"b{k}", (0, 0))
    sheet.space.add_blockref(blocks[-2].name, (0, 0))
    assert sheet.area() == approx(1)
    sheet.space.add_blockref(blocks[-1].name, (0, 0))
    with pytest.raises(InputError, match="nested over 32 deep"):
        sheet.save().loops()
    blocks[-3].add_blockref(blocks[-2].name.upper(), (0, 0))
    with pytest.raises(InputError, match="'b31' holds itself"):
        sheet.save().loops()


def test_a_vast_array_is_refused_before_it_is_expanded(sheet):
    sheet.document.blocks.new("empty")
    sheet.document.blocks.new("row").add_blockref("empty", (0, 0)).grid((30_000, 1), (1, 1))
    sheet.space.add_blockref("row", (0, 0)).grid((1, 30_000), (1, 1))
    with pytest.raises(InputError, match="over 200,000 entities"):
        sheet.loops()


@pytest.mark.parametrize(
    ("name", "limit", "says"),
    [
        ("BYTES", 100, "larger than"),
        ("CURVES", 19, "19 curves"),
        ("CURVES", 99, "cross over"),
        ("NEIGHBOURS", 99, "pairs"),
    ],
)
def test_limits(sheet, monkeypatch, name, limit, says):
    monkeypatch.setattr(limits, f"DRAWING_{name}", limit)
    for k in range(10):
        sheet.lines((k, -1), (k, 10))
        sheet.lines((-1, k), (10, k))
    with pytest.raises(InputError, match=says):
        sheet.loops()


def test_a_drawing_is_read_once_until_it_is_edited(sheet, monkeypatch):
    reads, read = [], faces.document_of
    monkeypatch.setattr(faces, "document_of", lambda path: reads.append(path) or read(path))
    circle = sheet.space.add_circle((0, 0), 1)
    sheet.lines((0, -1), (0, 1))
    assert [sheet.area(at=(x, 0)) for x in (-0.5, 0.5)] == approx([pi / 2, pi / 2]) and len(reads) == 1
    circle.dxf.radius = 9
    assert sheet.save().area(at=(0.5, 0)) == approx(81 * pi) and len(reads) == 2


def test_a_sweep_notices_an_edit_and_a_result_outlives_its_drawing(sheet, tmp_path):
    circle = sheet.space.add_circle((0, 0), 1)
    disc = fe_cases.Poisson(regions=[{"dxf": {"file": sheet.save().path}}], boundaries=[{"on": "all", "value": 1}])
    before, result = fingerprint(disc, "fem", 1e-4), fe_cases.solve(disc)
    circle.dxf.radius = 2
    sheet.save()
    assert fingerprint(disc, "fem", 1e-4) != before
    assert fe_cases.solve(disc)["integral"].value == approx(4 * pi)
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    sheet.path.unlink()
    assert fe_cases.load_result(tmp_path)["integral"].value == approx(pi)
