"""A node's formula as the notes change it, and what one event has changed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ..core.store import STEADY_DEGREE, WEIGHT_UNIT
from ..tree_search import TreeSearch

Clause = tuple[int, ...]


@dataclass
class Change:
    """`removed` and `added` begin with the same clauses before and after they were `shortened`."""

    removed: list[Clause] = field(default_factory=list)
    added: list[Clause] = field(default_factory=list)
    shortened: int = 0
    assigned: list[int] = field(default_factory=list)

    @property
    def deleted(self) -> list[Clause]:
        return self.removed[self.shortened :]

    @property
    def new(self) -> list[Clause]:
        return self.added[self.shortened :]

    @classmethod
    def between(cls, old: Iterable[Clause], new: Iterable[Clause]) -> "Change":
        before, after = (Counter(map(in_order, clauses)) for clauses in (old, new))
        return cls(list((before - after).elements()), list((after - before).elements()))


def in_order(literals: Iterable[int]) -> Clause:
    return tuple(sorted(literals, key=lambda literal: (abs(literal), literal)))


class Clauses:
    """By the numbers that they have in the store of one search."""

    def __init__(self, search: type[TreeSearch]) -> None:
        self.by_number: dict[int, Clause] = {}
        self.counts: Counter[int] = Counter()
        self.length = 0
        self.is_refuted = False
        weights = search.variable_weight(np.arange(STEADY_DEGREE + 1)) * WEIGHT_UNIT
        self._weight_steps: list[int] = np.diff(np.rint(weights), prepend=0).astype(int).tolist()
        self._weight, self._clause_weight = 0, search.clause_weight
        self._before: dict[int, Clause | None] = {}
        self._assigned: list[int] = []

    def copy(self) -> Self:
        other = copy(self)
        other.by_number, other.counts = dict(self.by_number), self.counts.copy()
        other._before, other._assigned = {}, []
        return other

    @property
    def measure(self) -> float:
        weight = self._weight / WEIGHT_UNIT + self._clause_weight * len(self.by_number)
        return 0 if self.is_refuted else weight

    def holding(self, *literals: int) -> list[Clause]:
        return [clause for clause in self.by_number.values() if set(literals).issubset(clause)]

    def put(self, number: int, literals: Sequence[int] | None) -> None:
        """Add, replace or delete a clause."""
        old = self.by_number.pop(number, None)
        self._before.setdefault(number, old)
        for literal in old or ():
            self._weight -= self._weight_step(literal)
            self.counts[literal] -= 1
        for literal in literals or ():
            self.counts[literal] += 1
            self._weight += self._weight_step(literal)
        self.length += len(literals or ()) - len(old or ())
        if literals is not None:
            self.by_number[number] = in_order(literals)
            self.is_refuted |= not literals

    def shorten(self, number: int, literal: int) -> None:
        self.put(number, [other for other in self.by_number[number] if other != literal])

    def note_assigned(self, literal: int) -> None:
        self._assigned.append(literal)

    def assign(self, literal: int) -> None:
        """For a literal that the search made true without editing its store."""
        self.note_assigned(literal)
        for number, clause in list(self.by_number.items()):
            if literal in clause:
                self.put(number, None)
            elif -literal in clause:
                self.shorten(number, -literal)

    def take_numbered_change(self) -> dict[int, tuple[Clause | None, Clause | None]]:
        """Each clause that has changed since the last call, before and after."""
        before, self._before = self._before, {}
        pairs = {number: (old, self.by_number.get(number)) for number, old in before.items()}
        return {number: pair for number, pair in sorted(pairs.items()) if pair[0] != pair[1]}

    def take_change(self) -> Change:
        pairs = sorted(self.take_numbered_change().values(), key=lambda pair: None in pair)
        assigned, self._assigned = self._assigned, []
        return Change(
            removed=[old for old, _ in pairs if old is not None],
            added=[new for _, new in pairs if new is not None],
            shortened=sum(None not in pair for pair in pairs),
            assigned=assigned,
        )

    def _weight_step(self, literal: int) -> int:
        degree = self.counts[literal] + self.counts[-literal]
        return self._weight_steps[min(degree, STEADY_DEGREE)]
