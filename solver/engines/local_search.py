"""The local search, probSAT, which runs beside a tree. It can find a model, but never refute."""

import math
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import Answer, LocalSearchStats, Stats

from ..cleaning import cleaned
from ..clock import cache_penalty
from ..core.walk import flips
from ..engine import Engine, Request, Signals
from ..native.pausing import Pausable
from ..randomness import random_width

# Balint and Schöning's bases for clauses of 4, 5, 6, and 7 or more literals.
_BASES = {4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}
# The published odds are tuned for random formulas. On others, after so many steps, two of every
# three doublings of the steps have the odds to one of the following powers.
_STEPS_BEFORE_NOISE = 2_000_000
# This one is more noise, which suits Ramsey-like formulas.
_NOISIER = 0.75
# This one is less noise, which suits colourings, cliques, plans and other encodings of choices.
_GREEDIER = 2.1
# Those consist mostly of 2-clauses, so their mean width is below this.
_WIDTH_OF_CHOICES = 2.75
# A step visits one occurrence of a literal.
_WORK_PER_STEP = 0.72
# The work of a step of loading, with its part of the NumPy calls that come first.
_WORK_PER_LOADING_STEP = 2.4
# What a flip adds for each unit of the cache penalty. Its steps read lists in order, and add none.
_WORK_PER_CACHE_MISS = 20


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
        cls(Formula.from_clauses([[1]])).advance(1000, 1)

    def __init__(self, formula: Formula, seed: int = 0) -> None:
        """Nothing is loaded before the first `advance`."""
        # Repeated literals and tautologies would spoil the kernel's counts.
        self._formula, self._walk = cleaned(formula), flips.Walk()
        self._walk.random = seed
        self._names: NDArray[np.int32] | None = None
        self._loading = Pausable(self._walk)
        # All steps are loading until that has ended.
        self._loading_steps: float = math.inf
        self._work_per_flip = _WORK_PER_CACHE_MISS * (cache_penalty(len(formula.literals)) - 1)

    @property
    def work(self) -> int:
        """The kernel counts steps, of which the first ones went on loading the formula."""
        walk = self._walk
        loading = min(walk.work, self._loading_steps)
        flipping = _WORK_PER_STEP * (walk.work - loading) + self._work_per_flip * walk.flips
        return int(_WORK_PER_LOADING_STEP * loading + flipping)

    @property
    def _work_per_step(self) -> float:
        """The mean work of a step so far."""
        return (self.work + _WORK_PER_LOADING_STEP) / (self._walk.work + 1)

    @property
    def flips(self) -> int:
        return self._walk.flips

    @property
    def count(self) -> int:
        return self.flips

    def summable_counters(self) -> dict[str, int]:
        return {"local_search.flips": self.flips}

    def signals(self) -> Signals:
        return Signals(has_ended=self._has_an_empty_clause)

    @cached_property
    def _has_an_empty_clause(self) -> bool:
        return not np.diff(self._formula.starts).all()

    @cached_property
    def _looks_random(self) -> bool:
        return random_width(self._formula) is not None

    def advance(self, work: int, nodes: int) -> None:
        if self._has_an_empty_clause:
            return
        walk = self._walk
        limit = walk.work + int(work / self._work_per_step) + 1
        if self._names is None or self._loading.is_paused:
            self._loading.run(self._load, limit)
            if self._loading.is_paused:
                return
        # The odds change at fixed steps, so that the flips do not depend on the slices.
        doublings = (walk.work // _STEPS_BEFORE_NOISE).bit_length()
        is_varied = doublings % 3 > 0 and not self._looks_random
        walk.odds.array()[:] = self._varied_odds if is_varied else self._odds
        if flips.walk_on(walk, min(limit, _STEPS_BEFORE_NOISE << doublings)):
            self.answer = "SAT"

    def _load(self) -> None:
        """Give the formula to the kernel, with the variables that occur numbered from 0.

        The kernel writes variable v as 2v, and its negation as 2v + 1.
        """
        formula = self._formula
        occurs = formula.degrees > 0
        self._names = np.flatnonzero(occurs).astype(np.int32)
        numbers = np.cumsum(occurs, dtype=np.int32) - 1
        literals = 2 * numbers[np.abs(formula.literals)]
        np.add(literals, 1, out=literals, where=formula.literals < 0)
        mean_width = len(literals) / max(formula.clause_count, 1)
        self._odds = _odds(mean_width)
        self._varied_odds = self._odds ** (
            _GREEDIER if mean_width < _WIDTH_OF_CHOICES else _NOISIER
        )
        flips.start(self._walk, literals, formula.starts, len(self._names), self._odds)
        self._loading_steps = self._walk.work

    def assignment(self) -> NDArray[np.int32]:
        assert self._names is not None
        return self._formula.assignment(self._names[self._walk.model.array() % 2 == 0])

    def add_counters(self, stats: Stats) -> None:
        if self.work:
            found_model = self.answer == "SAT"
            stats.local_search = LocalSearchStats(flips=self.flips, found_model=found_model)
