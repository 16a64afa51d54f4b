import numpy as np
import pytest

import fe_cases
from fe_cases import Magnet


@pytest.mark.parametrize("seed", range(6))
def test_the_errors_cover_the_closed_form_for_random_rings(seed, covers):
    random = np.random.default_rng(seed)
    center, radii = random.normal(size=2), np.cumprod(1 + 10 ** random.uniform(-2, 0.5, 4))
    regions = [
        {"annulus": {"center": center, "radii": pair}, "permeability": 10 ** random.uniform(-0.5, 5)}
        for pair in radii.reshape(2, 2)
    ]
    probes = center + random.normal(size=(3, 2)) * radii[:3, None]
    around = {"center": center + 1.5 * radii[-1], "radius": radii[-1], "count": 4}
    problem = Magnet(background=random.normal(size=2), regions=regions, probes=probes, multipoles=around)
    result = fe_cases.solve(problem, "fd")
    for name, truth in fe_cases.solve(problem, "exact").quantities.items():
        covers(result[name], truth.value, 1e-3 * max(np.abs(truth.value).max(), 3), truth.error)


def test_fixed_grids_are_of_second_order():
    grids = [fe_cases.load("magnet", {"fd.grid": [12 * n, 16 * n]}) for n in (2, 4, 8)]
    results = [fe_cases.solve(grid, "fd")["probe_field"] for grid in grids]
    errors = np.array([result.value[0][1] for result in results]) - 0.045352323838081
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.1)
    assert results[0].error is None


def test_forces_and_energy_agree_with_finite_elements():
    magnet = {"name": "magnet", "circle": {"center": [1, 2], "radius": 0.5}, "remanence": [1, 0.4], "permeability": 1.1}
    tube = {"name": "tube", "annulus": {"center": [1, 2], "radii": [0.5, 0.8]}}
    for keys in ({"regions": [magnet]}, {"regions": [magnet, tube | {"current": 1e5}], "background": [0.1, -0.3]}):
        comparison = fe_cases.compare(Magnet(**keys, probes=[[1.1, 2.2], [5, 5]]), 1e-3)
        assert comparison.results["fd"].quantities.keys() == comparison.results["fem"].quantities.keys()
        assert comparison.converged
        assert comparison.agree
