"""The worker that stays on the whole formula, while others take further seeds and cubes."""

import time
from collections import Counter
from dataclasses import replace
from functools import cached_property

from satbound.contract.formula import Formula
from satbound.contract.result import CubeStats

from ..clock import MILLISECOND
from ..driver import Driver
from ..driver.checkpoint import Checkpoint
from ..driver.subtrees import WHOLE_FORMULA
from ..portfolio.forecast import Shape
from ..portfolio.policy import has_gates
from ..portfolio.shares import TABLE
from ..portfolio.situation import GENERALIST
from .cubes import Cube, refuted_beside
from .subproblems import Subproblem
from .team import Clauses, Team

# The worker on the whole formula stores its counts this often, in seconds.
_SHARING_SECONDS = 0.5
# New clauses make CaDiCaL restart its schedules. So refuted cubes wait for this much work,
_FIRST_IMPORT = 2000 * MILLISECOND
# and then until the work has grown by this factor.
_GROWTH = 1.1


class Sharing:
    """The worker on the whole formula stores its counts as it goes, once others have work too."""

    def __init__(self, driver: Driver, team: Team, formula: Formula, stored: Clauses) -> None:
        """`stored` is the reduction that the job has from an earlier such worker, if any."""
        self._driver, self._team, self._formula = driver, team, formula
        self._stored_reduction = stored
        self._learnt: set[Cube] = set()
        self._next_import: float = _FIRST_IMPORT
        self._shared = Checkpoint()
        self._shared_reduction: Clauses = []
        self._next_at = 0.0
        self.has_shared = False

    def reduction(self) -> Clauses:
        """The clauses that symmetry reduction has added, if any."""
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
        so_far = Checkpoint(work=portfolio.spent.copy(), counters=portfolio.counters)
        counts = self.not_yet_shared(so_far, WHOLE_FORMULA)
        # The cubes start again only for a reduction that they do not have yet.
        drops_cubes = has_news and self.reduction() != self._stored_reduction
        counts = replace(counts, reported=self._report(), drops_cubes=drops_cubes)
        self._shared, self._shared_reduction = so_far, self.reduction()
        self._team.share(counts, self._shared_reduction)
        self.has_shared, self._next_at = True, time.monotonic() + _SHARING_SECONDS
        if portfolio.work >= self._next_import:
            self._next_import = _GROWTH * portfolio.work
            self._learn_refuted_cubes()

    def _report(self) -> str:
        """The job's result so far. It is not the tree's, since making that one ends the search."""
        portfolio = self._driver.portfolio
        of_the_generalist = portfolio.engines[GENERALIST].result(0)
        assert of_the_generalist is not None
        result = portfolio.completed(of_the_generalist)
        # If this stays the last report of an answered job, no worker had the answer by itself.
        result.stats.cubes = CubeStats(answered_by="cubes")
        return result.model_dump_json()

    def _learn_refuted_cubes(self) -> None:
        """Tell CaDiCaL which cubes other workers have refuted, unless the formula has gates.

        Among gates they say little, and would only change its luck.
        """
        if has_gates(self._shape, TABLE):
            return
        refuted = [
            cube for cube in refuted_beside(self._team.open_cubes()) if cube not in self._learnt
        ]
        self._learnt.update(refuted)
        clauses = Formula.from_clauses(
            [[-literal for literal in cube.literals] for cube in refuted]
        )
        for engine in self._driver.portfolio.engines.values():
            engine.learn(clauses)

    @cached_property
    def _shape(self) -> Shape:
        return Shape.of(self._formula)

    def not_yet_shared(self, counts: Checkpoint, subproblem: Subproblem) -> Checkpoint:
        """These counts of a subproblem, less what is stored of them already."""
        work = counts.work - self._shared.work
        by_part = Counter({f"{name}/{subproblem.kind}": spent for name, spent in work.items()})
        counters = counts.counters - self._shared.counters
        return replace(counts, work=work, counters=counters, work_by_part=by_part)
