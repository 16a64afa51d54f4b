"""Which steady flow meets the conditions at t = 0.

A subsonic reach has an *excess*: the lesser of its least margin from choking, and of its pressure at the exit over the
back pressure. The inlet's Mach number, or a shock's place, is what makes that zero. If the margin is what vanishes, the
flow is choked: it turns supersonic there, and the search goes on for a shock behind it. A flow with an excess speeds
up, and its shock moves downstream, so it is stable where the excess falls through zero.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq

from fe_cases.cases.channel.ends import FREE_OUTLET, Ends, Kind, backflow_warnings
from fe_cases.cases.channel.plan import Stretches
from fe_cases.cases.channel.problem import GIVE_INITIAL, Channel
from fe_cases.cases.channel.sources import require_values
from fe_cases.cases.channel.steady.flow import SteadyFlow
from fe_cases.cases.channel.steady.relations import mach_behind_shock, margin_at, total_over_static
from fe_cases.cases.channel.steady.roots import Scan, root_between, scan
from fe_cases.cases.channel.steady.streamtube import Entry, Reach, Streamtube
from fe_cases.core.arrays import EPSILON
from fe_cases.core.errors import InputError, SolveError

ROUGH = 1e-7  # the integrator's tolerance for a scan, or for a first guess

# The inlet's Mach numbers that are scanned: by ratios in a slow flow, and then evenly.
_MACHS = np.r_[np.geomspace(1e-4, 0.05, 5, endpoint=False), np.linspace(0.05, 1, 20)]
_CREEPING = np.array([1e-7, 1e-6, 1e-5])  # and more, if all of those are too fast
_SHOCK_PLACES = 13  # that are scanned along a supersonic reach
_CHOKED = 1e3  # times the tolerance: a supersonic margin further under zero is no error of the integrator's
_MET = 100  # times the tolerance: an excess this small is zero
_GROWTH = 1e3  # of a disturbance, after which a flow is aimed anew
_WIDEST = 30  # times that grown disturbance: the largest nudge that is tried
_RESTARTS = 30  # which together master a growth of 1e90
_NO_ROOT = 1e-3  # an excess that stays larger is a jump across zero
_BALANCED = 1e-14  # a smaller relative difference of the two pressures is round-off
_UNSTABLE = "this steady state is unstable: a faster flow would recover more pressure, and speed up"

type Trial = Callable[[Streamtube, float], Reach]


@dataclass
class Search:
    """`scans` keeps the inlet's scan for each direction, for a second search at another tolerance."""

    problem: Channel
    along: Stretches
    scans: dict[int, Scan] = field(default_factory=dict)

    def flow(self, tolerance: float, bias: float = 0.0) -> SteadyFlow:
        """`bias` changes the difference of the two pressures by that share, to show how much the flow depends on it."""
        ends, gas = Ends(self.problem), self.problem.gas
        (first, speed, temperature), (last, _, outside) = ends.at(0.0)
        free = ends.kinds[1] == Kind.FREE
        last = 0.0 if free else last + bias * (last - first)
        forward = _Shooting(self, 1, last, tolerance)
        rest = first / (gas.constant * temperature), 0.0, temperature
        if ends.kinds[0] == Kind.HELD:
            return forward.from_state(first, speed, temperature)
        found = forward.from_inlet(ends.kinds[0], first, temperature)
        if free and not (found and found.leaves_supersonic):
            raise InputError(
                f"initial: a steady state needs the outlet's pressure or the inlet's velocity; or {GIVE_INITIAL}"
            )
        if found:
            return found
        if abs(last / first - 1) < _BALANCED and forward.leaves_at_rest(*rest):
            return SteadyFlow((), rest=rest)
        if found := _Shooting(self, -1, first, tolerance).from_inlet(Kind.RESERVOIR, last, outside):
            return replace(found, warnings=(*found.warnings, *backflow_warnings(self.problem)))
        x = np.linspace(0, self.problem.length, 101)
        moving = [rest[0], math.sqrt(gas.constant * temperature) / 2, temperature]
        require_values(self.problem, x, 0.0, np.multiply.outer(moving, np.ones(len(x))))
        raise InputError(
            f"initial: no steady flow gets through in either direction; check the sources, or {GIVE_INITIAL}"
        )


