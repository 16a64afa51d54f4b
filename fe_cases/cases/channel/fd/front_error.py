"""The part of the error that comes of kinks, jumps and shocks, from the last three grids."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fe_cases.cases.channel.fd.transient import History
from fe_cases.cases.channel.plan import is_steady
from fe_cases.cases.channel.problem import Channel, stations
from fe_cases.core.arrays import Array
from fe_cases.fd import fronts

_HOPELESS = 640  # cells, from which on an error that a jump holds up is not worth another grid; half for a shock
_SHOWS = 10  # a shock's error that is so many times under the tolerance is not worth a warning


@dataclass(frozen=True)
class FrontError:
    """`noise` is indexed [time, quantity, point]. An `obstacle` is a reason to refine no further."""

    noise: Array
    warnings: tuple[str, ...] = ()
    obstacle: str = ""
    shocked: bool = False


def front_error(problem: Channel, grids: Sequence[History], order: int, tolerance: float) -> FrontError:
    if len(grids) < 2:
        return FrontError(np.zeros_like(grids[-1].profiles))
    coarse, fine = grids[-2:]
    cells, scales = fine.profiles.shape[-1] - 1, fine.scales[:, None]
    irregular = fronts.irregular([grid.profiles for grid in grids], order) if len(grids) > 2 else 0.0
    if is_steady(problem):  # it is known to be smooth, however steep
        return FrontError(irregular + np.zeros_like(fine.profiles))
    near = fronts.near_jumps(coarse.profiles, fine.profiles)
    noise, wrong = np.zeros_like(fine.profiles), 0.0
    for i, (t, profile) in enumerate(zip(problem.times, fine.profiles, strict=True)):
        shift, wrong = fine.compressions.lasting(coarse.compressions, problem, t)
        astray = cells * shift / problem.length
        beside = np.where(near[i], fronts.spread(profile, astray + fronts.NEAR), fronts.spread(profile, astray))
        noise[i] = beside + wrong * scales

    warnings = []
    change = near * np.abs(fine.profiles - fronts.resampled(coarse.profiles, np.linspace(0, 1, cells + 1))) / scales
    if change.max() > tolerance:
        time, _, point = np.unravel_index(change.argmax(), change.shape)
        where = f"x = {problem.length * point / cells:.3g} m at t = {problem.times[time]:.6g} s"
        warnings.append(f"the flow jumps, or nearly so, at {where}; point values do not converge at a jump")
    if wrong > tolerance / _SHOWS:
        warnings.append(f"the scheme is not conservative, so a shock adds {wrong:.0e} to the relative errors")
    nearest = np.rint(cells * stations(problem) / problem.length).astype(int)
    lasting, obstacle = noise[..., nearest] / scales, ""
    if cells >= _HOPELESS / (2 if wrong > tolerance else 1) and lasting.max() > tolerance:
        time, _, station = np.unravel_index(lasting.argmax(), lasting.shape)
        obstacle = (
            f"a jump holds up the error at x = {stations(problem)[station]:.6g} m, t = {problem.times[time]:.6g} s"
        )
    return FrontError(np.maximum(noise, irregular), tuple(warnings), obstacle, wrong > tolerance / _SHOWS)
