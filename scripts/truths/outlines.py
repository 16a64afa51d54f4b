"""Outlines of arcs, fillets and curves, alone and tangent to each other, whose areas are known in closed form.

With u = 0 all round, the flux out is the sum of each source times its area.
"""

import numpy as np

import fe_cases
from truths.draw import Draw, star, xy

type Regions = tuple[list[dict], float]  # and the integral of their sources


def draw(seed: int, method: str) -> Draw:
    random = np.random.default_rng(seed)
    regions, heat = (bulging, belt, blocks, rotor, petals, stadiums)[seed % 6](random)
    return Draw(fe_cases.Poisson(regions=regions, boundaries=[{"on": "all", "value": 0}]), {"flux.all": -heat})


def path(points, turns) -> list:
    """From each point to the next by an arc of so many radians."""
    joints = ([{"arc": float(np.degrees(turn))}] if turn else [] for turn in turns)
    return [step for point, joint in zip(xy(points), joints, strict=True) for step in (point, *joint)]


def area(points, turns) -> float:
    """The polygon's, and a circular segment on each side."""
    points, turns = np.asarray(points), np.asarray(turns)
    ends, bent = np.roll(points, -1), turns != 0
    segments = np.abs(ends - points)[bent] ** 2 * (turns - np.sin(turns))[bent] / (8 * np.sin(turns[bent] / 2) ** 2)
    return float((points.conj() * ends).imag.sum() / 2 + segments.sum())


def material(random: np.random.Generator) -> dict:
    return {"source": random.uniform(0.5, 3), "coefficient": 10 ** random.uniform(-1, 1)}


def bulging(random: np.random.Generator) -> Regions:
    """Lines and arcs that meet at corners, most of which have fillets."""
    count = random.integers(4, 8)
    corners = star(random, count, 0.7, 1.2)
    turns = random.uniform(0.1, 0.6, count) * random.choice([-1, 0, 1], count)
    chords = np.roll(corners, -1) - corners
    radii = 0.2 * np.abs(chords).min() * 10 ** random.uniform(-2, 0, count) * (random.random(count) < 0.8)
    leaving, arriving = (chords / np.abs(chords) * np.exp(sign * 0.5j * turns) for sign in (-1, 1))
    bends = 2 * np.sin(turns / 2) / np.abs(chords)

    points, headings = [], []
    for k in range(count):
        tangents, curvatures = np.array([arriving[k - 1], leaving[k]]), bends[[k - 1, k]]
        offset = radii[k] * np.sign((tangents[1] / tangents[0]).imag)
        # From the corner, the centre c is offset from each side: bend |c|^2 - 2 normal . c = bend offset^2 - 2 offset.
        normals = 1j * tangents
        rows = np.column_stack([normals.real, normals.imag])
        a, b = (complex(*np.linalg.solve(rows, side)) for side in (curvatures / 2, offset - curvatures * offset**2 / 2))
        half = 0.5 - (a * b.conjugate()).real
        center = b + a * abs(b) ** 2 / (half + np.sqrt(half**2 - abs(a * b) ** 2))
        normals = (normals - curvatures * center) / (1 - curvatures * offset)
        points += list(corners[k] + center - offset * normals)
        headings += list(-1j * normals)
    sweeps = np.angle(np.roll(headings, -1) / headings)
    sweeps[1::2] *= turns != 0
    return [{"outline": path(corners, turns), "fillet": radii.tolist(), "source": 1}], area(points, sweeps)


def belt(random: np.random.Generator) -> Regions:
    """Round pulleys and past idlers, so that every joint is tangent. A disc may lie in one of the bends."""
    count = random.integers(3, 8)
    corners = star(random, count, 0.6, 1.2)
    chords = np.roll(corners, -1) - corners
    turns = np.angle(chords / np.roll(chords, 1))
    cuts = np.minimum(np.abs(chords), np.roll(np.abs(chords), 1)) * random.uniform(0.05, 0.45, count)
    ways = chords / np.abs(chords)
    points = np.column_stack([corners - cuts * np.roll(ways, 1), corners + cuts * ways]).ravel()
    sweeps = np.column_stack([turns, 0 * turns]).ravel()
    regions, heat = [{"outline": path(points, sweeps), "source": 1}], area(points, sweeps)
    if random.random() < 0.7:
        k = turns.argmax()
        pulley = cuts[k] / np.tan(turns[k] / 2)
        radius, own = min(pulley * random.uniform(0.3, 0.8), 0.05), material(random)
        outward = -1j * ways[k] * np.exp(-1j * turns[k] * random.choice([0, 0.5, 1, random.random()]))
        center = points[2 * k + 1] + 1j * ways[k] * pulley + (pulley - radius) * outward
        regions.append({"circle": {"center": xy(center), "radius": radius}, **own})
        heat += (own["source"] - 1) * np.pi * radius**2
    return regions, heat


