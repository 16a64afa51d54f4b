"""The picture of a model says what the model is."""

import math

import numpy as np
import pytest

import fe_cases
from fe_cases.core.arrays import cross, norm


def picture_of(problem):
    return fe_cases.preview(problem).page.figures()["model"]


def size_of(area):
    return sum(cross(loop, np.roll(loop, -1, axis=0)).sum() for loop in area.loops) / 2


def lengths(picture):
    return {border.caption: norm(np.diff(border.curves, axis=1)).sum() for border in picture.borders}


def test_the_motors_currents_and_magnets_are_where_they_belong():
    picture = picture_of(fe_cases.load("magnet-motor", {"parameters.angle": 10}))
    magnets = [area for area in picture.areas if area.fill.direction is not None]
    for n, magnet in enumerate(magnets):
        along = np.array([f(math.radians(10 + 36 * n)) for f in (math.cos, math.sin)])
        assert magnet.name == "rotor" and magnet.fill.direction == pytest.approx(1.2 * (-1) ** n * along)
        assert 24 < norm(magnet.places[0]) < 27 and magnet.places[0] @ along > 23
        assert size_of(magnet) == pytest.approx(0.084 * math.pi * (27**2 - 24**2), rel=1e-3)
    coils = [area for area in picture.areas if area.fill.current]
    assert len(magnets) == 10 and [coil.name for coil in coils] == ["regions.2"] * 6 + ["regions.3"] * 6
    assert coils[0].fill.current == pytest.approx(600 * math.cos(0.4)) and 31 < coils[0].places[0][0] < 42.5
    assert picture.png().startswith(b"\x89PNG")


def test_conditions_cover_their_edges_and_the_rest_is_insulated():
    problem = fe_cases.Poisson(
        parameters={"q": 2},
        regions=[
            {"name": "$plate", "rectangle": [[0, 0], [4, 2]], "source": "q * x"},
            {"name": "bore", "circle": {"center": [1, 1], "radius": 0.5}, "hole": True},
        ],
        boundaries=[{"on": "bore", "value": 1}, {"on": [[4, 0], [4, 2]], "flux": -3, "name": "end"}],
    )
    picture = picture_of(problem)
    (plate,) = picture.areas
    assert (plate.name, plate.fill.material) == ("$plate", "coefficient 1, source q * x")
    assert size_of(plate) == pytest.approx(8 - math.pi / 4, rel=1e-3)
    assert lengths(picture) == pytest.approx({"insulated": 10, "bore: u = 1": math.pi, "end: flux = -3": 2}, rel=1e-3)
    assert picture.png()


def test_a_custom_model_is_drawn_without_its_function():
    def model(level):
        raise AssertionError("it is not to be solved")

    regions = [{"name": "plate", "rectangle": [[0, 0], [2, 1]]}]
    shown = fe_cases.preview(fe_cases.Custom(model, regions=regions, edges={"floor": [[0, 0], [2, 0]]}))
    assert lengths(shown.page.figures()["model"]) == pytest.approx({"edge with no name": 4, "floor": 2})
    assert "<img" in shown._repr_html_()


@pytest.mark.parametrize(
    ("example", "material", "edge"),
    [
        ("duct-free-side", "source 1", "left: flux = 0"),
        ("cavity-stokes", "Reynolds number 0", "top: slides along x at 1"),
        ("generator", "B = 1", "vanes: insulating"),
        ("airfoil-cylinder", "", "body 0"),
        ("poisson-mesh", "coefficient 5.8e+07", "in: u = 1"),
    ],
)
def test_every_meshed_case_has_a_picture(example, material, edge):
    picture = picture_of(fe_cases.load(example))
    assert material in [area.fill.material for area in picture.areas] and edge in lengths(picture)
