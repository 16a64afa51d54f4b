"""A steady flow that has been found: reaches end to end, which meet at sonic points and shocks."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fe_cases.cases.channel.steady.streamtube import Reach
from fe_cases.core.arrays import Array


@dataclass(frozen=True)
class SteadyFlow:
    """With no reaches, the gas is at `rest` in this state (rho, U, T). It is `choked` if it is sonic somewhere."""

    reaches: tuple[Reach, ...]
    choked: bool = False
    warnings: tuple[str, ...] = ()
    rest: tuple[float, float, float] = (0.0, 0.0, 0.0)

    @property
    def reversed(self) -> bool:
        return any(reach.tube.direction < 0 for reach in self.reaches)

    @property
    def leaves_supersonic(self) -> bool:
        return any(reach.supersonic and reach.mach(reach.tube.length) > 1 for reach in self.reaches[-1:])

    @property
    def shocks(self) -> list[float]:
        """Their places, the strongest first."""
        pairs = [(ahead, behind.start) for ahead, behind in pairwise(self.reaches) if ahead.supersonic]
        return [float(ahead.tube.place(s)) for ahead, s in sorted(pairs, key=lambda pair: -pair[0].mach(pair[1]))]

    @property
    def generated(self) -> Array:
        """A generator's braking power and electric power."""
        return self.reaches[-1].unknowns(self.reaches[-1].tube.length)[2:] if self.reaches else np.zeros(2)

    def at(self, x: Array, slack: float = 0.0) -> Array:
        """(rho, U, T), with some slack added to the margin from choking."""
        state = np.multiply.outer(self.rest, np.ones(len(x)))
        for reach in self.reaches:  # each takes over from its start
            s = reach.tube.place(x)
            following = [later.start for later in self.reaches if later.start > reach.start]
            if (own := (s >= reach.start) & (s < min(following, default=np.inf))).any():
                state[:, own] = reach.state(s[own], slack) * [[1], [reach.tube.direction], [1]]
        return state
