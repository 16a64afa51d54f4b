import numpy as np
import pytest
from scipy.integrate import quad

from fe_cases.cases.magnet.steel import Steel, table_of

MU0 = 4e-7 * np.pi


def test_the_curve_rises_through_its_rows_and_goes_on_like_air(table):
    path, strength, flux = table
    steel = Steel(table_of(str(path), None))
    assert steel.at(flux)[0] == pytest.approx(MU0 * strength, rel=1e-12)
    b = np.linspace(0, flux[-1] + 1, 20_001)
    h, slope = steel.at(b)
    assert np.all(np.diff(h) > 0)
    assert np.all(slope > 0)
    assert h[-1] == pytest.approx(MU0 * strength[-1] + 1, rel=1e-14)


def test_slope_and_energy_are_the_derivative_and_the_integral(table):
    path, _, flux = table
    steel, b = Steel(table_of(str(path), None)), np.array([0.01, 0.77, 1.51, flux[-1] + 0.3])
    assert steel.at(b)[1] == pytest.approx((steel.at(b + 1e-7)[0] - steel.at(b - 1e-7)[0]) / 2e-7, rel=1e-6)
    for top, energy in zip(b, steel.energy(b), strict=True):
        area = quad(lambda b: steel.at(b)[0], 0, top, points=flux[flux < top], limit=500, epsabs=0, epsrel=1e-12)[0]
        assert energy == pytest.approx(area, rel=1e-10)


def test_the_curvature_does_not_jump_at_a_row(table):
    steel = Steel(table_of(str(table[0]), None))
    rows, step = steel.table.b[1:-1], 1e-9
    below, at, above = (steel.at(rows + k * step)[1] for k in (-1, 0, 1))
    assert (above - at) / at / step == pytest.approx((at - below) / at / step, rel=1e-3, abs=1e-3)


def test_the_built_in_steel_is_its_stated_formula():
    strength = np.geomspace(1e-3, 1e8, 500)
    b = (
        MU0 * strength
        + 1.45 * strength / np.sqrt(strength**2 + 300**2)
        + 0.6 * strength / np.sqrt(strength**2 + 12e3**2)
    )
    assert Steel(table_of("soft-steel", None)).at(b)[0] == pytest.approx(MU0 * strength, rel=1e-7)
