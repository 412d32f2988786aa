"""A node's formula as the notes change it, and what one event has changed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.store import STEADY_DEGREE, WEIGHT_UNIT
from ..tree.search import TreeSearch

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
    return tuple(sorted(literals, key=abs))


class Clauses:
    """By the numbers that they have in the store of one search. Its nodes share this."""

    def __init__(self, search: type[TreeSearch]) -> None:
        self.by_number: dict[int, Clause] = {}
        self.counts: defaultdict[int, int] = defaultdict(int)
        self.is_refuted = False
        weights = search.variable_weight(np.arange(STEADY_DEGREE + 1)) * WEIGHT_UNIT
        self._weight_steps: list[int] = np.diff(np.rint(weights), prepend=0).astype(int).tolist()
        self._weight, self._clause_weight = 0, search.clause_weight
        self._before: dict[int, Clause | None] = {}
        self._assigned: list[int] = []
        self._trail: list[tuple[int, Clause | None]] = []

    @property
    def checkpoint(self) -> int:
        return len(self._trail)

    def roll_back(self, checkpoint: int) -> None:
        """To where a node branched, and so was not refuted."""
        while len(self._trail) > checkpoint:
            self._replace(*self._trail.pop())
        self.is_refuted = False

    @property
    def measure(self) -> float:
        weight = self._weight / WEIGHT_UNIT + self._clause_weight * len(self.by_number)
        return 0 if self.is_refuted else weight

    def holding(self, literal: int) -> list[Clause]:
        return [clause for clause in self.by_number.values() if literal in clause]

    def put(self, number: int, literals: Sequence[int] | None) -> None:
        """Add, replace or delete a clause."""
        old = self.by_number.get(number)
        self._before.setdefault(number, old)
        self._trail.append((number, old))
        self._replace(number, None if literals is None else in_order(literals))
        self.is_refuted |= literals is not None and not literals

    def _replace(self, number: int, clause: Clause | None) -> None:
        old, counts, steps = self.by_number.pop(number, ()), self.counts, self._weight_steps
        for literal in old:
            self._weight -= steps[min(counts[literal] + counts[-literal], STEADY_DEGREE)]
            counts[literal] -= 1
        for literal in clause or ():
            counts[literal] += 1
            self._weight += steps[min(counts[literal] + counts[-literal], STEADY_DEGREE)]
        if clause is not None:
            self.by_number[number] = clause

    def shorten(self, number: int, literal: int) -> None:
        self.put(number, [other for other in self.by_number[number] if other != literal])

    def note_assigned(self, literal: int) -> None:
        self._assigned.append(literal)

    def assign(self, literal: int) -> None:
        """For a literal that the search made true without editing its store."""
        self.note_assigned(literal)
        clauses = self.by_number
        for number in [number for number, clause in clauses.items() if literal in clause]:
            self.put(number, None)
        for number in [number for number, clause in clauses.items() if -literal in clause]:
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
