"""One circle, ellipse, Joukowski or Karman-Trefftz section, by mapping the flow round a circle of radius a:

    W = V t + conj(V) a^2 / t + i (circulation / 2 pi) log(t / a),

where t is measured from the circle's centre and V is the complex velocity far away. The Kutta condition stops this
flow at the point that becomes the trailing edge.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fe_cases.cases.airfoil.bodies import Body, trefftz_of
from fe_cases.cases.airfoil.flows import Flows, far_points, field_arrays, outcome, pushes, weights_of
from fe_cases.cases.airfoil.problem import Airfoil, section_of
from fe_cases.cases.airfoil.profiles.trefftz import Trefftz
from fe_cases.cases.airfoil.section import Section
from fe_cases.cases.airfoil.views import in_triangles, outlines
from fe_cases.core.arrays import Array, to_complex, to_points
from fe_cases.core.errors import InputError
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome
from fe_cases.geometry.placement import placement_of
from fe_cases.geometry.shapes import ellipse_of

_WALL = 2000  # points for the integral of the pressure
_ROUND_OFF = (5e-13, 1e-15)  # of the leading edge's place, and of a probe's place near the trailing edge
_OFF_ZERO = 1e-30  # of c: it stands for z = 0, which is a divisor


@dataclass(frozen=True)
class _Map:
    """z = factor image(t), where the image tends to t far away."""

    factor: complex
    edge: complex  # the t of the trailing edge, or any on the circle
    image: Callable[[Array], Array]
    inverse: Callable[[Array], tuple[Array, Array]]  # t and its derivative


def solve(problem: Airfoil, level: Level, previous: Outcome | None) -> Outcome:
    mapping, section = _map_of(problem.bodies), section_of(problem)
    winds = np.array([1, -1j, 0]) * mapping.factor
    given = section.circulations[0]
    circulations = -4 * math.pi * (winds * mapping.edge).imag if given is None else np.array([0, 0, given])

    def flow(points: Array) -> tuple[Array, Array]:
        """The stream functions and the velocities."""
        with np.errstate(divide="ignore", invalid="ignore"):  # at the very edge
            t, slope = mapping.inverse(to_complex(points).ravel() / mapping.factor)
            wind, vortex, a = winds[:, None], 0.5j / math.pi * circulations[:, None], abs(mapping.edge)
            mirror = wind.conj() * a**2 / t
            velocity = (wind + (vortex - mirror) / t) * slope / mapping.factor
            return (wind * t + mirror + vortex * np.log(t / a)).imag, to_points(velocity.conj())

    t = mapping.edge * np.exp(2j * np.pi * (np.arange(_WALL) + 0.5) / _WALL)
    wall = mapping.image(t)
    areas = 2 * np.pi / _WALL * mapping.factor * t / mapping.inverse(wall)[1]
    push = pushes(flow(to_points(mapping.factor * wall))[1], to_points(areas))
    wanted = (far_points(section), section.probes.points, section.surface[0].points)
    far, probes, surface = (flow(points)[1] for points in wanted)
    noise = _ROUND_OFF[0], _ROUND_OFF[1] / np.where(section.to_corner > 0, section.to_corner, np.inf)
    flows = Flows(circulations[:, None], far, probes, surface, push, *noise)
    return outcome(problem, section, flows, 0, partial(_fields, problem, section, mapping, flow))


def _map_of(bodies: tuple[Body, ...]) -> _Map:
    body, placement = bodies[0], placement_of(bodies[0])
    if len(bodies) == 1 and (curve := trefftz_of(body)):
        if placement.scales[0] != placement.scales[1]:
            raise InputError("the conformal map does not hold for a section that is stretched; use the method fem")
        curve = replace(curve, center=curve.center.conjugate()) if placement.mirror else curve
        factor = complex(*placement.matrix[:, 0])
        return _Map(factor, curve.c - curve.center, partial(_trefftz, curve), partial(_to_circle, curve))
    if len(bodies) > 1 or not (body.circle or body.ellipse):
        raise InputError(
            "the conformal map holds only for one circle, ellipse, joukowski or karman_trefftz body; use the method fem"
        )
    oval = ellipse_of(body).mapped(placement.matrix, np.zeros(2))
    square = (oval.axes[0] ** 2 - oval.axes[1] ** 2) / 4

    def inverse(z: Array) -> tuple[Array, Array]:
        root = np.sqrt(z * z - 4 * square)
        t = (z + np.where((z * root.conj()).real < 0, -root, root)) / 2
        return t, 1 / (1 - square / t**2)

    return _Map(cmath.rect(1, oval.tilt), sum(oval.axes) / 2, lambda t: t + square / t, inverse)


def _trefftz(curve: Trefftz, t: Array) -> Array:
    power = ((t + curve.center - curve.c) / (t + curve.center + curve.c)) ** curve.n
    return curve.n * curve.c * (1 + power) / (1 - power)


def _to_circle(curve: Trefftz, z: Array) -> tuple[Array, Array]:
    """Of the roots, the one that lies outside the circle."""
    c, n = curve.c, curve.n
    ratio = n * c / np.where(z == 0, _OFF_ZERO * c, z)
    logs = (-2 * np.arctanh(ratio) + 2j * math.pi * np.array([0, -1, 1])[:, None]) / n
    roots = -c / np.tanh(logs / 2)
    outside = np.where(np.abs(logs.imag) <= math.pi, np.abs(roots - curve.center), 0)
    zeta = roots[outside.argmax(axis=0), np.arange(len(z))]
    return zeta - curve.center, (zeta - c) * (zeta + c) / ((z - n * c) * (z + n * c))


def _fields(
    problem: Airfoil, section: Section, mapping: _Map, flow: Callable[[Array], tuple[Array, Array]]
) -> dict[str, Field]:
    """At the first angle."""
    t = mapping.edge * np.geomspace(1 + 1e-6, 12, 160)[:, None] * np.exp(2j * np.pi * np.linspace(0, 1, 401))
    points = to_points(mapping.factor * mapping.image(t))
    stream, velocity = (np.tensordot(weights_of(problem)[0], part, 1) for part in flow(points))
    arrays = field_arrays(problem, stream.reshape(t.shape), velocity.reshape(points.shape))
    outline = outlines(section, np.zeros(1))["outline"]
    return {"solution": in_triangles(points + section.origin, arrays), "outline": outline}