class _Shooting:
    """The search in one direction. A back pressure of 0 stands for none."""

    def __init__(self, search: Search, direction: int, back_pressure: float, tolerance: float) -> None:
        self._search, self._back, self._gamma = search, back_pressure, search.problem.gas.gamma
        self._exact, self._rough = (Streamtube(search.problem, search.along, direction, t) for t in (tolerance, ROUGH))

    def from_inlet(self, kind: Kind, pressure: float, temperature: float) -> SteadyFlow | None:
        """The slowest stable flow that is not choked, or else an unstable one, or else the choked one."""

        @cache
        def trial(tube: Streamtube, mach: float) -> Reach:
            return Reach(tube, self._entry(kind, mach, pressure, temperature), 0.0, False).followed()

        scans, direction = self._search.scans, self._exact.direction
        if direction not in scans:
            rough = partial(self._excess_of, trial, self._rough)
            scans[direction] = scan(rough, np.r_[_CREEPING if rough(_MACHS[0]) <= 0 else [], _MACHS])
        found = scans[direction]
        if (np.abs(found.values[found.places < 0.5]) < _BALANCED).all():
            raise InputError(f"initial: with equal pressures and no net force, any speed is steady; {GIVE_INITIAL}")
        stable, unstable = (self._roots(trial, found, falling) for falling in (True, False))
        free = [reach for reach in (*stable, *unstable) if not self._is_choked(reach)]
        if free:
            speed = free[0].state(np.zeros(1))[1, 0]
            several = f"several steady states meet these conditions; this one enters at {speed:.3g} m/s"
            rising = not any(free[0] is reach for reach in stable)
            return SteadyFlow((free[0],), warnings=(several,) * (len(free) > 1) + (_UNSTABLE,) * rising)
        if stable:
            return self._past_sonic_point(stable[0], stable[0].throat[0])
        if len(found.crossings(falling=True)):
            raise SolveError(f"the search for a steady flow did not settle; {GIVE_INITIAL}")
        return self._past_sonic_point(trial(self._exact, 1.0), 0.0) if found.values[-1] > 0 else None

    def from_state(self, pressure: float, speed: float, temperature: float) -> SteadyFlow:
        """From an inlet that holds all three values."""
        if not speed:
            raise InputError(f"inlet.velocity: a steady state needs a flow; {GIVE_INITIAL}")
        mach = speed / math.sqrt(self._gamma * self._search.problem.gas.constant * temperature)
        entry = self._entry(Kind.STATIC, mach, pressure, temperature)
        reach = Reach(self._exact, entry, 0.0, mach >= 1).followed()
        end = self._extent(reach)
        if reach.supersonic and (found := self._with_any_shock(reach)):
            return found
        if end == self._exact.length:
            if reach.supersonic:
                raise InputError(
                    f"outlet.pressure: {self._back:.6g} Pa drives the shock out of the inlet, so no steady flow enters "
                    f"faster than sound; lower it, or {GIVE_INITIAL}"
                )
            return SteadyFlow((reach,), warnings=() if self._back else (FREE_OUTLET,))
        if reach.lost:
            require_values(self._search.problem, np.array([end]), 0.0, reach.state(np.array([end])))
        raise InputError(
            f"inlet.velocity: from {speed:.6g} m/s the steady flow is choked, or has lost all its heat, "
            f"by x = {end:.3g}; change the speed, or weaken the sources"
        )

    def leaves_at_rest(self, rho: float, speed: float, temperature: float) -> bool:
        places = np.union1d(self._exact.edges, np.linspace(0, self._exact.length, 101))
        return not any(any(self._exact.sources(s, rho, speed, temperature)) for s in places)

    def _entry(self, kind: Kind, mach: float, pressure: float, temperature: float) -> Entry:
        ratio = 1.0 if kind == Kind.RESERVOIR else total_over_static(mach, self._gamma)
        return Entry(mach, pressure * ratio ** (self._gamma / (self._gamma - 1)), temperature * ratio)

    def _over_back_pressure(self, reach: Reach) -> float:
        return reach.exit_pressure / self._back - 1 if self._back else math.inf

    def _is_choked(self, reach: Reach) -> bool:
        return reach.throat[1] < self._over_back_pressure(reach)

    def _excess(self, reach: Reach) -> float:
        least = reach.throat[1] + EPSILON  # a flow that stays just sonic, as in a plain pipe, has not choked
        if reach.steps[-1] < reach.tube.length:
            return least if least < 0 else math.nan
        return min(least, self._over_back_pressure(reach))

    def _excess_of(self, trial: Trial, tube: Streamtube, value: float) -> float:
        return self._excess(trial(tube, value))

    def _roots(self, trial: Trial, found: Scan, falling: bool) -> list[Reach]:
        excess = partial(self._excess_of, trial, self._exact)
        roots = (found.root(excess, i, self._exact.tolerance) for i in found.crossings(falling))
        reaches = (self._aimed(trial(self._exact, root)) for root in roots if root is not None)
        return [reach for reach in reaches if reach.defect < _NO_ROOT]

    def _aimed(self, reach: Reach) -> Reach:
        """Near the speed of sound, a generator can magnify a disturbance so much that no number at the start hits the
        condition at the end. Aim anew from further down, by a nudge as small as the integrator's error has become."""
        step, tolerance = 0, self._exact.tolerance
        for _ in range(_RESTARTS):
            if abs(self._excess(reach)) <= _MET * tolerance:
                break
            s = np.array(reach.steps)
            grown = np.abs(reach.followed(step, tolerance).margin(s) - reach.margin(s)) > _GROWTH * tolerance
            step = max(int(grown.argmax()) - 1, step + 1) if grown.any() else (step + len(s)) // 2
            if step >= len(s) - 1 or not (aimed := self._nudged_to_root(reach, step)):
                break
            reach = aimed
        return replace(reach, defect=reach.defect + abs(self._excess(reach)))

    def _nudged_to_root(self, reach: Reach, step: int) -> Reach | None:
        nudged, most = cache(partial(reach.followed, step)), _WIDEST * _GROWTH * self._exact.tolerance
        nudge = root_between(lambda by: self._excess(nudged(by)), -most, most, 1 / _GROWTH)
        return None if nudge is None else nudged(nudge)

    def _extent(self, reach: Reach) -> float:
        """How far it gets before it chokes."""
        limit = -_CHOKED * reach.tube.tolerance
        (s, margins), (place, least) = reach.samples, reach.throat
        if least > limit:
            return reach.steps[-1]
        past = min(place, *s[margins <= limit][:1], math.inf)
        return brentq(lambda at: reach.margin(at) - limit, max(reach.start, *s[s < past][-1:], 0), past)

    def _past_sonic_point(self, reach: Reach, place: float) -> SteadyFlow:
        y, offset = reach.unknowns(place), float(reach.margin(place))
        reach = replace(reach, offset=offset, defect=reach.defect + abs(offset))
        if place >= self._exact.length:
            return SteadyFlow((reach,), choked=True)
        beyond = self._with_any_shock(Reach(self._exact, reach.entry, place, True, y - [0, offset, 0, 0]).followed())
        if beyond is None:
            raise SolveError(
                f"no steady flow was found past the sonic point at x = {self._exact.place(place):.4g} m; {GIVE_INITIAL}"
            )
        return SteadyFlow((reach, *beyond.reaches), True, beyond.warnings)

    def _with_any_shock(self, ahead: Reach) -> SteadyFlow | None:
        """A supersonic reach to the exit if the back pressure allows that, or else to the first stable shock."""

        @cache
        def trial(tube: Streamtube, place: float) -> Reach:
            mach = ahead.mach(place)
            loss = margin_at(mach_behind_shock(mach, self._gamma), self._gamma) - margin_at(mach, self._gamma)
            return Reach(tube, ahead.entry, place, False, ahead.unknowns(place) + np.array([0, loss, 0, 0])).followed()

        end = self._extent(ahead)
        through = end == self._exact.length and self._over_back_pressure(trial(self._exact, end)) >= 0
        if through and not self._back:
            return SteadyFlow((ahead,))
        corners = self._exact.edges[(ahead.start < self._exact.edges) & (self._exact.edges < end)]
        places = np.union1d(np.linspace(ahead.start, end, _SHOCK_PLACES), corners[:: 1 + len(corners) // _SHOCK_PLACES])
        found = scan(partial(self._excess_of, trial, self._rough), places)
        if through:
            several = "several steady states meet these conditions; this one has no shock behind its last sonic point"
            return SteadyFlow((ahead,), warnings=(several,) * bool(len(found.crossings(True))))
        stable = self._roots(trial, found, True)
        if not (behind := next(iter(stable or self._roots(trial, found, False)), None)):
            return None
        where = f"x = {self._exact.place(behind.start):.4g} m"
        warnings = (f"several steady states meet these conditions; this one has a shock at {where}",) * (
            len(stable) > 1
        )
        warnings += (f"this steady state is unstable: its shock would not stay at {where}",) * (not stable)
        rest = self._past_sonic_point(behind, behind.throat[0]) if self._is_choked(behind) else SteadyFlow((behind,))
        return SteadyFlow((ahead, *rest.reaches), rest.choked, (*warnings, *rest.warnings))
