"""The groups and the curved sides of each format, as gmsh and meshio write it."""

import meshio
import numpy as np
import pytest

from fe_cases import InputError

QUADS = {"RecombineAll": 1, "RecombinationAlgorithm": 0}
NUMBERS = {"wool": 2, "cold": 11, "hot": 12}
ARCH = """
Point(1) = {0, 0, 0}; Point(2) = {1, -1, 0}; Point(3) = {2, 0, 0}; Point(4) = {2, -1, 0}; Point(5) = {0, -1, 0};
Circle(1) = {1, 2, 3}; Line(2) = {3, 4}; Line(3) = {4, 5}; Line(4) = {5, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Transfinite Curve{:} = 2; Transfinite Surface{1};
"""
POINTS = np.array([[x, y, 0.0] for y in (0, 1) for x in (0, 1, 3)])
CELLS = [("quad", [[0, 1, 4, 3], [1, 2, 5, 4]]), ("line", [[0, 3], [2, 5]])]
GROUPS = [[1, 2], [11, 12]]
SU2 = """NDIME= 2
NELEM= 2 % cells
9 0 1 4 3 0
9 1 2 5 4 1
NPOIN= 6
0 0 0\n1 0 1\n3 0 2\n0 1 3\n1 1 4\n3 1 5
NMARK= 2
MARKER_TAG= inlet
MARKER_ELEMS= 1
3 0 3
MARKER_TAG= outlet
MARKER_ELEMS= 1
3 2 5
"""


@pytest.mark.parametrize(
    ("name", "options", "names"),
    [
        ("wall.msh", {"MshFileVersion": 2.2}, {}),
        ("wall.msh", {"MshFileVersion": 2.2, "Binary": 1, "ElementOrder": 2, **QUADS}, {}),
        ("wall.msh", {"MshFileVersion": 2.2, "SaveParametric": 1}, NUMBERS),
        ("wall.msh", {"MshFileVersion": 4.1, "ElementOrder": 3}, {}),
        ("wall.msh", {"MshFileVersion": 4.1, "Binary": 1, **QUADS}, NUMBERS),
        ("wall.inp", {"ElementOrder": 2, "SaveGroupsOfNodes": 1}, {}),
        ("wall.mesh", {"SaveElementTagType": 2}, NUMBERS),
        ("wall.mesh", {"SaveElementTagType": 2, "ElementOrder": 2, **QUADS}, NUMBERS),
        ("wall.vtk", {"ElementOrder": 2}, NUMBERS),
    ],
)
def test_groups_as_gmsh_saves_them(by_gmsh, is_the_wall, name, options, names):
    path = by_gmsh(name, **options)
    if not options.get("Binary"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert not is_the_wall(path, **names).warnings


def test_the_families_of_a_med_file(is_the_wall, tmp_path):
    """Written by meshio, since not every build of gmsh has the format."""
    mesh = meshio.Mesh(POINTS, CELLS, cell_data={"cell_tags": [-np.array(own) for own in GROUPS]})
    mesh.cell_tags = {-1: ["brick", "wall"], -2: ["wool", "wall"], -11: ["cold"], -12: ["hot"]}
    mesh.write(tmp_path / "wall.med")
    assert not is_the_wall(tmp_path / "wall.med").warnings


@pytest.mark.parametrize("cells", [{}, QUADS], ids=["triangles", "quadrilaterals"])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("arch.msh", {"MshFileVersion": 2.2, "ElementOrder": 7}),
        ("arch.msh", {"MshFileVersion": 2.2, "ElementOrder": 4, "SecondOrderIncomplete": 1, "Binary": 1}),
        ("arch.inp", {"ElementOrder": 2, "SecondOrderIncomplete": 1}),
        ("arch.mesh", {"ElementOrder": 2}),
        ("arch.mesh", {"ElementOrder": 3}),
    ],
)
def test_curved_sides_stay_curved(by_gmsh, area, name, options, cells):
    # The file's side is the polynomial through evenly spaced points of the arc. gmsh places them to about 1e-9.
    t = np.linspace(-1, 1, (order := options["ElementOrder"]) + 1)
    x, y = (np.polynomial.Polynomial.fit(t, 2**0.5 * part(t * np.pi / 4), order) for part in (np.sin, np.cos))
    under = (y * x.deriv()).integ()
    result = area(by_gmsh(name, ARCH, **options, **cells))
    assert result["integral"].value == pytest.approx(under(1) - under(-1), abs=1e-7)


