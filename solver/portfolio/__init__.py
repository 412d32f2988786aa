"""The scheduler: it shares the work among a list of engines, as each says that it deserves.

Shares are counted in work, never in seconds, so that a search repeats exactly.
"""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from satbound.contract.engines import ENGINES
from satbound.contract.formula import Formula
from satbound.contract.result import Answer, Effort, EngineShare, Result, Selection

from ..engine import Engine, Reduction
from ..tree.search import TreeSearch
from .forecast import Forecast

_SHORTEST_SLICE, _LONGEST_SLICE = 40_000, 2_000_000
_NO_NODE_LIMIT = 1 << 30
# Cubes are cut after so many base budgets, or so much work without a tree, if the engine that takes
# them has had this part of the work. A reduction is awaited for longer.
_CUBE_AFTER, _CUBE_AFTER_WORK, _MOST_WORK, _REDUCED_BY = 15, 30_000_000, 0.6, 50


class Portfolio:
    """The first engine gives the progress, and the result unless another answers with its own."""

    def __init__(self, engines: dict[str, Engine], reason: str | None = None) -> None:
        """`reason` says why `auto` chose the first engine."""
        self.engines, self._reason = engines, reason
        self._first_name, self.first = next(iter(engines.items()))
        self.tree = self.first if isinstance(self.first, TreeSearch) else None
        self.forecast = Forecast(self.tree) if self.tree else None
        self.winner: str | None = None
        self.work = 0
        self.reduction: Reduction | None = None
        self.is_refuted_by_learning = False
        # By engine: its work in this portfolio, and on the same search before it.
        self.spent, self.spent_earlier = Counter[str](), Counter[str]()
        self._shares: dict[str, float] = {}
        # How much work each has had beyond its share.
        self._ahead: dict[str, float] = {}

    @property
    def answer(self) -> Answer:
        return self.engines[self.winner].answer if self.winner else "UNKNOWN"

    @property
    def nodes(self) -> int:
        return self.first.nodes

    @property
    def explored(self) -> float:
        return self.forecast.explored if self.forecast else self.first.explored

    @property
    def is_auto(self) -> bool:
        return self._reason is not None

    @property
    def lost_part(self) -> float:
        """The part of the work so far that a checkpoint does not keep."""
        lost = sum(engine.lost_work for engine in self.engines.values())
        return min(lost / max(self.work, 1), 1.0)

    def go_on_from(self, spent: Counter[str], explored: float) -> None:
        self.spent_earlier = spent
        if self.forecast:
            self.forecast.earlier_work = spent[self._first_name]
            self.forecast.earlier_explored = explored

    def advance(self, work: int, nodes: int) -> None:
        """Give one slice to the engine that is furthest behind its share."""
        if self.winner:
            return
        if (shares := self._current_shares()) != self._shares:
            # What was owed under a forecast that no longer holds is not owed.
            self._shares, self._ahead = shares, dict.fromkeys(shares, 0.0)
        name = min(shares, key=lambda name: (self._ahead[name], -shares[name]))
        engine = self.engines[name]
        size, before = min(max(self.work // 8, _SHORTEST_SLICE), _LONGEST_SLICE, work), engine.work
        try:
            engine.advance(size, nodes if name == self._first_name else _NO_NODE_LIMIT)
        finally:
            self.spent[name] += max(engine.work - before, 1)
        charged, total = max(engine.work - before, size // 4), sum(shares.values())
        self.work += charged
        self._ahead[name] += charged
        for other, share in shares.items():
            self._ahead[other] -= charged * share / total
        if self.forecast:
            self.forecast.note_progress()
        if reduction := engine.take_reduction():
            self.reduction = reduction
            for receiver in self.engines.values():
                receiver.accept(reduction)
        if engine.answer != "UNKNOWN":
            self.winner = name

    def learn(self, clauses: Formula) -> None:
        for name, engine in self.engines.items():
            engine.learn(clauses)
            if engine.answer != "UNKNOWN" and not self.winner:
                self.winner, self.is_refuted_by_learning = name, True

    @property
    def is_worth_cubing(self) -> bool:
        """Would more workers do better with cubes than with subtrees, and is it time for them?"""
        takers = [
            n for n in self.engines if "parallel" in ENGINES[n].options and not ENGINES[n].has_tree
        ]
        if not (takers and self.forecast):
            return bool(takers) and self.work >= _CUBE_AFTER_WORK
        if self.forecast.looks_random or self.work < _CUBE_AFTER * self.forecast.base_budget:
            return False
        # The tree cannot use a reduction, and its subtrees would leave it unused.
        leads = self.reduction or self.spent[takers[0]] > _MOST_WORK * self.work
        return bool(leads) and not self._awaits_reduction

    @property
    def is_worth_splitting(self) -> bool:
        if not self.forecast or not self.is_auto:
            return self.forecast is not None
        is_free = self.forecast.looks_random or not (self.reduction or self._awaits_reduction)
        return is_free and self.forecast.is_worth_splitting(self.work)

    @property
    def _awaits_reduction(self) -> bool:
        is_early = self.forecast and self.work < _REDUCED_BY * self.forecast.base_budget
        return bool(is_early) and any(engine.may_reduce for engine in self.engines.values())

    def _current_shares(self) -> dict[str, float]:
        if not self.forecast or len(self.engines) == 1:
            return {self._first_name: 1.0}
        outlook, shares = self.forecast.outlook(self.work), {}
        for name, engine in self.engines.items():
            share = engine.share(outlook, self.spent_earlier[name] + self.spent[name])
            if share == math.inf:
                return {name: 1.0}
            if share:
                shares[name] = share
        return shares

    def halt(self) -> None:
        for engine in self.engines.values():
            engine.halt()

    def release(self, spared: str | None = None) -> None:
        for name, engine in self.engines.items():
            if name != spared:
                engine.release()

    def assignment(self) -> NDArray[np.int32]:
        assert self.winner is not None
        return self.engines[self.winner].assignment()

    def result(self, seconds: float) -> Result:
        result = self.engines[self.winner].result(seconds) if self.winner else None
        if result is None:
            if self.tree and self.answer == "SAT":
                self.tree.end_with_outside_model()
            result = self.first.result(seconds)
        assert result is not None, "an algorithm gives a result of its own"
        result.answer = self.answer
        for engine in self.engines.values():
            engine.add_counters(result.stats)
        result.engines = EngineShare.of(self.spent_earlier + self.spent, self.winner)
        if self._reason is not None:
            result.selection = self._selection(self._reason, result.algorithm)
        return result

    def _selection(self, reason: str, reported: str) -> Selection:
        sentences = [reason]
        others = [name for name in self.spent if name != reported and ENGINES[name].is_algorithm]
        if self.forecast and (others or self.winner not in (None, self._first_name)):
            sentences.append(self.forecast.in_words())
        if self.winner not in (None, self._first_name):
            sentences.append(f"The answer came from {ENGINES[self.winner].title}.")
        other = self._effort(others[0]) if others else None
        return Selection(first=self._first_name, reason=" ".join(sentences), other=other)

    def _effort(self, name: str) -> Effort:
        engine, row = self.engines[name], ENGINES[name]
        explored = engine.explored if row.has_tree else None
        counted = {row.counts: engine.nodes}
        return Effort(algorithm=name, work=engine.work, explored=explored, **counted)
