"""Iterative refinement: correcting a linear solve by a residual that has more digits than its matrix."""

MOST_CORRECTIONS = 12  # each gains the digits that the solver keeps, and at a contrast of 1e14 that is about one

_SETTLED = 1e-12  # the relative error at which they end
_SETTLED_ITERATIVELY = 1e-10  # and the same where each one costs a whole iterative solve
_SLOWEST = 10  # the corrections still to come, in times the last, where they do not shrink


class Corrections:
    """`error` is the relative error that further corrections would remove."""

    def __init__(self) -> None:
        self.error = self._before = 0.0

    def have_settled(self, change: float, direct: bool) -> bool:
        """After a step of this relative size."""
        before, self._before = self._before, change
        self.error = change * min(2 * change / before, _SLOWEST) if before else 0.0
        return not change or (bool(before) and self.error <= (_SETTLED if direct else _SETTLED_ITERATIVELY))
