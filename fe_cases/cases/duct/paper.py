"""The exercises' numbers: the plain duct, the one with a free side, and the table of SOR's best omega."""

import math
from collections.abc import Iterator

import numpy as np

from fe_cases.cases.duct.fd import solve, system
from fe_cases.cases.duct.problem import Duct, Wall, Walls
from fe_cases.core.arrays import Array
from fe_cases.core.method import Level
from fe_cases.driver.claims import Claim, measured
from fe_cases.driver.refine import refine

CITATION = "Exercises 33 and 34 on the program DUCT"

_METHODS = ("fem", "fd", "exact")
_GRIDS = (21, 41, 81, 161, 321)
_TABLE = {  # by the floor's speed: the best omega and the sweeps on each grid
    0: ((1.741, 41), (1.859, 79), (1.928, 152), (1.9636, 273), (1.98175, 483)),
    0.1: ((1.741, 41), (1.858, 79), (1.929, 152), (1.96355, 271), (1.98175, 484)),
    1: ((1.740, 41), (1.860, 79), (1.9285, 152), (1.9632, 281), (1.98115, 524)),
}
_FREE_SIDE = {"five-point": (0.45553, 0.9110, 0.12963, 321), "bilinear": (0.45555, 0.9109, 0.12962, 271)}

_NO_RULE = "the stopping rule is not given; ours is a root mean square correction under 1e-6, from w = 0"
_UNFINISHED = "the printed run was stopped early, by a rule that is not given"
_NO_STRIP = "0.4% low, by about the strip along the free wall"


def claims() -> Iterator[Claim]:
    plain, free = Duct(), Duct(walls=Walls(left=Wall(flux=0)))
    results = [refine(plain, method) for method in _METHODS]
    yield Claim("plain duct: flow rate", 0.5623, measured(results, "flow_rate"), 5e-5)
    yield Claim("plain duct: maximum", 0.29471, measured(results, "maximum"), reason="misprint of 0.29469")
    yield Claim("plain duct: f Re", None, measured(results, "poiseuille"))

    results = [refine(free, method) for method in _METHODS]
    for stencil, (top, flow, distance, sweeps) in _FREE_SIDE.items():
        label, run = f"free side, {stencil}", free.replace({"fd": {"stencil": stencil, "grid": 161, "omega": 1.97}})
        ours = [result for result in results if result.method != "fd"] + [refine(run, "fd")]
        yield Claim(f"{label}: maximum", top, measured(ours, "maximum"), reason=_UNFINISHED)
        yield Claim(f"{label}: flow rate", flow, measured(ours, "flow_rate"), reason=_NO_STRIP)
        rms = float(np.linalg.norm(_inside(run) - _inside(run.replace({"walls": {}})))) / 161
        yield Claim(f"{label}: distance from the plain duct", distance, {"fd": (rms, None)}, reason=_UNFINISHED)
        yield Claim(f"{label}: sweeps", sweeps, {"fd": (_sweeps(run, 161, 1.97), None)}, reason=_NO_RULE)
    yield Claim("free side: flow rate", None, measured(results, "flow_rate"))

    for speed, rows in _TABLE.items():
        floor = Duct(walls=Walls(bottom=Wall(value=f"-{speed} * cos(pi*x/2)^2")))
        if speed:
            results = [refine(floor, method) for method in _METHODS]
            yield Claim(f"floor a = {speed}: flow rate", None, measured(results, "flow_rate"))
        for points, (omega, sweeps) in zip(_GRIDS, rows, strict=True):
            label, (best, fewest) = f"floor a = {speed}, grid {points}", _search(floor, points)
            yield Claim(f"{label}: best omega", omega, {"fd": (best, None)}, reason=_NO_RULE)
            yield Claim(f"{label}: sweeps", sweeps, {"fd": (fewest, None)}, reason=_NO_RULE)


def _inside(problem: Duct) -> Array:
    return solve(problem, Level(1e-3), None).state.w[1:-1, 1:-1]


def _search(problem: Duct, points: int) -> tuple[float, int]:
    """The best omega, from a little above the asymptotic one, and its sweeps."""
    omegas = 2 - np.linspace(0.92, 1, 9) * (2 - 2 / (1 + math.sin(math.pi / (points - 1))))
    counts = np.array([_sweeps(problem, points, omega) for omega in omegas])
    return float(np.median(omegas[counts == counts.min()])), int(counts.min())


def _sweeps(problem: Duct, points: int, omega: float) -> int:
    lines = np.linspace(-1, 1, points)
    sor, most = system(problem.replace({"fd.grid": points}), lines, lines), 10 * points
    return next((count for count in range(1, most) if sor.sweep(omega)[0] < 1e-6 * omega), most)