@pytest.mark.parametrize("binary", [False, True])
def test_groups_that_share_one_entity_stay_apart(tmp_path, is_the_wall, binary):
    data = {"gmsh:physical": GROUPS, "gmsh:geometrical": [[0, 0], [0, 0]]}
    titles = {"wool": [2, 2], "cold": [11, 1], "11": [12, 1]}
    meshio.gmsh.write(tmp_path / "wall.msh", meshio.Mesh(POINTS, CELLS, {}, data, titles), "2.2", binary)
    is_the_wall(tmp_path / "wall.msh", hot="11")


@pytest.mark.parametrize("suffix", [".vtu", ".xdmf"])
def test_a_choice_of_arrays_is_told_and_can_be_made(tmp_path, is_the_wall, suffix):
    path, data = tmp_path / f"wall{suffix}", {"a_rank": [[2, 1], [12, 11]], "material": GROUPS}
    meshio.write(path, meshio.Mesh(POINTS, CELLS, cell_data=data))
    guessed = is_the_wall(path, wool=1, cold=12, hot=11)
    assert "array 'a_rank'; to take 'material' instead, name it in mesh_groups" in guessed.warnings[0]
    chosen = is_the_wall(path, **NUMBERS, mesh_groups="material")
    assert not chosen.warnings
    assert "'material'" in chosen.notes[0]
    with pytest.raises(InputError, match="did you mean 'material'"):
        is_the_wall(path, mesh_groups="materials")


def test_all_reaches_a_mesh_with_no_groups(tmp_path, area, covers):
    meshio.write(tmp_path / "bar.vtu", meshio.Mesh(POINTS, CELLS[:1]))
    result = area(tmp_path / "bar.vtu", on=[[0, 0], [0, 1]], regions=[{"name": "all", "source": 1}])
    covers(result["integral"], 3 + 3**3 / 3, 1e-9)


def test_medit_in_free_format_with_keywords_of_freefem(tmp_path, is_the_wall):
    (tmp_path / "wall.mesh").write_text("""MeshVersionFormatted 0 Dimension 2
    Identifier "G=wall.gmsh;1, Date: 1/2/3" # a comment
    Vertices 6  0 0 0  1 0 0  3e0 0 0  0 1 0  1 1 0  3 1 0
    Edges 2  1 4 11  3 6 12  Corners 1 1
    Quadrilaterals 2  1 2 5 4 1  2 3 6 5 2  Tetrahedra 0
    End""")
    assert not is_the_wall(tmp_path / "wall.mesh", **NUMBERS).warnings


@pytest.mark.parametrize("on", ["outlet", 2])
def test_su2_markers_by_name_and_by_place(tmp_path, area, covers, on):
    (tmp_path / "bar.su2").write_text(SU2)
    result = area(tmp_path / "bar.su2", on=on, regions=[{"name": "all", "source": "x"}])
    covers(result["integral"], 3 + (3**4 - 3**4 / 4) / 6, 1e-9)


@pytest.mark.parametrize(
    ("name", "options", "keep", "words"),
    [
        ("wall.msh", {"MshFileVersion": 2.2}, 0.9, "cut short"),
        ("wall.mesh", {}, 0.95, "Triangles should have .* cut short"),
        ("wall.su2", {}, 0.96, "cut short"),
        ("wall.vtk", {}, 0.97, "VTK cannot read it"),
        ("wall.su2", {"ElementOrder": 3, **QUADS}, 1, "more nodes than corners|not supported"),
        ("wall.inp", {"ElementOrder": 3}, 1, r"\*ELEMENT at line \d+ of wall.inp: element \d+ should have 2 nodes"),
        ("wall.inp", {}, 0, "empty"),
        ("wall.msh", {"MshFileVersion": 1}, 1, "format 2.2 or 4.1"),
    ],
)
def test_a_failure_gives_its_reason(by_gmsh, area, name, options, keep, words):
    path = by_gmsh(name, **options)
    path.write_bytes((whole := path.read_bytes())[: round(keep * len(whole))])
    with pytest.raises(InputError, match=f"{name}: .*({words})"):
        area(path)
