"""Awkward problems, and the same ones turned, scaled, shifted and listed in another order.

Each function gives the problem, its image, and what carries a result of the first to the truth for the second.
"""

from collections.abc import Callable

import numpy as np
import random_cases

import fe_cases
from fe_cases.core.problem import Problem
from truths import outlines as drawn
from truths.draw import Draw

type Pair = tuple[Problem, Problem, Callable[[fe_cases.Result], Draw]]


class Motion:
    """About the origin, so that a torque keeps its centre."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng([seed, 1])
        self.degrees, self.scale = self.random.uniform(0, 360), 10 ** self.random.uniform(-2, 2)
        cos, sin = np.cos(np.radians(self.degrees)), np.sin(np.radians(self.degrees))
        self.matrix = np.array([[cos, sin], [-sin, cos]])

    def vectors(self, vectors) -> list:
        return (np.asarray(vectors) @ self.matrix).tolist()

    def points(self, points) -> list:
        return self.vectors(self.scale * np.asarray(points))

    def region(self, keys: dict) -> dict:
        keys = {key: value for key, value in keys.items() if value is not None}
        if box := keys.pop("rectangle", None):
            keys["polygon"] = [box[0], [box[1][0], box[0][1]], box[1], [box[0][0], box[1][1]]]
        if corners := keys.get("polygon"):
            keys["polygon"] = self.points(np.roll(corners, self.random.integers(len(corners)), axis=0)[::-1])
        for kind in keys.keys() & {"circle", "ellipse", "annulus"}:
            shape = keys[kind] = {**keys[kind], "center": self.points(keys[kind]["center"])}
            shape |= {key: self.scale * np.array(shape[key]) for key in shape.keys() & {"radius", "axes", "radii"}}
            shape |= {key: self.degrees + np.array(shape[key]) for key in shape.keys() & {"angle", "angles"}}
        return keys

    def carried(self, powers: dict[str, int], turning: tuple[str, ...]) -> Callable[[fe_cases.Result], Draw]:
        """By the start of a quantity's name: the power of the scale in it, and whether it is a vector."""

        def draw(result: fe_cases.Result) -> Draw:
            truth, uncertainty = {}, {}
            for name, quantity in result.quantities.items():
                kind = name.partition(".")[0]
                value, error = (
                    self.scale ** powers.get(kind, 0) * np.array(x, float) for x in (quantity.value, quantity.error)
                )
                turns = kind in turning
                truth[name], uncertainty[name] = (
                    (value @ self.matrix, error @ np.abs(self.matrix)) if turns else (value, error)
                )
            return Draw(result.problem, truth, uncertainty)

        return draw


def poisson(seed: int) -> Pair:
    problem, motion = random_cases.poisson(seed), Motion(seed)
    keys = problem.to_dict()
    regions = [{**motion.region(r), "source": r.get("source", 0) / motion.scale**2} for r in keys["regions"]]
    boundaries = [b | ({"flux": b["flux"] / motion.scale} if b.get("flux") else {}) for b in keys["boundaries"]]
    image = fe_cases.Poisson(
        regions=[{key: value for key, value in r.items() if key != "source" or value} for r in regions],
        slits=[{**slit, "line": motion.points(slit["line"][::-1])} for slit in keys.get("slits", [])[::-1]],
        boundaries=[boundaries[0], *boundaries[:0:-1]],  # the first is on "all", and the others win over it
        probes=motion.points(keys["probes"]),
    )
    return problem, image, motion.carried({"integral": 2, "probe_gradient": -1}, ("probe_gradient",))


def outlines(seed: int) -> Pair:
    """By the keys that place a region."""
    problem, motion = drawn.draw(seed, "fem").problem, Motion(seed)
    mirror, shift = motion.random.choice([None, "x"]), motion.random.normal(size=2) * motion.random.choice([0, 1, 100])
    sense, regions = np.array([1, -1 if mirror else 1]), []
    for region in problem.regions:
        placed = {
            "scale": motion.scale * np.array(region.scale),
            "mirror": mirror,
            "rotate": motion.degrees + sense[1] * region.rotate,
            "move": motion.points(sense * region.move + shift),
        }
        heated = {} if region.hole else {"source": region.source / motion.scale**2}
        regions.append(region.model_dump(exclude_defaults=True) | placed | heated)
    image = fe_cases.Poisson(regions=regions, boundaries=problem.boundaries)
    return problem, image, motion.carried({"integral": 2}, ())


def magnet(seed: int) -> Pair:
    problem, motion = random_cases.magnet(seed), Motion(seed)
    keys = problem.to_dict()
    regions = [
        motion.region(r)
        | {"current": motion.scale * r.get("current", 0), "remanence": motion.vectors(r.get("remanence", [0, 0]))}
        for r in keys["regions"]
    ]
    image = fe_cases.Magnet(
        regions=regions, background=motion.vectors(keys["background"]), probes=motion.points(keys["probes"])
    )
    return problem, image, motion.carried({"force": 1, "torque": 2, "energy": 2}, ("force", "probe_field"))


def airfoil(seed: int) -> Pair:
    problem, motion = random_cases.airfoil(seed), Motion(seed)
    # An ellipse has no trailing edge, so its chord and its moment's centre depend on which way x points.
    if problem.bodies[0].ellipse:
        problem = problem.replace({"quantities": ["probe_speed", "probe_velocity"]})
    keys = problem.to_dict()
    (body,) = keys["bodies"]
    body |= {
        "scale": motion.scale * body["scale"],
        "rotate": (body["rotate"] + motion.degrees + 180) % 360 - 180,
        "move": motion.points(body["move"]),
    }
    alpha = (np.array(keys["alpha"]) + motion.degrees + 180) % 360 - 180
    image = problem.replace({"bodies": [body], "alpha": alpha.tolist(), "probes": motion.points(keys["probes"])})
    return problem, image, motion.carried({"circulation": 1}, ("probe_velocity",))
