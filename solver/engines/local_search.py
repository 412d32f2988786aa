"""The local search, probSAT, which runs beside a tree. It can find a model, but never refute."""

from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import Answer, LocalSearchStats, Stats

from ..core.walk import flips
from ..engine import Engine, Outlook, Request
from ..randomness import random_width

# Balint and Schöning's bases for clauses of 4, 5, 6, and 7 or more literals.
_BASES = {4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}
_SHARES = {
    "unknown": 0,
    "steadily nearer": 1 / 80,
    "near": 1 / 28,
    "far": 1 / 16,
    "out of reach": 1 / 4,
}
_SHARES_IF_CLOSE = {"far": 6, "out of reach": 60}
# On a random formula it leads until it has had this part of the tree's expected work.
_FIRST_PART = 0.02
# It is close with so few falsified clauses, until it has had this many times the work to get there.
_FEW_FALSIFIED, _PATIENCE, _TRIAL = 25, 10, 2_000_000
# Flips follow chains of implications badly, so among gates a near miss means nothing.
_MOST_2_CLAUSES = 0.1
# The published odds are tuned for random formulas. Others often need more noise.
_NOISIER = 0.75


def _odds(mean_width: float) -> NDArray[np.float64]:
    """How likely a flip is, by the clauses that it breaks."""
    breaks = np.arange(flips.MOST_BREAKS + 1, dtype=np.float64)
    if mean_width < 3.5:
        return (0.9 + breaks) ** -2.06
    # Kept above the smallest 32-bit number, so that a clause always has a literal to flip.
    return np.maximum(_BASES[min(round(mean_width), 7)] ** -breaks, 1e-30)


class LocalSearch(Engine):
    answer: Answer = "UNKNOWN"
    # A new start is as good as going on.
    lost_work = 0

    @classmethod
    def for_request(cls, request: Request) -> Self:
        return cls(request.formula, request.options.seed + request.variation)

    @classmethod
    def prepare(cls) -> None:
        cls(Formula.from_clauses([[1]])).advance(1, 1)

    def __init__(self, formula: Formula, seed: int = 0) -> None:
        """Nothing is loaded before the first `advance`. The formula has no empty clause by then."""
        self._formula, self._walk = formula, flips.Walk()
        self._walk.random = seed
        self._names: NDArray[np.int32] | None = None

    @property
    def work(self) -> int:
        return self._walk.work

    @property
    def flips(self) -> int:
        return self._walk.flips

    def share(self, outlook: Outlook, work: int) -> float:
        if not outlook.looks_random:
            may_lead = outlook.distance in _SHARES_IF_CLOSE and not outlook.is_dense
            return (_SHARES_IF_CLOSE if may_lead and self._is_close else _SHARES)[outlook.distance]
        if outlook.distance == "out of reach":
            return 20
        return 3 if work < _FIRST_PART * outlook.expected_work else 1 / 100

    @property
    def _is_close(self) -> bool:
        walk = self._walk
        is_gaining = walk.fewest <= _FEW_FALSIFIED and walk.work < _PATIENCE * walk.work_at_fewest
        return (is_gaining or walk.work < _TRIAL) and self._has_few_2_clauses

    @cached_property
    def _has_few_2_clauses(self) -> bool:
        return bool(np.mean(np.diff(self._formula.starts) == 2) < _MOST_2_CLAUSES)

    @cached_property
    def _looks_random(self) -> bool:
        return random_width(self._formula) is not None

    def advance(self, work: int, nodes: int) -> None:
        if self._names is None:
            self._load()
        if self.work > _TRIAL and not self._looks_random:
            # Of every three doublings of the work, two have more noise.
            power = _NOISIER if (self.work // _TRIAL).bit_length() % 3 else 1
            self._walk.odds.array()[:] = self._odds**power
        if flips.walk_on(self._walk, self._walk.work + work):
            self.answer = "SAT"

    def _load(self) -> None:
        formula, occurs = self._formula, self._formula.degrees > 0
        self._names = np.flatnonzero(occurs).astype(np.int32)
        positive = 2 * (np.cumsum(occurs, dtype=np.int32) - 1)
        own = positive[np.abs(formula.literals)] + (formula.literals < 0)
        self._odds = _odds(len(own) / max(formula.clause_count, 1))
        flips.start(self._walk, own, formula.starts, len(self._names), self._odds)

    def assignment(self) -> NDArray[np.int32]:
        assert self._names is not None
        return self._formula.assignment(self._names[self._walk.model.array() % 2 == 0])

    def add_counters(self, stats: Stats) -> None:
        if self.work:
            found_model = self.answer == "SAT"
            stats.local_search = LocalSearchStats(flips=self.flips, found_model=found_model)
