"""`symmetry`: fixes literals and adds cuts that keep some model, for `cdcl` to finish the formula.

1. While a clause lies within one orbit, make one of its literals true, and look for symmetries
   again. A literal with its negation counts as such a clause.
2. Then, down a chain of stabilisers, add the cut (a or not x) for each x in the orbit of a.

Any set of true symmetries is sound here, so each search for one may give up.
"""

import math
from collections.abc import Generator, Iterator
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import Answer, Stats, SymmetryStats

from ...engine import Engine, Outlook, Reduction, Request
from ...proofs.log import ProofLog
from . import automorphisms as group
from . import residual
from .proof import Cuts, Numbers, lines_of

# Its part of all work, until it has found a symmetry that moves this part of the literals.
_PART, _LARGE = 0.02, 0.2
# Each further round reads the whole formula, so a large formula gets none for a few literals.
_WORTH_A_ROUND = 0.001
_WORK_PER_LITERAL, _WORK_PER_STEP = 40, 2
# After such a find its part is larger, once the others have had so many base budgets.
_PART_IF_PROMISING, _WAITS = 0.4, 6
_USELESS_IN_A_ROW, _MOST_LEVELS, _FEW_DEGREES = 3, 100, 3


class Symmetry(Engine):
    answer: Answer = "UNKNOWN"

    @classmethod
    def for_request(cls, request: Request) -> Self:
        return cls(request.formula, request.proof_log("symmetry"))

    @classmethod
    def prepare(cls) -> None:
        for clauses in ([[1, 2, 3], [4, 5], [-4, -5]], [[1, 2]]):
            engine = cls(Formula.from_clauses(clauses))
            while not engine.has_ended:
                engine.advance(1, 0)

    def __init__(self, formula: Formula, proof: ProofLog | None = None) -> None:
        self.stats, self.has_ended = SymmetryStats(), False
        self._formula, self._state, self._steps = formula, group.State(), self._reduce()
        self._is_promising = False
        self._added: list[list[int]] = []
        # The symmetries since the orbits were last forgotten, and the cuts, are kept for a proof.
        self._proof, self._generators, self._cuts = proof, list[Numbers](), list[Cuts]()

    @property
    def work(self) -> int:
        return _WORK_PER_STEP * self._state.partition.work

    def share(self, outlook: Outlook, work: int) -> float:
        """It runs alone whenever its next step fits in its part of the work so far."""
        if self.has_ended or outlook.looks_random or outlook.distance == "unknown":
            return 0
        may_lead = outlook.base_budgets > _WAITS and (self._is_promising or self._is_regular)
        part = _PART_IF_PROMISING if may_lead else _PART
        next_step = _WORK_PER_LITERAL * len(self._formula.literals)
        return math.inf if self.work + next_step <= part * outlook.all_work else 0

    @cached_property
    def _is_regular(self) -> bool:
        """Do the variables have only a few different degrees? That is a cheap first sign."""
        degrees = self._formula.degrees
        return bool(np.count_nonzero(np.bincount(degrees[degrees > 0])) <= _FEW_DEGREES)

    def advance(self, work: int, nodes: int) -> None:
        limit = self.work + (work if self._is_promising else 0)
        for _ in self._steps:
            if self.work >= limit:
                return
        self.has_ended = True
        self.release()

    def take_reduction(self) -> Reduction | None:
        if not (self.has_ended and self._added):
            return None
        added, self._added = self._added, []
        proof = (
            (self._proof, chain.from_iterable(map(lines_of, self._cuts))) if self._proof else None
        )
        return Reduction(Formula.from_clauses(added, self._formula.variables), proof)

    @property
    def may_reduce(self) -> bool:
        return not self.has_ended

    def halt(self) -> None:
        self._state.partition.halt = 1

    def release(self) -> None:
        self._steps = iter(())
        self._state.release()

    def add_counters(self, stats: Stats) -> None:
        if self.has_ended and self._is_promising:
            stats.symmetry = self.stats

    def _reduce(self) -> Iterator[None]:
        state, formula = self._state, self._formula
        residual.load(state.residual, formula.literals, formula.starts, len(formula.degrees))
        state.partition.work += 4 * len(formula.literals)
        while not state.residual.is_refuted and self._may_be_worthwhile(group.colour(state)):
            yield
            self.stats.rounds += 1
            yield from self._find_orbits()
            if not self._is_promising:
                return
            group.choose_clause(state)
            if not state.chosen.size:
                yield from self._add_cuts()
                return
            literal = int(self._chosen()[0])
            self._added.append([literal])
            self.stats.fixed += 1
            self._keep_for_proof(fixes_the_first=True)
            residual.fix(state.residual, 2 * abs(literal) + (literal < 0))

    def _may_be_worthwhile(self, alike: int) -> bool:
        """A few interchangeable gates are common, and breaking them gains nothing."""
        return (
            alike > (_WORTH_A_ROUND if self._is_promising else _LARGE) * self._state.graph.literals
        )

    def _find_orbits(self) -> Iterator[None]:
        self._forget_orbits()
        useless = 0
        while useless < _USELESS_IN_A_ROW:
            useless = 0 if (yield from self._joins_orbits(0)) else useless + 1

    def _add_cuts(self) -> Iterator[None]:
        """From the deepest level upwards, so that each orbit is closed under all below it."""
        # A proof needs them the other way round: a deeper symmetry keeps the cuts above it.
        state, first = self._state, len(self._cuts)
        self._forget_orbits()
        for level in reversed(range(min(state.levels.size - 1, _MOST_LEVELS))):
            while (yield from self._joins_orbits(level)) and not group.choose_orbit(state, level):
                pass
            group.choose_orbit(state, level)
            leader, *others = self._chosen().tolist()
            self._added += [[leader, -other] for other in others]
            self.stats.cuts += len(others)
            self._keep_for_proof(fixes_the_first=False, index=first)

    def _keep_for_proof(self, fixes_the_first: bool, index: int | None = None) -> None:
        state = self._state
        if self._proof and state.chosen.size > 1:
            literals, names = state.chosen.array().tolist(), state.graph.names.array().copy()
            cuts = Cuts(literals, list(self._generators), names, fixes_the_first)
            self._cuts.insert(len(self._cuts) if index is None else index, cuts)

    def _forget_orbits(self) -> None:
        group.take_first_path(self._state)
        self._generators = []

    def _joins_orbits(self, level: int) -> Generator[None, None, bool]:
        yield
        state = self._state
        if group.add_symmetry(state, level) != group.JOINED_ORBITS:
            return False
        if self._proof:
            self._generators.append(state.image.array().copy())
        self._is_promising |= state.moved > _LARGE * state.graph.literals
        return True

    def _chosen(self) -> NDArray[np.int32]:
        own = self._state.chosen.array()
        chosen: NDArray[np.int32] = self._state.graph.names.array()[own >> 1] * (1 - 2 * (own & 1))
        return chosen
