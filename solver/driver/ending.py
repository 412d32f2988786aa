"""When a part of a parallel job ends, and into how many pieces its rest is split."""

import math

from ..clock import MILLISECOND
from . import Driver
from .cubes import Conqueror
from .parts import Part
from .team import Plan, Team

# Searching must outlast loading and replaying by this much, or splitting would not pay.
_SEARCH_PER_SETUP = 5
# A subtree is split into pieces that are each expected to take so many times its planned seconds.
# Most take far less, since an early guess is too high.
_LENGTH_OF_A_PIECE = 1.5
# A subtree that looks nearly done may take so many times its planned seconds, which saves a part.
_OVERTIME = 2
# The least work on a cube before it is split for other workers.
_WORK_IN_A_HURRY = 25 * MILLISECOND
# With many workers it is this much for each, since their parts queue up to be stored.
_WORK_PER_WORKER = 1 * MILLISECOND


def work_in_a_hurry(workers: int) -> int:
    """After which a cube is split, while other workers have none."""
    return max(_WORK_IN_A_HURRY, _WORK_PER_WORKER * workers)


class Ending:
    """Decides between slices whether a part ends now, and then has what is `remaining` of it."""

    def __init__(self, driver: Driver, plan: Plan, team: Team, conqueror: Conqueror | None) -> None:
        self._driver, self._plan, self._team, self._conqueror = driver, plan, team, conqueror
        self._setup_seconds: float | None = None
        self.remaining: list[Part] | None = None

    def is_due(self) -> bool:
        driver, team = self._driver, self._team
        if self._conqueror:
            in_a_hurry = work_in_a_hurry(self._plan.workers)
            self._conqueror.most_work_per_cube = in_a_hurry if team.is_hungry() else math.inf
        if self._setup_seconds is None:
            self._setup_seconds = driver.seconds
            return False
        searched = driver.seconds - self._setup_seconds
        has_paid = searched >= _SEARCH_PER_SETUP * self._setup_seconds
        is_late = searched >= self._plan.seconds and not self._is_nearly_done(searched)
        is_wanted = team.is_hungry() and driver.has_work_to_give
        if team.must_leave() or (has_paid and (is_late or is_wanted)):
            self.remaining = driver.split(self._pieces(searched))
        return self.remaining is not None or team.must_leave()

    def _is_nearly_done(self, searched: float) -> bool:
        expected = searched * (1 + self._driver.left_over_done)
        return expected < _OVERTIME * self._plan.seconds

    def _pieces(self, searched: float) -> int:
        """A small rest is not worth many pieces, each of which must be stored and replayed."""
        seconds_left = searched * self._driver.left_over_done
        wanted = seconds_left / max(_LENGTH_OF_A_PIECE * self._plan.seconds, 1e-9)
        return int(min(wanted + 2, self._plan.most_pieces))
