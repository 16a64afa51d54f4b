"""A model that is turned and then rounded, as people type it, is the model that was meant."""

import math

import numpy as np
import pytest

import fe_cases
from fe_cases import Airfoil, Magnet, Poisson

DECIMALS = range(3, 13)


class Typist:
    """Turns points about the origin by a random angle, moves them, and rounds them."""

    def __init__(self, seed, decimals):
        random = np.random.default_rng([seed, decimals])
        self.degrees, self.shift = random.uniform(-180, 180), complex(*random.uniform(-2, 2, 2))
        self.decimals, self.last_place = decimals, 10.0**-decimals

    def point(self, x, y):
        z = complex(x, y) * np.exp(1j * math.radians(self.degrees)) + self.shift
        return [round(float(z.real), self.decimals), round(float(z.imag), self.decimals)]

    def points(self, *points):
        return [self.point(*point) for point in points]

    def box(self, x0, y0, x1, y1):
        return self.points((x0, y0), (x1, y0), (x1, y1), (x0, y1))


def upright():
    typist = Typist(0, 15)
    typist.degrees, typist.shift = 0, 0
    return typist


def wall(typed):
    """Three layers in series, of tiles whose corners lie on their neighbours' sides. The slit runs with the flux."""
    return Poisson(
        regions=[
            {"polygon": typed.box(0, 0, 1, 1)},
            {"polygon": typed.box(1, 0, 1.5, 0.3), "coefficient": 5},
            {"polygon": typed.box(1, 0.3, 1.5, 1), "coefficient": 5},
            {"polygon": typed.box(1.5, 0, 2, 0.6), "coefficient": 2},
            {"polygon": typed.box(1.5, 0.6, 2, 1), "coefficient": 2},
        ],
        slits=[{"line": typed.points((0.4, 0.8), (1, 0.8))}],
        boundaries=[
            {"on": typed.points((0, 0), (0, 0.45)), "value": 0},
            {"on": typed.points((0, 0.45), (0, 1)), "value": 0},
            {"on": typed.points((2, 0), (2, 1)), "value": 1, "name": "hot"},
        ],
        probes=typed.points((0.5, 0), (1.25, 1)),
        quantities=["flux.hot", "probe_value"],
    )


def core(typed):
    """A closed core of three bars, round a wire. The least gap between them would lower its field."""
    iron = [
        typed.box(-1, -1, 1, -0.5),
        typed.points((-0.8, -0.5), (-0.4, -0.5), (-0.4, 0.5), (0.4, 0.5), (0.4, 0.9), (-0.8, 0.9)),
        typed.box(0.4, -0.5, 0.8, 1),
    ]
    return Magnet(
        regions=[
            *({"polygon": bar, "permeability": 1e5} for bar in iron),
            {"circle": {"center": typed.point(0, 0), "radius": 0.2}, "current": 10},
        ],
        probes=[typed.point(0, 0.7)],
        quantities="probe_field",
    )


def kite(typed):
    """It has points in the middle of its sides, and a probe on one of them."""
    outline = typed.points((2, 0), (1.3, 0.15), (0.6, 0.3), (0, 0), (0.6, -0.2), (1.65, -0.05))
    return Airfoil(
        bodies=[{"polygon": outline, "circulation": 0.5}],
        alpha=typed.degrees + 5,
        probes=[typed.point(0.95, 0.225)],
        quantities="probe_speed",
    )


def check_wall(seed, decimals):
    typed = Typist(seed, decimals)
    result, flux = fe_cases.solve(wall(typed), tolerance=1e-6), 1 / (1 + 0.5 / 5 + 0.5 / 2)
    for name, truth in (("flux.hot", flux), ("probe_value", [0.5 * flux, 1.05 * flux])):
        # Rounding changes each length by a unit of the last place, and the answer by as much.
        assert np.all(
            np.abs(np.subtract(result[name].value, truth)) <= np.add(result[name].error, 3 * typed.last_place)
        )


