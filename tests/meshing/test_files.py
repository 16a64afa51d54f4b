import math
from pathlib import Path

import meshio
import numpy as np
import pytest

import fe_cases
from fe_cases.meshing.session import gmsh_model

RING = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
core[] = Curve In BoundingBox{-1.1, -1.1, -1, 1.1, 1.1, 1};
Physical Curve("Core", 7) = {core[]}; Physical Curve("both", 8) = {Curve{:}}; Physical Surface("gap", 9) = {3};
Mesh.MeshSizeMax = 0.5;
"""
CAPACITANCE = 6 * math.pi / math.log(2)
GRID = np.array([[x, y, 0.0] for y in (0, 1) for x in (0, 1, 2)])


def coax(path, core="core"):
    walls = [{"on": "both", "value": 0}, {"on": core, "name": "core", "value": 1}]
    return fe_cases.Poisson(mesh=path, regions=[{"name": "gap", "coefficient": 3}], boundaries=walls)


def saved(tmp_path, **options):
    (tmp_path / "ring.geo").write_text(RING)
    with gmsh_model({f"Mesh.{name}": value for name, value in {"MeshSizeMax": 1, **options}.items()}) as gmsh:
        gmsh.merge(str(tmp_path / "ring.geo"))
        gmsh.model.mesh.generate(2)
        gmsh.write(str(tmp_path / "ring.msh"))
    return tmp_path / "ring.msh"


def test_a_script_gives_the_true_curves(tmp_path, covers):
    (tmp_path / "ring.geo").write_text(RING)
    covers(fe_cases.solve(coax(tmp_path / "ring.geo", 7), tolerance=1e-8)["flux.core"], CAPACITANCE, 3e-7)


@pytest.mark.parametrize(
    "options",
    [
        {"MshFileVersion": 2.2, "ElementOrder": 2},
        {"MshFileVersion": 2.2, "Binary": 1, "ElementOrder": 3},
        {"MshFileVersion": 4.1, "ElementOrder": 2, "RecombineAll": 1, "SaveAll": 1},
        {"MshFileVersion": 4.1, "Binary": 1, "ElementOrder": 2, "RecombineAll": 1, "RecombinationAlgorithm": 0},
    ],
)
def test_every_kind_of_gmsh_file(tmp_path, options):
    result = fe_cases.solve(coax(saved(tmp_path, **options)), tolerance=1e-4)
    assert result["flux.core"].value == pytest.approx(CAPACITANCE, rel=3e-4)  # the file's sides are not true arcs


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".mesh"])
def test_other_formats_with_mixed_cells(tmp_path, suffix, covers):
    cells = [("quad", [[0, 1, 4, 3]]), ("triangle", [[1, 2, 5], [1, 4, 5]])]
    meshio.write(tmp_path / f"bar{suffix}", meshio.Mesh(GRID, cells, cell_data={"part": [[1], [2, 2]]}))
    walls = [{"on": [[0, 0], [0, 1]], "value": 0}, {"on": [[2, 0], [2, 1]], "value": 1, "name": "end"}]
    problem = fe_cases.Poisson(
        mesh=tmp_path / f"bar{suffix}", regions=[{"name": 2, "coefficient": 3}], boundaries=walls
    )
    covers(fe_cases.solve(problem)["flux.end"], 0.75, 1e-9)


def test_a_piece_may_end_between_a_files_nodes(tmp_path, covers):
    meshio.write(tmp_path / "bar.vtu", meshio.Mesh(GRID, [("quad", [[0, 1, 4, 3], [1, 2, 5, 4]])]))
    walls = [{"on": [[0, 0], [0.7, 0]], "value": 0}, {"on": [[2, 0], [2, 1]], "value": 1}]
    drawn = fe_cases.solve(
        fe_cases.Poisson(regions=[{"rectangle": [[0, 0], [2, 1]]}], boundaries=walls), tolerance=1e-8
    )
    covers(
        fe_cases.solve(fe_cases.Poisson(mesh=tmp_path / "bar.vtu", boundaries=walls))["energy"],
        drawn["energy"].value,
        1e-6,
    )


def test_the_examples_mesh_is_its_scripts():
    example = fe_cases.load("poisson-mesh")
    script = example.replace({"mesh": Path(__file__).parents[2] / "meshes/busbar.geo"})
    assert fe_cases.solve(example)["flux.in"].value == pytest.approx(fe_cases.solve(script)["flux.in"].value, rel=1e-4)


@pytest.mark.parametrize("name", ["script.msh", "script.txt", "script"])
def test_only_a_geo_is_run_as_a_script(tmp_path, name):
    (tmp_path / name).write_text(f'Printf("ran") > "{tmp_path}/ran";\n{RING}')
    with pytest.raises(fe_cases.InputError, match="not a mesh"):
        fe_cases.solve(coax(tmp_path / name))
    assert not (tmp_path / "ran").exists()


def test_options_beside_a_mesh_are_not_run(tmp_path):
    (tmp_path / "ring.msh.opt").write_text(f'Printf("ran") > "{tmp_path}/ran";\n')
    assert fe_cases.solve(coax(saved(tmp_path)).replace({"fem.size": 9})).converged
    assert not (tmp_path / "ran").exists()


def test_bad_files_are_named(tmp_path):
    whole = saved(tmp_path).read_bytes()
    with pytest.raises(fe_cases.InputError, match=r"unknown name 'cor'.*Core"):
        fe_cases.solve(coax(tmp_path / "ring.msh", "cor"))
    for content, words in ((whole[:-300], "cut short"), (whole[:900] + whole[-300:], "cannot read")):
        (tmp_path / "ring.msh").write_bytes(content)
        with pytest.raises(fe_cases.InputError, match=f"ring.msh: .*{words}"):
            fe_cases.solve(coax(tmp_path / "ring.msh"))
    meshio.write(tmp_path / "roof.vtu", meshio.Mesh(GRID + GRID[:, :1] * [0, 0, 1], [("quad", [[0, 1, 4, 3]])]))
    with pytest.raises(fe_cases.InputError, match="not planar"):
        fe_cases.solve(coax(tmp_path / "roof.vtu"))
