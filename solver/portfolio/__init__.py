"""The scheduler: it gives slices of work to a list of engines, in the shares that the policy sets.

Shares are counted in work, never in seconds, so that a search repeats exactly.
"""

from collections import Counter
from collections.abc import Collection
from typing import cast

import numpy as np
from numpy.typing import NDArray

from satbound.contract.engines import ENGINES, has_tree
from satbound.contract.result import Answer, Result, Selection

from ..clock import MILLISECOND
from ..engine import Engine, Reduction
from ..tree.search import TreeSearch
from . import policy
from .credit import credit, reduction_key
from .forecast import Forecast
from .shares import TABLE
from .situation import GENERALIST, Situation

# The work so far is so many slices, so that an easy formula pays little for a wrong share.
_SLICES_IN_THE_PAST = 8
# Each slice costs some 30 microseconds of Python, so none is shorter than this.
_SHORTEST_SLICE = MILLISECOND // 2
# An engine with a small share has shorter slices, or each would put it far ahead of that share.
# Much shorter ones would go on filling the processor's caches.
_LEAST_PART_OF_A_SLICE = 1 / 5
# Only the first engine has a limit on its nodes.
_NO_NODE_LIMIT = 1 << 30


class Portfolio:
    """The first engine gives the progress, and the result unless another answers with its own."""

    def __init__(
        self, engines: dict[str, Engine], reason: str | None = None, borrowed: Collection[str] = ()
    ) -> None:
        """`reason` says why `auto` chose the first engine. Those `borrowed` are not released."""
        self.engines, self._reason, self._borrowed = engines, reason, borrowed
        self._first_name, self.first = next(iter(engines.items()))
        self.tree = cast(TreeSearch, self.first) if has_tree(self._first_name) else None
        self.forecast = Forecast(self.tree) if self.tree else None
        self.table = TABLE
        self.winner: str | None = None
        self.work = 0
        self.reduction: Reduction | None = None
        # For `counters`: which engine has found that reduction.
        self._reductions = Counter[str]()
        # By engine: its work in this portfolio, and on the same search before it.
        self.spent, self.spent_earlier = Counter[str](), Counter[str]()
        # How much work each has had beyond its share.
        self._ahead = dict.fromkeys(engines, 0.0)
        self._counters_at_start = self._counters_of(borrowed)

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
        """Count the work that earlier attempts `spent`, and the part of the tree they explored."""
        self.spent_earlier = spent
        if self.forecast:
            self.forecast.earlier_work = spent[self._first_name]
            self.forecast.earlier_explored = explored

    def advance(self, work: int, nodes: int) -> None:
        """Give one slice to the engine that is furthest behind its share."""
        if self.winner:
            return
        shares = self._current_shares()
        name = min(shares, key=lambda name: (self._ahead[name], -shares[name]))
        engine = self.engines[name]
        size = min(self._slice_for(shares[name] / max(shares.values()), work), work)
        before = engine.work
        try:
            engine.advance(size, nodes if name == self._first_name else _NO_NODE_LIMIT)
        finally:
            self.spent[name] += max(engine.work - before, 1)
        # A slice that ends early has still cost its Python.
        self._charge(name, max(engine.work - before, size // 4), shares)
        if self.forecast:
            self.forecast.note_progress()
        if reduction := engine.take_reduction():
            self.reduction = reduction
            self._reductions = Counter([reduction_key(name)])
            for receiver in self.engines.values():
                receiver.accept(reduction)
        if engine.answer != "UNKNOWN":
            self.winner = name

    def _charge(self, name: str, work: int, shares: dict[str, float]) -> None:
        """One engine has had this work, of which each engine was owed its share."""
        self.work += work
        self._ahead[name] += work
        for other, share in shares.items():
            self._ahead[other] -= work * share

    def _slice_for(self, share: float, longest: int) -> int:
        """The work of an engine's next slice. Its `share` is given as a part of the largest one."""
        of_a_leader = min(self.work // _SLICES_IN_THE_PAST, longest)
        return max(int(of_a_leader * max(share, _LEAST_PART_OF_A_SLICE)), _SHORTEST_SLICE)

    @property
    def counters(self) -> Counter[str]:
        """Each engine's count under its name, and its summable counters, in this portfolio."""
        return self._counters_of(self.engines) - self._counters_at_start + self._reductions

    def _counters_of(self, names: Collection[str]) -> Counter[str]:
        counted = Counter({name: self.engines[name].count for name in names})
        for name in names:
            counted.update(self.engines[name].summable_counters())
        return counted

    @property
    def situation(self) -> Situation:
        """What the policy decides from. Only a portfolio with a tree has one."""
        assert self.forecast is not None
        return Situation(
            shape=self.forecast.shape,
            tree=self._first_name,
            signals={name: engine.signals() for name, engine in self.engines.items()},
            work={name: self.spent_earlier[name] + self.spent[name] for name in self.engines},
            tree_work_left=self.forecast.remaining_work,
            tree_pace=self.forecast.pace,
            reduction_clauses=self.reduction.clauses.clause_count if self.reduction else 0,
        )

    def seconds_left(self, seconds: float) -> float | None:
        """Roughly the time left after so many `seconds`, if the tree leads steadily.

        Any thread may ask.
        """
        if not self.forecast or 2 * self.spent[self._first_name] < self.work:
            return None
        work_left = self.forecast.steady_work_left
        if work_left is None:
            return None
        estimate = seconds * work_left / max(self.work, 1)
        # More than two digits would claim a precision that it does not have.
        return float(f"{estimate:.2g}")

    @property
    def has_use_for_seeds(self) -> bool:
        """Should further workers now take the whole formula, each with its own seed?"""
        if GENERALIST not in self.engines:
            return False
        return not self.forecast or policy.has_use_for_seeds(self.situation, self.table)

    @property
    def is_worth_splitting(self) -> bool:
        if not self.forecast or not self.is_auto:
            return self.forecast is not None
        return policy.is_worth_splitting(self.situation, self.table)

    def _current_shares(self) -> dict[str, float]:
        # The first slice answers most small formulas, which then need not be looked at.
        if not self.forecast or len(self.engines) == 1 or not self.work:
            return {self._first_name: 1.0}
        return policy.shares(self.situation, self.table)

    def halt(self) -> None:
        for engine in self.engines.values():
            engine.halt()

    def release(self, spared: str | None = None) -> None:
        """Free all engines but the `spared` one and those that the caller has lent."""
        for name, engine in self.engines.items():
            if name != spared and name not in self._borrowed:
                engine.release()

    def assignment(self) -> NDArray[np.int32]:
        assert self.winner is not None
        return self.engines[self.winner].assignment()

    def result(self, seconds: float) -> Result:
        """The winner's result, or else the first engine's. The search cannot go on afterwards."""
        result = self.engines[self.winner].result(seconds) if self.winner else None
        if result is None:
            if self.answer == "SAT":
                self.first.end_with_outside_model()
            result = self.first.result(seconds)
        assert result is not None, "an algorithm gives a result of its own"
        return self.completed(result)

    def completed(self, result: Result) -> Result:
        """One engine's result, with what the others and the policy have to add."""
        result.answer = self.answer
        for engine in self.engines.values():
            engine.add_counters(result.stats)
        if self._reason is not None:
            reason = self._reason
            if self._has_left_the_tree():
                reason += f" {policy.outlook_in_words(self.situation, self.table)}"
            result.selection = Selection(first=self._first_name, reason=reason, other=None)
        credit(result, self.winner, self.spent_earlier + self.spent, self.counters, self.explored)
        return result

    def _has_left_the_tree(self) -> bool:
        has_a_rival = sum(ENGINES[name].is_algorithm for name in self.spent) > 1
        return bool(self.forecast) and (has_a_rival or self.winner not in (None, self._first_name))
