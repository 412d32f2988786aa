"""The worker that stays on the whole formula, while others take its cubes."""

import time
from collections import Counter
from collections.abc import Callable

from satbound.contract.formula import Formula

from ..portfolio import Portfolio
from .checkpoint import Checkpoint
from .cubes import Cube, refuted_beside

# It stores these counts, and with the first call the clauses that symmetry reduction has added.
# It returns the cubes that are still open, or None if that is not known for certain.
Exchange = Callable[[Checkpoint, list[list[int]] | None], list[Cube] | None]

_EXCHANGE_SECONDS = 1.0
# New clauses make CaDiCaL restart its schedules. So they wait for this much work, and then until
# the work has grown by this factor.
_FIRST_LESSON, _GROWTH = 300_000_000, 1.1


class WholeFormula:
    def __init__(self, portfolio: Portfolio, exchange: Exchange, has_cubes: bool) -> None:
        self._portfolio, self._exchange, self.has_cubes = portfolio, exchange, has_cubes
        self._stored, self._due = Checkpoint(), 0.0
        self._learnt, self._next_lesson = set[Cube](), 0.0 if has_cubes else _FIRST_LESSON

    def between_slices(self, is_urgent: bool) -> None:
        portfolio, now = self._portfolio, time.monotonic()
        is_due = now >= self._due - is_urgent * 0.95 * _EXCHANGE_SECONDS
        if not (is_due if self.has_cubes else portfolio.is_worth_cubing):
            return
        added = [*portfolio.reduction.clauses.clauses()] if portfolio.reduction else []
        open_cubes = self._exchange(self.take_counts(), None if self.has_cubes else added)
        self.has_cubes, self._due = True, now + _EXCHANGE_SECONDS
        if open_cubes is not None and (not open_cubes or portfolio.work >= self._next_lesson):
            self._next_lesson = max(_GROWTH * portfolio.work, _FIRST_LESSON)
            refuted = [cube for cube in refuted_beside(open_cubes) if cube not in self._learnt]
            self._learnt.update(refuted)
            clauses = [[-literal for literal in cube.literals] for cube in refuted]
            portfolio.learn(Formula.from_clauses(clauses))

    def take_counts(self) -> Checkpoint:
        """Since the last time."""
        before, portfolio = self._stored, self._portfolio
        counted = Counter[str]()
        for engine in portfolio.engines.values():
            counted.update(engine.summable_counters())
        self._stored = Checkpoint(work=portfolio.spent.copy(), cubes=counted)
        return Checkpoint(work=portfolio.spent - before.work, cubes=counted - before.cubes)
