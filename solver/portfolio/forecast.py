"""What kind of formula a tree search is on, and how far away its end looks."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from satbound.contract.formula import Formula

from ..cleaning import cleaned
from ..randomness import independent_width, is_hard, is_likely_satisfiable, random_tree_work

# Before this part of a tree is explored, its size can be guessed wrong by orders of magnitude.
_TELLING_PART = 0.05
# A pace is steady if the two halves of the work explored the same, within this factor.
_STEADY_WITHIN = 5


@dataclass(frozen=True)
class Shape:
    """What the policy knows of a formula before any engine has run."""

    variables: int  # that occur
    literals: int
    pairs_per_variable: float  # a pair is a clause of two literals
    different_degrees: int
    work_if_random: float  # to expect of the tree; infinite unless the formula looks random
    is_likely_satisfiable: bool = False  # its clauses are independent, and not too many

    @classmethod
    def of(cls, formula: Formula) -> Self:
        formula = cleaned(formula)
        width = independent_width(formula)
        is_random = width is not None and is_hard(formula, width)
        pairs = int(np.count_nonzero(np.diff(formula.starts) == 2))
        variables = int(np.count_nonzero(formula.degrees))
        return cls(
            variables=variables,
            literals=len(formula.literals),
            pairs_per_variable=pairs / max(variables, 1),
            different_degrees=int(np.count_nonzero(np.bincount(formula.degrees)[1:])),
            work_if_random=random_tree_work(formula, width) if width and is_random else math.inf,
            is_likely_satisfiable=width is not None and is_likely_satisfiable(formula, width),
        )

    @property
    def is_random(self) -> bool:
        return self.work_if_random < math.inf


class Tree(Protocol):
    """What a forecast reads of a tree search, or of all the parts of a parallel job."""

    formula: Formula

    @property
    def work(self) -> int: ...

    @property
    def explored(self) -> float: ...


class Forecast:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        # Of earlier attempts at the same tree.
        self.earlier_work = 0
        self.earlier_explored = 0.0
        # The work and the explored part after each slice, from about half of the work on.
        self._history: list[tuple[int, float]] = [(0, 0.0)]

    @cached_property
    def shape(self) -> Shape:
        return Shape.of(self._tree.formula)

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

    @property
    def remaining_work(self) -> float:
        """The work left, at the pace of the later half of the search, so that a stall shows."""
        expected_if_random = max(self.shape.work_if_random, self._history[-1][0])
        return min(self._work_left_at_its_pace(), expected_if_random)

    @property
    def steady_work_left(self) -> float | None:
        """Like `remaining_work`, but None unless that is worth showing to a user."""
        is_steady = 1 / _STEADY_WITHIN <= self.pace <= _STEADY_WITHIN
        work_left = self._work_left_at_its_pace()
        is_telling = self.explored >= _TELLING_PART and work_left < math.inf
        return work_left if is_steady and is_telling else None

    def _work_left_at_its_pace(self) -> float:
        (work_then, explored_then), (work, explored) = self._history[0], self._history[-1]
        gained = explored - explored_then
        return (1 - explored) * (work - work_then) / gained if gained > 0 else math.inf

    @property
    def pace(self) -> float:
        """What the later half of the work explored, over what the earlier half did."""
        (_, explored_then), (_, explored) = self._history[0], self._history[-1]
        return (explored - explored_then) / explored_then if explored_then else 1.0
