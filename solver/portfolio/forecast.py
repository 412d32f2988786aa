"""What kind of formula a tree search is on, and how far away its end looks."""

import math
from bisect import bisect_right
from functools import cached_property

import numpy as np

from ..engine import Distance, Outlook
from ..randomness import random_width
from ..tree.search import TreeSearch

_DENSE_GAIN = 3
_BASE_BUDGET, _BASE_BUDGET_PER_LITERAL = 3_000_000, 30
# How far away the end looks, in multiples of the tree's work so far.
_NEAR, _FAR = 30, 1000
# After this many base budgets, the other engines have had their chance to be far quicker.
_TRUSTED_AFTER = 10
# A random formula's tree is out of reach if it looks like taking days.
_HOPELESS_WORK = 2e13
# A tree is split only after this many base budgets, if its end is at most this many times as far.
_SPLIT_AFTER, _SPLIT_AFTER_IF_RANDOM, _IN_REACH = 40, 4, 100_000


class Forecast:
    def __init__(self, tree: TreeSearch) -> None:
        self._tree, self.earlier_work, self.earlier_explored = tree, 0, 0.0
        self._history: list[tuple[int, float]] = [(0, 0.0)]
        # The work that the tree has to itself, and the unit in which the other engines wait.
        self.base_budget = _BASE_BUDGET + _BASE_BUDGET_PER_LITERAL * len(tree.formula.literals)

    @property
    def tree_work(self) -> int:
        return self.earlier_work + self._tree.work

    @property
    def explored(self) -> float:
        return min(self.earlier_explored + self._tree.explored, 1.0)

    def note_progress(self) -> None:
        if self.tree_work > self._history[-1][0]:
            self._history.append((self.tree_work, self.explored))
            # What came before the halfway mark is never needed again.
            del self._history[: bisect_right(self._history, (self.tree_work // 2, 1.0)) - 1]

    def outlook(self, all_work: int) -> Outlook:
        return Outlook(
            distance=self._distance(),
            expected_work=self.tree_work + self.remaining_work,
            looks_random=self.looks_random,
            is_dense=self._tree.is_dense,
            all_work=all_work,
            base_budgets=all_work / self.base_budget,
        )

    def in_words(self) -> str:
        kind, distance = "The formula looked random. " * self.looks_random, self._distance()
        if distance == "unknown":
            return kind + "The tree had only begun."
        return kind + f"The end of the tree looked {distance}."

    def is_worth_splitting(self, all_work: int) -> bool:
        """Have the other engines had their chance, so that many workers would do better?"""
        if self.looks_random:
            return all_work >= _SPLIT_AFTER_IF_RANDOM * self.base_budget
        work = self._tree.work
        return work >= _SPLIT_AFTER * self.base_budget and self.remaining_work <= _IN_REACH * work

    def _distance(self) -> Distance:
        work, remaining = self.tree_work, self.remaining_work
        if self.looks_random:
            return "out of reach" if remaining > _HOPELESS_WORK else "steadily nearer"
        if work < self.base_budget:
            return "unknown"
        if remaining <= _NEAR * work:
            is_trusted = self._tree.is_dense or work >= _TRUSTED_AFTER * self.base_budget
            return "steadily nearer" if is_trusted else "near"
        return "far" if remaining <= _FAR * work else "out of reach"

    @property
    def remaining_work(self) -> float:
        """At the pace of the later half of the search, so that a stall shows."""
        (work_then, explored_then), (work, explored) = self._history[0], self._history[-1]
        gained = explored - explored_then
        measured = (1 - explored) * (work - work_then) / gained if gained > 0 else math.inf
        expected = self._work_if_random / (_DENSE_GAIN if self._tree.is_dense else 1)
        return min(measured, max(expected, work))

    @property
    def looks_random(self) -> bool:
        return self._work_if_random < math.inf

    @cached_property
    def _work_if_random(self) -> float:
        """The work to expect of the tree, if the formula looks random."""
        formula = self._tree.formula
        if not (width := random_width(formula)):
            return math.inf
        variables = int(np.count_nonzero(formula.degrees))
        log2_nodes = min(0.07 * (width - 2.3) * variables, 100)
        return float(4 * len(formula.literals) * 2**log2_nodes)
