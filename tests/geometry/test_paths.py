"""Outlines, fillets and slits, by the areas and lengths that the cells give them."""

import math

import numpy as np
import pytest
import random_study
from scipy.interpolate import CubicSpline

import fe_cases
from fe_cases.core.arrays import cross, pair
from fe_cases.discrete.quadrature import CellQuadrature
from fe_cases.discrete.space import Space

PI, WALL = math.pi, [{"on": "all", "value": 0}]
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


def formula(x, y, *t):
    return {"x": x, "y": y, "t": t}


def area(domain):
    return CellQuadrature(Space(domain.mesh, 8)).weights.sum()


@pytest.mark.parametrize(
    ("outline", "known"),
    [
        ([[0, 0], [0, 1], {"arc": -270}, [1, 0]], 1 + 3 * PI / 4),
        ([[0, 0], [1, 0], {"arc": -90}, [0, 1]], 1 - PI / 4),  # two cusps
        ([[0, 0], [1, 0], [1, 1], {"arc": 2e-4}], 0.5 + math.radians(2e-4) / 6),
        ([[1e7, 1e7], [1e7 + 2, 1e7], {"arc": 180}], PI / 2),
        ([[1, 0], formula("t", "sqrt(1 - t^2)", 1, -1), [-1, 0]], PI / 2),
        ([[0, 0], formula("t", "t^0.37", 0, 1), [1, 1], [1, 0]], 1 / 1.37),
        ([[-1, 0], formula("t", "1 - abs(t)", -1, 1), [1, 0]], 1),
        ([formula("cos(t)^3", "sin(t)^3", 0, 2 * PI)], 3 * PI / 8),
        ([[0, 0], formula("t - sin(t)", "1 - cos(t)", 0, 2 * PI), [2 * PI, 0]], 3 * PI),
        ([*SQUARE[:3], formula("1 - t", "1 + 0.02*sin(32*pi*t)^2", 0, 1), [0, 1]], 1.01),
    ],
)
def test_areas(draw, outline, known):
    assert area(draw({"outline": outline}, size=2)) == pytest.approx(known, rel=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_a_closed_spline_has_the_area_of_scipys(draw, seed):
    angles = np.linspace(0, 2 * PI, 9)[:-1]
    points = np.random.default_rng(seed).uniform(0.5, 1.5, (8, 1)) * pair(np.cos(angles), np.sin(angles))
    closed = np.r_[points, points[:1]]
    knots = np.r_[0, np.cumsum(np.linalg.norm(np.diff(closed, axis=0), axis=1))]
    spline, (x, weights) = CubicSpline(knots, closed, bc_type="periodic"), np.polynomial.legendre.leggauss(4)
    t = knots[:-1, None] + np.diff(knots)[:, None] * (1 + x) / 2
    known = np.diff(knots) @ cross(spline(t), spline(t, 1)) @ weights / 4
    first, *others = points.tolist()
    assert area(draw({"outline": [first, {"spline": others}]})) == pytest.approx(known, rel=1e-11)


def half_disc(radius):
    """Of radius 1, with both corners rounded."""
    angle = math.asin(radius / (1 - radius))
    return PI / 2 - angle + radius * math.sqrt(1 - 2 * radius) + radius**2 * (PI / 2 + angle)


@pytest.mark.parametrize(
    ("keys", "known"),
    [
        ({"rectangle": [[2, 1], [0, 0]], "fillet": 0.5}, 1 + PI / 4),
        ({"polygon": [*SQUARE, [0, 0]], "fillet": [1, 0, 0, 0]}, PI / 4),
        ({"polygon": [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]], "fillet": [0, 0, 0, 1, 0, 0]}, 4 - PI / 4),
        ({"outline": [[-1, 0], [1, 0], {"arc": 180}], "fillet": 0.2}, half_disc(0.2)),
        ({"outline": [[1, 0], formula("cos(t)", "sin(t)", 0, PI), [-1, 0]], "fillet": 0.3}, half_disc(0.3)),
        # In a cusp: the circle of radius 1/9 touches the side at 2/3 from the tip.
        (
            {"outline": [[0, 0], [1, 0], {"arc": -90}, [0, 1]], "fillet": [0, 1 / 9, 0]},
            1 - PI / 4 - (10 / 27 - math.asin(0.6) / 2 - (PI - math.asin(0.6)) / 162),
        ),
    ],
)
def test_fillets(draw, keys, known):
    assert area(draw(keys)) == pytest.approx(known, rel=1e-11)


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"outline": [[0, 0], [1, 0], {"arc": -200}, [1, 1], [0, 1]]}, r"crosses or touches itself at \(0.82367"),
        ({"outline": [[0, 0], {"spline": [[1, 1], [1, 0], [0, 1]]}]}, r"itself at \(0.5, 0.5\)"),
        ({"outline": [formula("cos(t)", "sin(t)", 0, 4 * PI)]}, "itself"),
        ({"outline": [[0, 0], [1, 0], formula("cos(t)", "sin(t)", 0, 1), [0.54, 0.84]]}, r"ends at \(0.5403.*1.5e-03"),
        ({"outline": [[0, 0], formula("t", "t > 0.5", 0, 1), [1, 1], [1, -1]]}, r"jumps at \(0.5, 1\)"),
        ({"outline": [[0, 0], formula("t", "sqrt(t - 0.5)", 0, 1), [1, 1]]}, "no finite value at t"),
        ({"outline": [[0, 0], [1, 0], {"arc": 360}]}, "outline.2.arc: should be less than 360"),
        ({"outline": [[0, 0], [1, 0], {"arc": 9}, {"arc": 9}]}, "items 2 and 3 are both joints"),
        ({"outline": [[0, 0], [1, 0], {"arc": 9, "t": [0, 1]}]}, "outline.2: a joint is"),
        ({"rectangle": [[0, 0], [2, 1]], "fillet": 0.7}, "too large to fit .* 1.4 times as long"),
        ({"outline": [[-1, 0], [1, 0], {"arc": 180}], "fillet": 0.6}, "too large to fit the curves at"),
        ({"polygon": SQUARE, "fillet": [0.1, 0.1]}, "2 radii for 4 points"),
        ({"circle": {"radius": 1}, "fillet": 0.1}, "fillet: it rounds the corners"),
    ],
)
def test_refusals(keys, says):
    with pytest.raises(fe_cases.InputError, match=f"regions.0.*{says}"):
        fe_cases.Poisson(regions=[keys], boundaries=WALL)