def check_alike(model, name, reference, seed, decimals, thinnest):
    """Rounding changes the answer by about the share that it changes the `thinnest` part."""
    typed = Typist(seed, decimals)
    found = fe_cases.solve(model(typed), tolerance=1e-4)[name]
    size, expected = np.linalg.norm(found.value), np.linalg.norm(reference.value)
    errors = np.linalg.norm(found.error) + np.linalg.norm(reference.error)
    assert abs(size - expected) <= errors + 2 * expected * typed.last_place / thinnest


@pytest.mark.parametrize("decimals", DECIMALS)
@pytest.mark.parametrize("seed", range(3))
def test_a_turned_wall_conducts_as_its_layers_in_series(seed, decimals):
    check_wall(seed, decimals)


def test_a_turned_core_has_the_field_of_the_upright_one():
    reference = fe_cases.solve(core(upright()), tolerance=1e-4)["probe_field"]
    for decimals in DECIMALS:
        check_alike(core, "probe_field", reference, 0, decimals, thinnest=0.4)


def test_a_turned_body_has_the_flow_of_the_upright_one():
    reference = fe_cases.solve(kite(upright()), tolerance=1e-4)["probe_speed"]
    for decimals in DECIMALS:
        check_alike(kite, "probe_speed", reference, 0, decimals, thinnest=0.35)


def two_blocks(typed, gap, **keys):
    """Between two electrodes, with a gap between them that no current can cross."""
    return Poisson(
        regions=[{"polygon": typed.box(0, 0, 1, 1)}, {"polygon": typed.box(1 + gap, 0, 2, 1)}],
        boundaries=[
            {"on": typed.points((0, 0), (0, 1)), "value": 0},
            {"on": typed.points((2, 0), (2, 1)), "value": 1, "name": "in"},
        ],
        quantities="flux.in",
        **keys,
    )


@pytest.mark.parametrize(("typed", "gap"), [(upright(), 1e-3), (upright(), 1e-6), (Typist(0, 6), 1e-4)])
def test_a_gap_that_rounding_cannot_explain_is_kept(typed, gap):
    assert abs(fe_cases.solve(two_blocks(typed, gap))["flux.in"].value) < 1e-9


def test_snap_closes_a_wider_gap_and_says_so():
    result = fe_cases.solve(two_blocks(upright(), 1e-4, snap=2e-4))
    assert result["flux.in"].value == pytest.approx(0.5, abs=1e-4)
    assert any("joined" in warning and "snap" in warning for warning in result.warnings)


def test_snap_of_zero_keeps_the_slivers_of_rounding():
    def flux(**keys):
        blocks = [[[0, 0], [3, 1], [0, 1]], [[1, 0.333], [2, 0.666], [2, 0], [1, 0]]]
        ends = [{"on": [[0, 1], [3, 1]], "value": 1, "name": "in"}, {"on": [[1, 0], [2, 0]], "value": 0}]
        problem = Poisson(regions=[{"polygon": b} for b in blocks], boundaries=ends, quantities="flux.in", **keys)
        return fe_cases.solve(problem, tolerance=1e-3)["flux.in"].value

    assert abs(flux(snap=0)) < 1e-9
    assert flux(snap=1e-3) > 1


@pytest.mark.parametrize("decimals", [3, 6, 9])
def test_a_probe_typed_onto_a_rim_is_on_it(decimals):
    """u = x y in a disc. About half of these points lie outside it."""
    angles = np.random.default_rng(decimals).uniform(0, 2 * math.pi, 8)
    probes = np.round(np.column_stack([np.cos(angles), np.sin(angles)]), decimals)
    assert (np.hypot(*probes.T) > 1).any()
    disc = Poisson(
        regions=[{"circle": {"radius": 1}}],
        boundaries=[{"on": "all", "value": "x * y"}],
        probes=probes.tolist(),
        quantities="probe_value",
    )
    found = fe_cases.solve(disc, tolerance=1e-8)["probe_value"]
    assert np.all(np.abs(found.value - np.sin(2 * angles) / 2) <= np.add(found.error, 10.0**-decimals))


def test_a_probe_clearly_outside_a_rim_is_refused():
    disc = Poisson(
        regions=[{"circle": {"radius": 1}}], boundaries=[{"on": "all", "value": 0}], probes=[[0.7072, 0.7072]]
    )
    with pytest.raises(fe_cases.InputError, match="outside the domain"):
        fe_cases.solve(disc)
