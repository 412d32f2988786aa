"""When a subproblem of a parallel job ends, and into how many pieces its rest is split."""

import math
from collections.abc import Sequence

from ..clock import MILLISECOND
from ..driver import Driver
from .cubes import Conqueror
from .splitting import has_work_to_give, left_over_done, pieces_of
from .subproblems import Subproblem
from .team import Plan, Team

# Searching must outlast loading and replaying by this much, or splitting would not pay.
_SEARCH_PER_SETUP = 5
# A subtree is split into pieces that are each expected to take so many times its planned seconds.
# Most take far less, since an early guess is too high.
_LENGTH_OF_A_PIECE = 1.5
# A split into fewer pieces would give no other worker anything.
_LEAST_PIECES = 2
# A subtree that looks nearly done may take so many times its planned seconds, to save a split.
_OVERTIME = 2
# The least work on a cube before it is split for other workers.
_WORK_IN_A_HURRY = 25 * MILLISECOND
# With many workers it is this much for each, since their subproblems queue up to be stored.
_WORK_PER_WORKER = 1 * MILLISECOND


def work_in_a_hurry(workers: int) -> int:
    """The work after which a cube is split, while other workers have none."""
    return max(_WORK_IN_A_HURRY, _WORK_PER_WORKER * workers)


class Ending:
    """Decides between slices whether a subproblem ends now, and has what is `remaining` of it."""

    def __init__(
        self,
        driver: Driver,
        subproblem: Subproblem,
        plan: Plan,
        team: Team,
        conqueror: Conqueror | None,
    ) -> None:
        self._driver, self._subproblem, self._plan, self._team = driver, subproblem, plan, team
        self._conqueror = conqueror
        self._setup_seconds: float | None = None
        self.remaining: Sequence[Subproblem] | None = None

    def is_due(self) -> bool:
        portfolio, team = self._driver.portfolio, self._team
        if self._conqueror:
            in_a_hurry = work_in_a_hurry(self._plan.workers)
            self._conqueror.most_work_per_cube = in_a_hurry if team.has_idle_workers() else math.inf
        if self._setup_seconds is None:
            # This is the first call, so all the time so far went on loading and replaying.
            self._setup_seconds = self._driver.seconds
            return False
        searched = self._driver.seconds - self._setup_seconds
        has_paid = searched >= _SEARCH_PER_SETUP * self._setup_seconds
        is_late = searched >= self._plan.seconds and not self._is_nearly_done(searched)
        is_wanted = team.has_idle_workers() and has_work_to_give(self._subproblem, portfolio)
        if team.must_leave() or (has_paid and (is_late or is_wanted)):
            self.remaining = pieces_of(self._subproblem, portfolio, self._pieces(searched))
        return self.remaining is not None or team.must_leave()

    def _seconds_left(self, searched: float) -> float:
        """What the rest of the subtree should take, at the pace of the seconds `searched`."""
        return searched * left_over_done(self._driver.portfolio.tree)

    def _is_nearly_done(self, searched: float) -> bool:
        return searched + self._seconds_left(searched) < _OVERTIME * self._plan.seconds

    def _pieces(self, searched: float) -> int:
        """How many pieces to split the rest into.

        A small rest is not worth many pieces, each of which must be stored and replayed.
        """
        if not self._plan.seconds:
            return self._plan.most_pieces
        wanted = self._seconds_left(searched) / (_LENGTH_OF_A_PIECE * self._plan.seconds)
        return int(min(wanted + _LEAST_PIECES, self._plan.most_pieces))
