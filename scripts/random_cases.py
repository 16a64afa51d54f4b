"""Seeded random problems, chosen to be awkward, for the study of errors and for the tests."""

import numpy as np

import fe_cases


def generator(seed: int) -> fe_cases.Generator:
    """Up to five vanes: on the axis, at the ends, short, and a thin gap from a wall or from each other."""
    random = np.random.default_rng(seed)
    length = float(random.choice([3, 8, 20]))
    electrode = random.uniform(0.1, 0.8) * min(length, 5)
    vanes: list[dict] = []
    for _ in range(random.integers(1, 6)):
        thin = 10 ** random.uniform(-4, -1.5)
        beside = vanes[-1]["y"] + thin if vanes else 0.5
        y = random.choice([random.uniform(0.02, 0.98), 0, thin, 1 - thin, beside], p=[0.5, 0.1, 0.1, 0.1, 0.2])
        left = random.choice(
            [random.uniform(0, min(length - 0.1, 8)), 0, electrode, electrode + thin], p=[0.7, 0.1, 0.1, 0.1]
        )
        right = min(left + random.choice([random.uniform(0.2, 6), thin, length], p=[0.7, 0.2, 0.1]), length)
        if y < 1 and not any(v["y"] == y and v["x"][0] <= right and left <= v["x"][1] for v in vanes):
            vanes.append({"x": [float(left), float(right)], "y": float(y)})
    efold = float(random.choice([0, 10 ** random.uniform(-2, 0.5)], p=[0.2, 0.8]))
    return fe_cases.Generator(electrode=electrode, length=length, efold=efold, vanes=vanes)
