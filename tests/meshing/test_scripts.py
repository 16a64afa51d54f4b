"""A .geo means what the mesh that gmsh saves from it means, with its true curves."""

import math
from decimal import Decimal

import pytest

import fe_cases
from fe_cases import InputError

CAD = 'SetFactory("OpenCASCADE");\n'
SQUARE = """
Point(1) = {0, 0, 0, 1}; Point(2) = {1, 0, 0, 1}; Point(3) = {1, 1, 0, 1}; Point(4) = {0, 1, 0, 1};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {4, 1};
Curve Loop(1) = {1, 2, -3, 4}; Plane Surface(1) = {1};
"""
BESIDE = """
Point(5) = {2, 0, 0, 1}; Point(6) = {2, 1, 0, 1}; Line(5) = {2, 5}; Line(6) = {5, 6}; Line(7) = {6, 3};
Curve Loop(2) = {5, 6, 7, -2}; Plane Surface(2) = {2};
"""
DOUBLED = "Dilate{{0, 0, 0}, 2}{ Surface{1}; }\n"
ARCH = """
Point(1) = {0, 0, 0, 1}; Point(2) = {0.3, 2, 0, 1}; Point(3) = {1, 1, 0, 1}; Point(4) = {2, 0, 0, 1};
%s Line(2) = {4, 1}; Curve Loop(1) = {1, 2}; Plane Surface(1) = {1};
"""
ELLIPSE = """
Point(9) = {0, 0, 0}; Point(1) = {8, 0, 0}; Point(2) = {0, 1, 0}; Point(3) = {-8, 0, 0}; Point(4) = {0, -1, 0};
For i In {1:4}
  Ellipse(i) = {i, 9, 1, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
"""
TUBE = """
Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.99}; Rotate{{0, 0, 1}, {0, 0, 0}, 0.3}{ Surface{2}; }
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
"""


@pytest.fixture
def script(tmp_path):
    def write(text, name="model.geo", encoding="utf-8"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def _tube(inner):
    a = Decimal(inner)  # in floats, the two terms would cancel to a few digits
    return math.pi / 8 * float(1 - a**4 + (1 - a * a) ** 2 / a.ln())


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        (ELLIPSE + "Transfinite Curve{:} = 4; Transfinite Surface{1}; Recombine Surface{1};\n", math.pi * 128 / 65),
        (CAD + "Disk(1) = {0, 0, 0, 8000, 1000}; Mesh.ScalingFactor = 0.001;\n", math.pi * 128 / 65),
        (CAD + TUBE, _tube(0.99)),
    ],
    ids=["transfinite ellipse", "scaled ellipse", "thin tube"],
)
def test_torsion_of_curved_sections(script, covers, text, truth):
    keys = {"regions": [{"name": "all", "source": 1}], "boundaries": [{"on": "all", "value": 0}]}
    covers(fe_cases.solve(fe_cases.Poisson(mesh=script(text), **keys), tolerance=1e-7)["integral"], truth, 1e-7 * truth)


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        (ARCH % "Line(1) = {1:4};", 1.85),
        (ARCH % "Bezier(1) = {1:4};", 1.455),
        (CAD + ARCH % "BSpline(1) = {1:4};", 1.455),
        (SQUARE + "Mesh 2;\n" + BESIDE, 2),
        (SQUARE + "If (1)\n  Mesh 2; Exit;\nEndIf\n" + DOUBLED, 1),
    ],
    ids=["polyline", "Bezier curve", "B-spline", "drawn after Mesh", "Exit"],
)
def test_areas(script, area, covers, text, truth):
    covers(area(script(text))["integral"], truth, 1e-9)


@pytest.mark.parametrize("kernel", ["", CAD], ids=["built-in", "OpenCASCADE"])
def test_groups_are_those_of_the_saved_mesh(script, covers, kernel):
    groups = """
    Physical Surface("plate") = {1};
    Physical Curve("2", 1) = {-3}; Physical Curve("floor", 2) = {1};
    """
    walls = [{"on": "floor", "value": 0}, {"on": "2", "value": 1}]
    result = fe_cases.solve(fe_cases.Poisson(mesh=script(kernel + SQUARE + BESIDE + groups), boundaries=walls))
    covers(result["flux.2"], 1, 1e-9)
    assert "no physical group are left out" in result.warnings[0]


