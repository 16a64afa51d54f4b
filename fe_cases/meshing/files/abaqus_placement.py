"""Where the nodes of an Abaqus input file lie, in a local system and in an instance that is moved and turned."""

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError


def point_of(items: list[str]) -> list[float]:
    """An empty or missing coordinate is 0."""
    return [float(item.upper().replace("D", "E") or 0) for item in [*items, "", "", ""][:3]]


def in_system(points: Array, system: list[list[str]]) -> Array:
    """*SYSTEM gives an origin, then a point on the x axis, then one in the x-y plane. The last two may be missing."""
    if not system:
        return points
    origin, axes = np.array(point_of(system[0][:3])), np.eye(3)
    if len(system[0]) > 3:
        along = point_of(system[0][3:]) - origin
        normal = np.cross(along, point_of(system[1]) - origin) if len(system) > 1 else axes[2]
        across = np.cross(normal, along)
        axes = np.array([np.cross(across, normal), across, normal])
        if not (lengths := np.linalg.norm(axes, axis=1, keepdims=True)).all():
            raise InputError("the points of the *SYSTEM before it lie on one line")
        axes /= lengths
    return origin + points @ axes


def placed(points: Array, placement: list[list[str]]) -> Array:
    """An instance is moved by a row of three, and then turned by a longer one: two points of an axis, and degrees."""
    for row in placement:
        if len(row) <= 3:
            points = points + point_of(row)
            continue
        from scipy.spatial.transform import Rotation

        start, end = np.array(point_of(row[:3])), np.array(point_of(row[3:6]))
        turn = Rotation.from_rotvec((end - start) / np.linalg.norm(end - start) * float(row[6]), degrees=True)
        points = start + turn.apply(points - start)
    return points
