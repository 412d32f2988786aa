"""The worker that stays on the whole formula, while others take further seeds and cubes."""

import time
from collections import Counter
from dataclasses import replace

from satbound.contract.result import CubeStats

from ..portfolio.policy import GENERALIST
from . import Driver
from .checkpoint import Checkpoint
from .parts import WHOLE_FORMULA, Part
from .team import Clauses, Team

# The worker on the whole formula stores its counts this often, in seconds.
_SHARING_SECONDS = 1.0


class Sharing:
    """The part on the whole formula stores its counts as it goes, once others have work too."""

    def __init__(self, driver: Driver, team: Team) -> None:
        self._driver, self._team = driver, team
        self._shared = Checkpoint()
        self._shared_reduction: Clauses = []
        self._next_at = 0.0
        self.has_shared = False

    def reduction(self) -> Clauses:
        found = self._driver.portfolio.reduction
        if found and not self._shared_reduction:
            return list(found.clauses.clauses())
        return self._shared_reduction

    def share_if_due(self) -> None:
        portfolio = self._driver.portfolio
        has_news = bool(portfolio.reduction and not self._shared_reduction)
        if not self.has_shared:
            is_due = bool(portfolio.work) and portfolio.has_use_for_seeds
        else:
            is_due = has_news or time.monotonic() >= self._next_at
        if not is_due:
            return
        own = portfolio.engines[GENERALIST].result(0)
        assert own is not None
        result = portfolio.completed(own)
        # If this stays the last report of an answered job, no worker had the answer by itself.
        result.stats.cubes = CubeStats(answered_by="cubes")
        so_far = Checkpoint(work=portfolio.spent.copy(), counters=portfolio.counters)
        counts = self.not_yet_shared(so_far, WHOLE_FORMULA)
        counts = replace(counts, reported=result.model_dump_json(), drops_cubes=has_news)
        self._shared, self._shared_reduction = so_far, self.reduction()
        self._team.share(counts, self._shared_reduction)
        self.has_shared, self._next_at = True, time.monotonic() + _SHARING_SECONDS

    def not_yet_shared(self, counts: Checkpoint, part: Part) -> Checkpoint:
        work = counts.work - self._shared.work
        by_part = Counter({f"{name}/{part.kind}": spent for name, spent in work.items()})
        counters = counts.counters - self._shared.counters
        return replace(counts, work=work, counters=counters, work_by_part=by_part)
