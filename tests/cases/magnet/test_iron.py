"""Saturating iron, and the forces on it."""

import numpy as np
import pytest

import fe_cases
from fe_cases import Magnet
from fe_cases.cases.magnet import fem
from fe_cases.cases.magnet.steel import Steel, table_of
from fe_cases.core.method import Level

MU0 = 4e-7 * np.pi


def wire_in_ring(bh, current):
    regions = [{"circle": {"radius": 0.04}, "bh": bh}, {"circle": {"radius": 0.02}, "current": current}]
    return Magnet(regions=regions, probes=[[0.03, 0]], boundary={"circle": {"radius": 0.08}})


def test_currents_over_five_decades_meet_amperes_law(table):
    steel = Steel(table_of(str(table[0]), None))
    for current in 10.0 ** np.arange(6):
        result = fe_cases.solve(wire_in_ring(table[0], current), tolerance=1e-2)
        b, error = result["probe_field"].value[0][1], result["probe_field"].error[0][1]
        low, high = steel.at(np.array([b - error, b + error]))[0]
        assert low <= MU0 * current / (2 * np.pi * 0.03) <= high
        past = current / (2 * np.pi * 0.02) > table[1][-1]
        assert any("past the end of the B-H table" in warning for warning in result.warnings) == past


def test_newton_needs_no_tuning_in_a_gapped_core_over_five_decades(table):
    core = {"annulus": {"radii": [0.03, 0.06], "angles": [10, 350]}, "bh": table[0]}
    fields = []
    for current in 10.0 ** np.arange(1, 7):
        problem = Magnet(regions=[core, {"circle": {"radius": 0.01}, "current": current}], probes=[[0.045, 0]])
        fields.append(fem.solve(problem, Level(1e-4, degree=2, layers=2), None).values["probe_field"].value[0, 1])
    gain = fields / (MU0 * 10.0 ** np.arange(1, 7) / (2 * np.pi * 0.045))  # over the wire alone
    assert np.all((gain > 1) & (gain < 360 / 20))
    assert gain.max() > 12
    assert gain[-1] < 1.5


@pytest.mark.parametrize("method", ["fem", "fd", "dolfinx"])
def test_a_rod_meets_a_row_of_its_table(method, table, covers):
    path, strength, flux = table
    along = np.array([0.6, -0.8])
    background = along * (flux[-2] + MU0 * strength[-2]) / 2
    problem = Magnet(background=background, regions=[{"circle": {"radius": 2}, "bh": path}], probes=[[0.5, 1]])
    covers(fe_cases.solve(problem, method, 1e-3)["probe_field"], [flux[-2] * along], 2e-3)


def test_the_two_methods_agree_on_the_saturated_ring():
    problem = fe_cases.load("magnet-saturated", {"regions.0.name": "ring"})
    comparison = fe_cases.compare(problem, 1e-3)
    assert list(comparison.results) == ["fem", "fd", "dolfinx"]
    assert comparison.converged
    assert comparison.agree
    assert not any("stalled" in note for note in comparison.results["fd"].notes)


def actuator(shift=0.0, turn=0.0, currents=(4e5, -4e5), remanence=(0, 0), **iron):
    z = np.array([0.4 - 0.3j, 0.9 - 0.2j, 0.5 + 0.5j]) * np.exp(1j * turn) + shift
    regions = [
        {"name": "wedge", "polygon": np.column_stack([z.real, z.imag]), **iron},
        {"name": "drive", "circle": {"center": [0, 0.3], "radius": 0.15}, "current": currents[0]},
        {"name": "drive", "circle": {"center": [0, -0.3], "radius": 0.15}, "current": currents[1]},
        {"name": "drive", "circle": {"center": [-0.5, 0], "radius": 0.3}, "remanence": remanence},
    ]
    return Magnet(regions=regions)


def test_forces_and_torques_are_equal_and_opposite():
    result = fe_cases.solve(actuator(currents=(2e6, -5e5), remanence=(1, 0.5), bh="soft-steel"), tolerance=1e-4)
    for name in ("force", "torque"):
        wedge, drive = result[f"{name}.wedge"], result[f"{name}.drive"]
        assert np.all(np.abs(np.add(wedge.value, drive.value)) <= np.add(wedge.error, drive.error))
        assert np.max(wedge.error) <= 1e-4 * np.abs(wedge.value).max()


@pytest.mark.parametrize(
    ("keys", "sign"),
    [({"permeability": 300}, 1), ({"currents": (0, 0), "remanence": (1, 1), "bh": "soft-steel"}, -1)],
    ids=["coils feed the field", "a magnet does not"],
)
def test_force_and_torque_are_derivatives_of_the_energy(keys, sign):
    def solved(**moved):
        return fem.solve(actuator(**moved, **keys), Level(1e-7, degree=7, layers=10), None).values

    here, step = solved(), 4e-3
    for motion, pull in (("shift", here["force.wedge"].value[0]), ("turn", here["torque.wedge"].value)):
        ahead, behind = (solved(**{motion: s})["energy"].value for s in (step, -step))
        assert sign * (ahead - behind) / (2 * step) == pytest.approx(pull, rel=1e-3)
