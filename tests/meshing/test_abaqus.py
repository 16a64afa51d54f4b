"""Abaqus input files, flat and as Abaqus/CAE writes them."""

import pytest

from fe_cases import InputError, Poisson, solve

NODES = "*Node, nset=all\n1, 0., 0.\n2, 1., 0.\n3, 3., 0.\n4, 0., 1.\n5, 1., 1.\n6, 3.D0, 1.\n"
FLAT = """*Heading
A wall, k=0.5
{nodes}*Element, type={triangle}
1, 1, 2, 5
2, 1, 5, 4
** a comment
*Element, type={quadrilateral}
10, 2, 3,
6, 5
*Surface, name=Skin
Wool,
*Elset, elset=Brick, generate
1, 2
*Elset, elset=Wool
10,
*Nset, nset=Cold, generate
1, 4, 3
*Surface, type=ELEMENT, name=Hot
wool, S2
*Surface, type=SEGMENTS, name=Die
START, 0., 0.
"""
SQUARE = """*Part, name={name}
*Node
1, 0., 0.\n2, 1., 0.\n3, 1., 1.\n4, 0., 1.
*Element, type=DC2D4
1, 1, 2, 3, 4
*Nset, nset=Set-1, generate
1, 4, 1
*Elset, elset=Set-1
1,
*End Part
"""
ASSEMBLY = """*Assembly, name=Assembly
*Instance, name=A-1, part=A
*End Instance
*Instance, name=B-1, part={second}
5., 0., 0.
5., 0., 0., 5., 0., 1., 90.
*End Instance
*Nset, nset={ends}, instance=A-1
1, 4
*Elset, elset={ends}, instance=A-1
1,
*Nset, nset={ends}
B-1.3, B-1.4
*End Assembly
"""


@pytest.fixture
def deck(tmp_path):
    def write(text, name="model.inp"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def flat(triangle="DC2D3", quadrilateral="DC2D4", nodes=NODES):
    return FLAT.format(nodes=nodes, triangle=triangle, quadrilateral=quadrilateral)


def assembled(second="A", ends="Ends"):
    return SQUARE.format(name="A") + SQUARE.format(name="B") + ASSEMBLY.format(second=second, ends=ends)


@pytest.mark.parametrize("kinds", [("DC2D3", "DC2D4"), ("CPS3", "CPE4RT"), ("DCAX3", "CAX4R")])
def test_sets_and_surfaces_over_two_blocks(deck, is_the_wall, kinds):
    warnings = is_the_wall(deck(flat(*kinds))).warnings
    assert ["axisymmetric" in warning for warning in warnings] == [True] * sum("AX" in kind for kind in kinds)


def test_included_nodes_in_a_system_of_their_own(deck, is_the_wall):
    deck("1, 0, 0\n2, 0, -1\n3, 0, -3\n4, 1, 0\n5, 1, -1\n6, 1, -3\n", "nodes.txt")
    path = deck(flat(nodes="*System\n7, 0, 0, 7, 2, 0\n*Node\n*Include, input=nodes.txt\n"))
    is_the_wall(path, cold=[[7, 0], [7, 1]])


def test_a_set_of_every_node_leaves_all_to_mean_the_outer_sides(deck, area):
    result = area(deck(flat()), regions=[{"name": "all", "source": 1}])
    assert result["integral"].value == pytest.approx(3 + 3 * 0.2633 / 4, abs=1e-3)  # Saint-Venant's J = 0.2633 a b^3


def test_a_surface_with_no_face_is_the_free_sides(deck, covers):
    walls = [{"on": "Skin", "flux": 1}, {"on": "Cold", "value": 0}]
    covers(solve(Poisson(mesh=deck(flat()), boundaries=walls), tolerance=1e-3)["flux.Skin"], 2 + 1 + 2, 1e-9)


def test_instances_are_moved_and_turned(deck, area, covers):
    # The second square lies from x = 4 to 5, and is held at x = 4. With the source x, u' = (25 - x^2) / 2 in it.
    result = area(deck(assembled()), on="Ends", regions=[{"name": "Set-1", "source": "x"}])
    covers(result["flux.Ends"], -(1 / 2 + 9 / 2), 1e-9)
    covers(result["maximum"], 1 + 25 / 2 - (5**3 - 4**3) / 6, 1e-3)


@pytest.mark.parametrize("name", ["B-1.Set-1", "b-1"])
def test_one_instance_by_its_name(deck, area, covers, name):
    result = area(deck(assembled("B", "Set-1")), on="Assembly.Set-1", regions=[{"name": name, "source": "x"}])
    covers(result["flux.Assembly.Set-1"], -9 / 2, 1e-9)


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (assembled("B"), {"regions": [{"name": "set-1"}]}, "write 'A-1.Set-1' or 'B-1.Set-1'"),
        (assembled(ends="Set-1"), {"on": "Set-1"}, "'Assembly.Set-1'"),
        (assembled("C"), {}, "names no part"),
        (assembled().partition("*End Instance")[0], {}, "cut short"),
        (flat(), {"on": "Die"}, "'Die' is a surface, at line 27 .* give it as a node set"),
        (flat() + "*Nset, nset=Tip\n3\n", {"on": "Tip"}, r"\(3, 0\) .* a single node"),
        (flat() + "*Nset, nset=Cut\n2, 6\n", {"on": "Cut"}, "on no side"),
        (flat() + "*Elset, elset=Both\nBrick, Foam\n", {}, "the set Foam is not defined"),
        (flat(quadrilateral="C3D4"), {}, "it has volumes"),
    ],
    ids=range(9),
)
def test_faults_are_named(deck, area, text, keys, words):
    with pytest.raises(InputError, match=words):
        area(deck(text), **keys)
