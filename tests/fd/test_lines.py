"""The method of lines on systems other than the channel."""

import gc
import tracemalloc

import numpy as np
import pytest

from fe_cases.core.expression import expression
from fe_cases.fd import fronts, spectrum
from fe_cases.fd.banded import jacobian, root
from fe_cases.fd.characteristics import Differences, Waves, constrained
from fe_cases.fd.features import SAMPLES, breaks, cells_to_resolve
from fe_cases.fd.lines import Integrator, Stalled
from fe_cases.fd.stencils import STENCILS, derivative, interpolation

X = np.linspace(0, 2, 13)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("stencil", STENCILS)
def test_a_stencil_is_exact_up_to_its_order_at_every_point(stencil, direction):
    order, slope = len(STENCILS[stencil]) - 1, derivative(stencil, X, direction)
    assert slope @ (X + 1) ** order == pytest.approx(order * (X + 1) ** (order - 1))
    assert np.abs(slope @ X ** (order + 1) - (order + 1) * X**order).min() > 1e-3


def test_the_biased_stencil_leans_upwind():
    assert derivative("biased4", X).toarray()[5, 3:8] == pytest.approx([1, -6, 3, 2, 0])
    assert derivative("biased4", X, -1).toarray()[5, 3:8] == pytest.approx([0, -2, -3, 6, -1])


def test_interpolation_is_exact_for_quintics():
    places = np.array([0, 0.03, 0.77, 1.99, 2])
    assert interpolation(X, places) @ (X - 0.3) ** 5 == pytest.approx((places - 0.3) ** 5)


def test_both_forms_agree_on_a_random_system_of_four():
    random = np.random.default_rng(0)
    matrix = random.normal(size=(4, 4, 13))
    matrix += matrix.transpose(1, 0, 2)
    waves, (q, source) = Waves.of(matrix), random.normal(size=(2, 4, 13))
    biased, centred = Differences("biased4", X), Differences("centered3", X)
    assert biased.solved(waves, q, source) == pytest.approx(biased.transformed(waves, q, source), abs=1e-12)
    assert centred.transformed(waves, q, source) == pytest.approx(centred.conventional(matrix, q, source), abs=1e-12)


def test_an_elliptic_system_is_refused():
    with pytest.raises(ValueError, match="not hyperbolic"):
        Waves.of(np.array([[0, 1], [-1, 0]])[:, :, None])


def test_a_standing_sound_wave_between_two_open_ends():
    # p_t + u_x = 0 and u_t + p_x = 0, with p = 0 at both ends.
    x = np.linspace(0, np.pi, 81)
    waves, differences = Waves.of(np.array([[0, 1], [1, 0]])[:, :, None] + 0 * x), Differences("biased4", x)

    def rates(t, y):
        rate = differences.transformed(waves, y.reshape(-1, 2).T, np.zeros((2, 81)))
        for end, wave in ((0, [1]), (-1, [0])):
            rate[:, end] = constrained(rate[:, end], waves.right[:, wave, end], np.array([[1, 0]]), np.zeros(1))
        return rate.T.ravel()

    integrator = Integrator(1e-9, np.ones(162), 7)
    *_, (t, y, _) = integrator.advance(rates, np.column_stack([np.sin(x), 0 * x]).ravel(), 0, 2)
    assert y == pytest.approx(np.column_stack([np.sin(x) * np.cos(t), -np.cos(x) * np.sin(t)]).ravel(), abs=3e-5)
    assert t == 2
    assert integrator.evaluations > integrator.steps > 10


def test_a_stiff_system_goes_to_the_banded_jacobian():
    speeds = np.geomspace(1, 1e8, 200)
    integrator = Integrator(1e-8, np.ones(200), 1)
    *_, (_, y, _) = integrator.advance(lambda t, y: -speeds * y, np.ones(200), 0, 1)
    assert y == pytest.approx(np.exp(-speeds), abs=1e-6)
    assert integrator.jacobians > 0
    assert integrator.evaluations < 2 * integrator.steps + 20 * integrator.jacobians


def test_a_march_leaves_no_work_arrays_behind():
    tracemalloc.start()
    steps = sum(1 for _ in Integrator(1e-3, np.ones(10_000), 5).advance(lambda t, y: -y, np.ones(10_000), 0, 1))
    gc.collect()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert steps > 3
    assert kept < peak / 20


def test_a_singularity_stalls_the_integrator():
    with pytest.raises(Stalled):
        list(Integrator(1e-6, np.ones(1), 0).advance(lambda t, y: y * y, np.ones(1), 0, 2))


def test_a_banded_jacobian_with_a_border_and_its_root():
    random = np.random.default_rng(1)
    matrix = np.triu(np.tril(random.normal(size=(30, 30)), 2), -2) + 8 * np.eye(30)
    matrix[:, :2] += random.normal(size=(30, 2))
    y, sizes = random.uniform(1, 2, 30), np.ones(30)
    assert jacobian(lambda v: matrix @ v**2, y, sizes, 2, 2).toarray() == pytest.approx(2 * matrix * y, abs=1e-7)
    assert root(lambda v: matrix @ (v**2 - y**2), 1.5 * sizes, sizes, 2, 2)[0] == pytest.approx(y, abs=1e-12)
    assert root(lambda v: v**2 + 1, y, sizes, 0) is None


def test_maps_and_ratios():
    assert spectrum.digit(np.array([1, -999.0, 1000, 2e-4])).tolist() == [5, 7, 8, 1]
    assert spectrum.map_text(np.array([[8, np.nan], [0, 11]])) == "  12\n1 8\n2 .*\n"
    assert spectrum.interleaved(np.arange(6), 2, 3).tolist() == [0, 2, 4, 1, 3, 5]
    values = np.array([-1, -3 + 4j, -3 - 4j, -20])
    assert spectrum.stiffness_ratio(values) == 20
    assert spectrum.time_scale_ratio(values, 2) == 0.25


def test_breaks_are_found_however_close():
    found = breaks([expression("(abs(t - 0.31234) < 1e-8) + min(t, 0.7) + (x > t)", "x", "t")], "t", 1)
    assert found == pytest.approx([0, 0.31234 - 1e-8, 0.31234, 0.31234 + 1e-8, 0.7, 1], abs=1e-14)


def test_a_narrow_bump_needs_cells_and_a_known_jump_does_not():
    x = np.linspace(0, 1, SAMPLES)
    assert cells_to_resolve([np.sin(3 * x), x + (x > 0.3)], np.array([0, 0.3, 1]), 1e-6) == [20]
    quiet, bump, *_ = cells_to_resolve([x + np.exp(-(((x - 0.41) / 1e-3) ** 2))], np.array([0, 1]), 1e-3, 4)
    assert quiet == 20
    assert 1000 < bump < 6000


def test_a_jump_is_told_from_a_kink():
    coarse, fine = (np.linspace(0, 1, n) for n in (101, 201))
    assert not fronts.near_jumps(np.abs(coarse - 0.403), np.abs(fine - 0.403)).any()
    near = fronts.near_jumps(coarse + (coarse > 0.403), fine + (fine > 0.403))
    assert fine[near][[0, -1]] == pytest.approx([0.36, 0.44], abs=0.006)