def test_an_embedded_line_holds_a_value_on_both_sides(script, covers):
    text = """
    Rectangle(1) = {0, 0, 0, 3, 1}; Point(8) = {1, 0, 0}; Point(9) = {1, 1, 0}; Line(9) = {8, 9};
    BooleanFragments{ Surface{1}; Delete; }{ Curve{9}; Delete; }
    Physical Curve("grid") = Curve In BoundingBox{0.9, -0.1, -1, 1.1, 1.1, 1}; Mesh.MeshSizeMin = 1;
    """
    walls = [{"on": [[x, 0], [x, 1]], "value": 0} for x in (0, 3)] + [{"on": "grid", "value": 1}]
    result = fe_cases.solve(fe_cases.Poisson(mesh=script(CAD + text + "\n"), boundaries=walls))
    covers(result["flux.grid"], 1 + 1 / 2, 1e-9)


@pytest.mark.parametrize(
    "main",
    [
        'Include "parts/exits.geo";\n' + DOUBLED,
        'Include StrCat(CurrentDirectory, "parts/square.geo");\nExit;\n',
        'Include Sprintf("parts/square.geo");\nExit;\n',
    ],
    ids=["Exit in the included file", "CurrentDirectory", "Sprintf"],
)
def test_includes_are_found_beside_a_script_that_exits(script, area, covers, main):
    script(SQUARE, "parts/square.geo")
    script('Include "square.geo";\nExit;\n', "parts/exits.geo")
    covers(area(script(main))["integral"], 1, 1e-9)


def test_a_last_line_with_no_line_end_is_run_whole(script, area, covers):
    result = area(script(SQUARE + "size = 1; " + DOUBLED.strip()))
    covers(result["integral"], 4, 1e-9)
    assert "add a line end" in result.warnings[0]


def test_a_script_from_windows(script, area, covers):
    text = SQUARE + 'Physical Curve("außen") = {1:4}; // the last line'
    result = area(script(text.replace("\n", "\r\n"), encoding="cp1252"), on="außen")
    covers(result["integral"], 1, 1e-9)
    assert not result.warnings


def test_a_curve_that_gmsh_skips_is_reported(script, area):
    assert "unknown curve 77" in area(script(SQUARE + 'Physical Curve("wall") = {1, 77};\n'), on="wall").warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Line(9) = {1, ;\nExit;\n", r"'model.geo', line 5: syntax error"),
        (BESIDE.replace("{2, 0, 0, 1}", "{2, 2, 0, 1}").replace("{2, 1,", "{2, -1,"), r"crosses itself at \(1.25, 0.5"),
        ('Physical Point("wall") = {1};\n', "'wall' is a group of points"),
        ("größe = 1;\n", "line 5: "),
    ],
    ids=["syntax", "crossing", "point", "letter"],
)
def test_faults_are_named(script, area, text, words):
    with pytest.raises(InputError, match=words):
        area(script(SQUARE + text), on="wall")


def test_the_given_name_makes_a_script_and_it_is_announced(script, area, tmp_path, capsys):
    (tmp_path / "link.geo").symlink_to(script(SQUARE, "blob"))
    (tmp_path / "link.msh").symlink_to(script(f'Printf("ran") > "{tmp_path}/ran";\n{SQUARE}'))
    assert "link.geo is run as a gmsh script" in area(tmp_path / "link.geo").notes[0]
    assert "link.geo is run as a gmsh script" in capsys.readouterr().err
    with pytest.raises(InputError, match="not a mesh"):
        area(tmp_path / "link.msh")
    assert not (tmp_path / "ran").exists()


def test_a_script_is_announced_by_the_mesh_command_even_if_it_fails(script, cli):
    script("Line(1) = ;\n")
    script('case = "poisson"\nmesh = "model.geo"\nboundaries = [{ on = "all", value = 0 }]\n', "case.toml")
    done = cli("mesh", "case.toml", "--json")
    assert done.returncode == 2
    assert "is run as a gmsh script" in done.stderr
