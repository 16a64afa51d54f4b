"""The cylinder and the Joukowski airfoil. The paper's Gamma is the circulation over 2 pi."""

import math
from collections.abc import Iterator

import numpy as np

from fe_cases.cases.airfoil.bodies import Body, Joukowski
from fe_cases.cases.airfoil.problem import Airfoil, section_of
from fe_cases.driver.claims import Claim, Measured, measured
from fe_cases.driver.refine import refine
from fe_cases.geometry.shapes import Circle, Ellipse, Oval

CITATION = "Caspi, Helm and Laslett (1985)"

# Table 1: a point, and the speed there in theory and by the paper's program.
_TABLE = [
    ((-2.25, 0.0), 0.619, 0.610),
    ((-2.15, 0.0), 0.426, 0.425),
    ((-0.95, 0.0), 0.786, 0.787),
    ((-0.35, 0.0), 0.705, 0.707),
    ((1.05, 0.0), 0.647, 0.647),
    ((2.15, 0.0), 0.893, 0.893),
    ((2.25, 0.0), 0.909, 0.908),
    ((0.05, -1.5), 0.802, 0.802),
    ((0.05, -1.0), 0.770, 0.770),
    ((0.05, -0.5), 0.728, 0.729),
    ((0.05, 0.0), 0.674, 0.676),
    ((0.05, 1.0), 1.615, 1.615),
    ((0.05, 1.5), 1.460, 1.459),
]
_METHODS = ("exact", "fem", "fd")
_ROUNDED = 0.0005


def claims() -> Iterator[Claim]:
    cylinder = Airfoil(bodies=(Body(circle=Circle(radius=4), circulation=2 * math.pi * 8),), probes=((0, -4), (0, 4)))
    results = [refine(cylinder, method) for method in _METHODS]
    yield Claim("figure 1: speed at the cylinder's one stagnation point", 0, measured(results, "probe_speed", 0, 0))

    airfoil = Airfoil(
        bodies=(Body(joukowski=Joukowski(center=(-0.15, 0.3), c=1)),),
        boundary=Oval(ellipse=Ellipse(axes=(2.5, 1.5))),
        probes=tuple(point for point, _, _ in _TABLE),
    )
    results = [refine(airfoil, method) for method in _METHODS]
    gamma: dict[str, Measured] = {
        method: (value / (2 * math.pi), error and error / (2 * math.pi))
        for method, (value, error) in measured(results, "circulation", 0, 0).items()
    }
    yield Claim("Gamma by the Kutta condition", 0.6, gamma)
    for number, ((x, y), theory, program) in enumerate(_TABLE):
        ours, label = measured(results, "probe_speed", 0, number), f"table 1: speed at ({x:g}, {y:g})"
        cut = (x, y) in ((1.05, 0.0), (0.05, 1.5))
        yield Claim(f"{label}, theory", theory, ours, _ROUNDED, "the last digit is cut off, not rounded" if cut else "")
        yield Claim(f"{label}, program", program, ours, reason="from a mesh of about 850 points, which is not given")

    # Appendix B. The section's lift vanishes at alpha = -beta, and is 4 pi a sin(alpha + beta) in circulation.
    turned = airfoil.replace({"alpha": [0, 90], "probes": []})
    radii, angles = {}, {}
    for method in _METHODS[:2]:
        circulation = refine(turned, method)["circulation"]
        (sine, cosine), error = np.ravel(circulation.value) / (4 * math.pi), np.sum(circulation.error) / (4 * math.pi)
        radius = math.hypot(sine, cosine)
        radii[method], angles[method] = (radius, error), (math.degrees(math.atan2(sine, cosine)), math.degrees(error))
    yield Claim("appendix B: radius a, from the lift", 1.18848643, dict(radii), 5e-9)
    yield Claim("appendix B: angle beta, from the lift", 14.620874, dict(angles), 5e-7)
    x, y = section_of(airfoil).contours[0].peak(lambda points: -points[..., 0])
    yield Claim("appendix B: leftmost point, x", -2.074, {"exact": (float(x), 1e-12)}, _ROUNDED)
    yield Claim("appendix B: leftmost point, y", 0.04, {"exact": (float(y), 1e-12)}, 0.005)