def blocks(random: np.random.Generator) -> Regions:
    """Rounded blocks stand side by side on the floor of a rounded box, the first in its corner."""
    widths, heights = random.uniform(0.4, 1, (2, 3))
    radii = np.minimum(widths, heights) * random.choice([0.5, 0.2, 0.03, random.uniform(0.05, 0.5)], 3)
    stops, bend = np.r_[0, np.cumsum(widths)], radii[0] * random.choice([0, 0.5, 1])
    regions = [{"rectangle": [[0, 0], [stops[-1] + 0.6, 1.5]], "fillet": bend, "source": 1}]
    heat = (stops[-1] + 0.6) * 1.5 - (4 - np.pi) * bend**2
    for left, right, height, radius in zip(stops, stops[1:], heights, radii, strict=False):
        regions.append({"rectangle": [[left, 0], [right, height]], "fillet": radius, **material(random)})
        heat += (regions[-1]["source"] - 1) * ((right - left) * height - (4 - np.pi) * radius**2)
    return regions, heat


def rotor(random: np.random.Generator) -> Regions:
    """Copies of a crowned pole sit on a disc, and may touch each other and the rim."""
    count, radius, own = int(random.integers(3, 7)), random.uniform(0.4, 0.6), material(random)
    half, top = np.pi / count * random.choice([1, random.uniform(0.4, 0.9)]), radius + random.uniform(0.1, 0.2)
    corners = np.array([radius, top, top, radius]) * np.exp(1j * half * np.array([-1, -1, 1, 1]))
    turns = np.array([0, 2 * half * random.choice([1, random.uniform(1.1, 1.4)]), 0, -2 * half])
    crown = top * (np.cos(half) + np.sin(half) * np.tan(turns[1] / 4))
    rim = crown * random.choice([1, 1.3])
    pole = {"outline": path(corners, turns), **own, "repeat": {"count": count, "rotate": 360 / count}}
    regions = [{"circle": {"radius": rim}, "source": 1}, {"circle": {"radius": radius}, "source": 2}, pole]
    return regions, np.pi * (rim**2 + radius**2) + count * (own["source"] - 1) * area(corners, turns)


def petals(random: np.random.Generator) -> Regions:
    """A wavy formula curve, in a circle that its crests may touch, and a hole that may touch a trough."""
    count, wave, phase = random.integers(2, 7), random.uniform(0.03, 0.2), random.uniform(0, 2 * np.pi)
    r, own = f"(1 + {wave}*cos({count}*t))", material(random)
    curve = {"x": f"{r}*cos(t)", "y": f"{r}*sin(t)", "t": [phase, phase + 2 * np.pi]}
    rim, radius = (1 + wave) * random.choice([1, 1.2]), random.uniform(0.1, 0.3)
    center = (1 - wave - radius) * random.choice([1, 0.5]) * np.exp(1j * np.pi / count)
    hole = {"circle": {"center": xy(center), "radius": radius}, "hole": True}
    inside = np.pi * (1 + wave**2 / 2)
    heat = np.pi * rim**2 - inside + own["source"] * (inside - np.pi * radius**2)
    return [{"circle": {"radius": rim}, "source": 1}, {"outline": [curve], **own}, hole], heat


def stadiums(random: np.random.Generator) -> Regions:
    """A stadium, as an outline or by fillets, with a spandrel or a disc at one end, and a stretched copy within."""
    length, radius = random.uniform(1, 3), random.uniform(0.3, 1)
    corners = np.array([-1j * radius, length - 1j * radius, length + 1j * radius, 1j * radius])
    drawn = {"outline": path(corners, [0, np.pi, 0, np.pi])}
    rounded = {"rectangle": [[-radius, -radius], [length + radius, radius]], "fillet": radius}
    whole, (first, second) = 2 * length * radius + np.pi * radius**2, (material(random) for _ in range(2))
    scale = [random.uniform(0.1, 0.2) * length / (length + radius), random.choice([1, 0.6])]
    shapes = random.permutation([drawn, rounded])
    regions = [{**shapes[0], "source": 1}, {**shapes[1], "scale": scale, "move": [0.2 * length, 0], **first}]
    heat = whole * (1 + (first["source"] - 1) * np.prod(scale))
    if random.random() < 0.5:
        tips = length + radius * np.array([1, 1 + 1j, 1j])
        regions.append({"outline": path(tips, [0, 0, -np.pi / 2]), **second})
        return regions, heat + second["source"] * (1 - np.pi / 4) * radius**2
    regions.append({"circle": {"center": [length + radius / 2, 0], "radius": radius / 2}, **second})
    return regions, heat + (second["source"] - 1) * np.pi * radius**2 / 4
