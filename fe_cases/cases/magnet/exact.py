"""Linear iron in a uniform field, in closed form.

In each of any number of concentric rings, A = (a + b / r^2) times the background's potential. For one ring,

    B inside / B outside = 4 mu b^2 / ((mu^2 + 1)(b^2 - a^2) + 2 mu (b^2 + a^2)).

In an elliptic bar the field is uniform, and along its semi-axis a it is mu (a + b) / (a + mu b) times the background.
"""

from functools import partial

import numpy as np

from fe_cases.cases.magnet import report
from fe_cases.cases.magnet.layout import Layout
from fe_cases.cases.magnet.problem import Magnet
from fe_cases.cases.magnet.rings import Evaluate, Rings, harmonics, pull_within, ring_fields, ring_pulls, rings_of
from fe_cases.core.arrays import Array, norm, pair
from fe_cases.core.errors import InputError
from fe_cases.core.method import Level, Outcome
from fe_cases.geometry.curves import Arc
from fe_cases.geometry.shapes import xy

_REFUSAL = "the closed forms are for linear iron in a background field, {}; use the method fem"
_ROUND_OFF = 4e-15  # for each ring, and more in a thin one, whose two terms nearly cancel


def solve(problem: Magnet, level: Level, previous: Outcome | None) -> Outcome:
    if problem.mesh or any(region.bh or region.current or any(region.remanence) for region in problem.regions):
        raise InputError(_REFUSAL.format("with no bh, current, remanence or mesh"))
    layout = Layout(problem)
    evaluate: Evaluate
    if rings := rings_of(layout):
        evaluate, oval, scales = partial(_rings, layout, rings), Arc(xy(rings.center), (1, 1)), rings.radii
        pulls = ring_pulls(layout, rings, evaluate)
        thinnest = float(np.min(np.diff(scales, prepend=0) / scales))
    elif len(layout.curves) == 1 and isinstance(bar := layout.curves[0], Arc):
        evaluate, oval, scales, thinnest = partial(_bar, layout, bar), bar, np.ones(1), 1.0
        pull = pull_within(np.array(bar.center), 2 * max(bar.axes), evaluate)
        pulls = {name: pull * (layout.sides.min() in regions) for name, regions in layout.bodies.items()}
    else:
        raise InputError(_REFUSAL.format("as concentric rings or one elliptic bar"))
    found = report.Findings(
        typical=float(norm(layout.materials.background)),
        gradients=evaluate(layout.probes)[1],
        harmonics=harmonics(layout, evaluate),
        pulls=pulls,
        energy=0.0,  # finite only with no field at all
        noise=_ROUND_OFF * len(scales) / thinnest,
    )
    return report.outcome(layout, found, previous, ring_fields(layout, oval, scales, evaluate))


def _rings(layout: Layout, rings: Rings, points: Array) -> tuple[Array, Array]:
    """A and reluctivity times dA/dr are carried outwards from the core, where b = 0."""
    reluctivities = np.append(layout.materials.initial[rings.regions], 1)
    terms = [(1.0, 0.0)]
    for radius, ratio in zip(rings.radii, reluctivities[:-1] / reluctivities[1:], strict=True):
        a, b = terms[-1]
        value, slope = a + b / radius**2, ratio * (a - b / radius**2)
        terms.append(((value + slope) / 2, radius**2 * (value - slope) / 2))
    z, far = (points - rings.center) @ [1, 1j], layout.materials.background @ [1, -1j]
    layer = np.searchsorted(rings.radii, np.abs(z))
    a, b = (np.array(terms) / terms[-1][0])[layer].T
    inverse = 1 / np.where(layer, z, 1)
    return _real(a * far * z + b * far.conjugate() * inverse, a * far - b * far.conjugate() * inverse**2)


def _bar(layout: Layout, bar: Arc, points: Array) -> tuple[Array, Array]:
    """Outside, a term in 1 / w, with w the map onto the circle, makes A continuous."""
    (a, b), mu, turn = bar.axes, 1 / layout.materials.initial[layout.sides.min()], np.exp(1j * bar.tilt)
    far = layout.materials.background @ [1, -1j] * turn
    near = mu * (a + b) * (far.real / (b + mu * a) + 1j * far.imag / (a + mu * b))
    z, inside = (points - bar.center) @ [1, 1j] / turn, np.abs(bar.to_circle(points)) < 1
    w = np.where(inside, 1, bar.exterior(points))
    extra = a * (near - far).real - 1j * b * (near - far).imag
    value = np.where(inside, near * z, far * z + extra / w)
    return _real(value, np.where(inside, near, far - 2 * extra / ((a + b) * w**2 - (a - b))) / turn)


def _real(value: Array, derivative: Array) -> tuple[Array, Array]:
    """The real part of an analytic function, and its gradient."""
    return value.real, pair(derivative.real, -derivative.imag)
