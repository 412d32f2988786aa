"""What kind of formula a tree search is on, and how far away its end looks."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from satbound.contract.formula import Formula

from ..randomness import random_tree_work


@dataclass(frozen=True)
class Shape:
    """What the policy knows of a formula before any engine has run."""

    literals: int
    pairs_per_variable: float  # a pair is a clause of two literals
    different_degrees: int
    work_if_random: float  # to expect of the tree; infinite unless the formula looks random

    @classmethod
    def of(cls, formula: Formula) -> Self:
        pairs = int(np.count_nonzero(np.diff(formula.starts) == 2))
        return cls(
            literals=len(formula.literals),
            pairs_per_variable=pairs / max(int(np.count_nonzero(formula.degrees)), 1),
            different_degrees=int(np.count_nonzero(np.bincount(formula.degrees)[1:])),
            work_if_random=random_tree_work(formula),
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
        self._tree, self.earlier_work, self.earlier_explored = tree, 0, 0.0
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
        """At the pace of the later half of the search, so that a stall shows."""
        (work_then, explored_then), (work, explored) = self._history[0], self._history[-1]
        gained = explored - explored_then
        measured = (1 - explored) * (work - work_then) / gained if gained > 0 else math.inf
        return min(measured, max(self.shape.work_if_random, work))

    @property
    def pace(self) -> float:
        """What the later half of the work explored, over what the earlier half did."""
        (_, explored_then), (_, explored) = self._history[0], self._history[-1]
        return (explored - explored_then) / explored_then if explored_then else 1.0
