import pytest

import fe_cases
from fe_cases.meshing.session import gmsh_model

WALL = """
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 2, 1};
BooleanFragments{ Surface{1, 2}; Delete; }{}
Physical Surface("brick", 1) = {1}; Physical Surface("wool", 2) = {2};
Physical Curve("cold", 11) = Curve In BoundingBox{-0.1, -0.1, -1, 0.1, 1.1, 1};
Physical Curve("hot", 12) = Curve In BoundingBox{2.9, -0.1, -1, 3.1, 1.1, 1};
Transfinite Curve{:} = 3;
"""


@pytest.fixture
def is_the_wall(covers):
    """Assert that a file holds a wall of height 1, with a layer of thickness 1 and then `wool` of thickness 2."""

    def check(path, wool="wool", cold="cold", hot="hot", **keys):
        walls = [{"on": cold, "value": 0}, {"on": hot, "value": 1, "name": "in"}]
        regions = [{"name": wool, "coefficient": 0.5}]
        result = fe_cases.solve(fe_cases.Poisson(mesh=path, regions=regions, boundaries=walls, **keys), tolerance=1e-3)
        covers(result["flux.in"], 1 / (1 / 1 + 2 / 0.5), 1e-9)
        return result

    return check


@pytest.fixture
def by_gmsh(tmp_path):
    """Save the mesh of a script as gmsh does, in the format of the name's suffix."""

    def save(name, script=WALL, **options):
        (tmp_path / "source.geo").write_text(script)
        with gmsh_model({f"Mesh.{key}": value for key, value in options.items()}) as gmsh:
            gmsh.merge(str(tmp_path / "source.geo"))
            gmsh.model.mesh.generate(2)
            gmsh.write(str(tmp_path / name))
        return tmp_path / name

    return save


@pytest.fixture
def area():
    """The result for u = 1 on the edges, whose integral is the area."""

    def solve(path, on="all", **keys):
        return fe_cases.solve(fe_cases.Poisson(mesh=path, boundaries=[{"on": on, "value": 1}], **keys), tolerance=1e-3)

    return solve
