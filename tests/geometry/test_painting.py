import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_cases.discrete.quadrature import CellQuadrature
from fe_cases.discrete.space import Space

# On a coarse lattice, so that outlines often touch, overlap and pass through each other's corners.
WHOLE = st.integers(-2, 2)
SIZE = st.integers(1, 2)
CENTER = st.tuples(WHOLE, WHOLE)
SHAPES = st.one_of(
    st.builds(lambda x, y, a, b: ({"rectangle": [[x, y], [x + a, y + b]]}, a * b), WHOLE, WHOLE, SIZE, SIZE),
    st.builds(lambda c, r: ({"circle": {"center": c, "radius": r}}, math.pi * r * r), CENTER, SIZE),
    st.builds(lambda c, n: ({"ellipse": {"center": c, "axes": [2, 1], "angle": 45 * n}}, 2 * math.pi), CENTER, WHOLE),
    st.builds(
        lambda c, n: ({"annulus": {"center": c, "radii": [1, 2], "angles": [90 * n, 90 * n + 120]}}, math.pi),
        CENTER,
        WHOLE,
    ),
)


def areas(domain, count):
    cells = CellQuadrature(Space(domain.mesh, 4))
    return np.bincount(cells.regions, cells.weights.sum(axis=1), count)


@settings(max_examples=60)
@given(st.lists(SHAPES, min_size=2, max_size=4))
def test_the_top_shape_is_whole_and_the_order_does_not_change_the_union(draw, drawn):
    shapes = [keys for keys, _ in drawn]
    forward, backward = (areas(draw(*order, size=2), len(shapes)) for order in (shapes, shapes[::-1]))
    assert (forward[-1], backward[-1]) == pytest.approx((drawn[-1][1], drawn[0][1]), rel=1e-7)
    assert forward.sum() == pytest.approx(backward.sum(), rel=1e-7)