@pytest.mark.parametrize(
    ("outline", "known"),
    [
        ([[0, 0], [1, 0], formula("cos(t)", "sin(t)", 0, 1), [0.5403, 0.8415]], 0.5),
        ([formula("cos(t)", "sin(t)", 0, 6.2832)], PI),
    ],
)
def test_a_formula_that_misses_by_rounding_is_closed_and_stays_exact(draw, outline, known):
    domain = draw({"outline": outline})
    assert area(domain) == pytest.approx(known, rel=1e-11)
    assert "rounding explains that" in domain.remarks.notes[0]


def test_fillets_that_fill_their_sides_but_for_rounding_are_made_to(draw):
    domain = draw({"polygon": [[0, 0], [1, 0], [0.5, 0.866]], "fillet": 0.2887})
    inradius = 0.866 / (1 + 2 * math.hypot(0.5, 0.866))
    assert area(domain) == pytest.approx(PI * inradius**2, rel=1e-10)
    assert "misses by rounding" in domain.remarks.notes[0]


def test_a_curved_slit_is_a_conductor(covers):
    ring = {"name": "ring", "line": [[1, 0], {"arc": 180}, formula("cos(t)", "sin(t)", PI, 2 * PI)], "scale": 0.5}
    boundaries = [*WALL, {"on": "ring", "value": 1}]
    result = fe_cases.solve(fe_cases.Poisson(regions=[{"circle": {"radius": 1}}], slits=[ring], boundaries=boundaries))
    covers(result["flux.ring"], 2 * PI / math.log(2), 1e-5)


def stadium_torsion(point):
    """The gradient of the stress function, by a least-squares fit with the terms z^k log(z)^m of its four joints."""
    joints, s = (
        np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]),
        np.sin(PI / 2 * np.sin(np.linspace(0, PI / 2, 600)) ** 2) ** 2,
    )
    rim, orders = np.r_[1j + s, 1 + np.exp(0.5j * PI * s)], [(k, m) for k in range(2, 9) for m in range(1, min(k, 4))]

    def terms(z, slope):
        scale = 0.5j / joints.imag
        w = (z[:, None] - joints) * scale
        log = np.log(w + 1e-300)
        local = [(k * log + m) * log ** (m - 1) * w ** (k - 1) * scale if slope else w**k * log**m for k, m in orders]
        plain = [k / 2 * (z / 2) ** max(k - 1, 0) if slope else (z / 2) ** k for k in range(0, 60, 2)]
        return np.column_stack(
            plain + [f @ signs for f in local for signs in (np.ones(4), 1j * joints.real * joints.imag)]
        )

    rows = terms(rim, False).real
    sizes = np.linalg.norm(rows, axis=0)
    weights = np.linalg.lstsq(rows / sizes, abs(rim) ** 2 / 2, rcond=1e-15)[0] / sizes
    gradient = np.conj(terms(np.array([point]), True) @ weights) - point
    return pair(gradient.real, gradient.imag)


@pytest.mark.parametrize(("point", "tolerance"), [(1 + 1j, 1e-5), (0.9 + 0.8j, 1e-8)])
def test_the_gradient_at_and_near_a_jump_of_the_curvature(covers, point, tolerance):
    stadium = {"rectangle": [[-2, -1], [2, 1]], "fillet": 1, "source": 2}
    problem = fe_cases.Poisson(regions=[stadium], boundaries=WALL, probes=[[point.real, point.imag]])
    result = fe_cases.solve(problem, tolerance=tolerance)
    covers(result["probe_gradient"], stadium_torsion(point), 2 * tolerance, known=2e-9)
    assert result.unknowns < 15_000


# In draw 171, the middle of a cell's chords lies outside its thin crescent. In 7, straight cuts would fold a cusp.
@pytest.mark.parametrize(("method", "seed"), [*(("fem", seed) for seed in (0, 1, 2, 4, 5, 171)), ("dolfinx", 7)])
def test_random_outlines_have_their_areas(method, seed):
    found = random_study.trial("outlines", method, seed)
    assert found.converged
    assert found.worst <= 1


# In draw 53, a flat ellipse touches a side, and round-off must not count as a gap.
@pytest.mark.parametrize("seed", [0, 11, 53])
def test_random_outlines_match_their_turned_copies(seed):
    assert random_study.moved_trial("outlines", "fem", seed).worst <= 1
