"""Each method's error against the series, on seeded random ducts."""

import warnings

import numpy as np
import pytest

import fe_cases


def duct(seed):
    """Any aspect and walls, data that jump or kink, and probes on walls and close to corners and jumps."""
    random = np.random.default_rng(seed)
    spots = []

    def formula(t, wall=None):
        a, b, c = np.round(random.uniform(-0.9, 0.9, 3), 3)
        kind = random.integers(7)
        if kind in (3, 4) and wall:
            spots.append(wall(c))
        smooth = f"{a} + {b} * sin({random.integers(1, 7)} * {t} + {c})"
        return [
            0.0,
            float(a),
            smooth,
            f"where({t} < {c}, {a}, {b})",
            f"{a} * abs({t} - {c})",
            f"{a} * exp(-{random.choice([5, 50, 500])} * ({t} - {c})^2)",
            0.0,
        ][kind]

    places = {
        "left": lambda c: (-1, c),
        "right": lambda c: (1, c),
        "bottom": lambda c: (c, -1),
        "top": lambda c: (c, 1),
    }
    held = random.permutation([True, *(random.random(3) < 0.6)])
    walls = {
        name: {"value" if h else "flux": formula("y" if name in ("left", "right") else "x", at)}
        for (name, at), h in zip(places.items(), held, strict=True)
    }
    source = random.choice(
        ["1", "0", f"1 + ({formula('x')}) * ({formula('y')})", "cos(3*x*y + x)"], p=[0.3, 0.1, 0.45, 0.15]
    )
    spots.append(random.choice([-1, 1], 2))
    near = spots[random.integers(len(spots))] + 10 ** random.uniform(-3, -0.5) * random.uniform(-1, 1, 2)
    on_wall = list(places.values())[random.integers(4)](random.uniform(-1, 1))
    probes = np.array([random.uniform(-1, 1, 2), on_wall, np.clip(near, -1, 1), spots[0]])[random.random(4) < 0.6]
    return fe_cases.Duct(
        aspect=random.choice([1, 10 ** random.uniform(-1.5, 1.5)], p=[0.3, 0.7]),
        source=str(source),
        walls=walls,
        probes=probes,
    )


@pytest.mark.parametrize("seed", [2, 3, 5, 7, 11, 12, 16, 17, 19, 21])
def test_the_errors_cover_the_series(seed):
    problem = duct(seed).replace({"fd.stencil": ["five-point", "bilinear"][seed % 2]})
    with warnings.catch_warnings(action="ignore", category=fe_cases.ConvergenceWarning):
        truth = fe_cases.solve(problem, "exact")
    for method in ("fd", "fem"):
        for name, quantity in fe_cases.solve(problem, method).quantities.items():
            parts = (quantity.value, quantity.error, truth[name].value, truth[name].error)
            value, error, exact, known = (np.array(part, dtype=float) for part in parts)
            assert np.array_equal(np.isnan(value), np.isnan(exact)), (method, name)
            assert not np.any(np.abs(value - exact) > error + known), (method, name)
