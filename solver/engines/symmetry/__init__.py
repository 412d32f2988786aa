"""`symmetry`: fixes literals and adds cuts that keep some model, for `cdcl` to finish the formula.

1. While a clause lies within one orbit, make one of its literals true, and look for symmetries
   again. A literal with its negation counts as such a clause.
2. Then, down a chain of stabilisers, add the cut (a or not x) for each x in the orbit of a.

Any set of true symmetries is sound here, so each search for one may give up.
"""

from itertools import chain
from typing import Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import Answer, Stats, SymmetryStats

from ...clock import cache_penalty
from ...engine import Engine, Reduction, Request, Signals
from ...native.pausing import Pausable
from ...proofs.log import ProofLog
from . import automorphisms as group
from . import residual
from .proof import Cuts, Numbers, lines_of

# A symmetry is large if it moves this part of the literals. Breaking smaller ones gains nothing.
_LARGE = 0.2
# Each further round reads the whole formula, so it needs this part of the literals to look alike.
_WORTH_A_ROUND = 0.001
# The orbits count as found after so many searches in a row that join none.
_USELESS_IN_A_ROW = 3
# So many cuts are allowed however small the formula is. A larger one may get one for each literal.
_LEAST_CUTS = 100_000
# The symmetries that are kept for a proof may have so many numbers together, at 4 bytes each.
_MOST_KEPT_NUMBERS = 2**26
# A step visits one edge of the graph.
_WORK_PER_STEP = 0.95


class Symmetry(Engine):
    answer: Answer = "UNKNOWN"

    @classmethod
    def for_request(cls, request: Request) -> Self:
        return cls(request.formula, request.proof_log("symmetry"))

    @classmethod
    def prepare(cls) -> None:
        # Between them, these two formulas reach every kernel.
        for clauses in ([[1, 2, 3], [4, 5], [-4, -5]], [[1, 2]]):
            engine = cls(Formula.from_clauses(clauses))
            while not engine.has_ended:
                engine.advance(1 << 30, 0)

    def __init__(self, formula: Formula, proof: ProofLog | None = None) -> None:
        self.stats, self.has_ended = SymmetryStats(), False
        self._formula, self._state = formula, group.State()
        self._meter = self._state.partition.meter
        self._pausable = Pausable(self._meter)
        self._work_per_step = _WORK_PER_STEP * cache_penalty(len(formula.literals))
        self._has_large_symmetry = False
        self._added: list[list[int]] = []
        # The symmetries since the orbits were last forgotten, and the cuts, are kept for a proof.
        self._proof, self._generators, self._cuts = proof, list[Numbers](), list[Cuts]()
        self._kept_numbers = self._work_at_gain = 0

    @property
    def work(self) -> int:
        return int(self._work_per_step * self._meter.steps)

    @property
    def count(self) -> int:
        return self.stats.fixed + self.stats.cuts

    def signals(self) -> Signals:
        return Signals(self.has_ended, self._has_large_symmetry, self._work_at_gain)

    def advance(self, work: int, nodes: int) -> None:
        if self.has_ended:
            return
        self._pausable.run(self._reduce, self._meter.steps + int(work / self._work_per_step))
        if not self._pausable.is_paused:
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

    def halt(self) -> None:
        self._meter.halt = 1

    def release(self) -> None:
        self._pausable.abandon()
        self._state.release()

    def add_counters(self, stats: Stats) -> None:
        if self.has_ended and self._has_large_symmetry:
            stats.symmetry = self.stats

    def _reduce(self) -> None:
        """Fix literals while a clause lies within one orbit, and then add the cuts.

        Any kernel that it calls may pause it.
        """
        state, formula = self._state, self._formula
        variables = len(formula.degrees)
        residual.load(state.residual, formula.literals, formula.starts, variables, self._meter)
        while not state.residual.is_refuted and self._may_be_worthwhile(group.colour(state)):
            self.stats.rounds += 1
            self._find_orbits()
            if not self._has_large_symmetry:
                return
            group.choose_clause(state)
            if not state.chosen.size:
                self._add_cuts()
                return
            literal = int(self._chosen()[0])
            self._added.append([literal])
            self.stats.fixed += 1
            self._note_gain()
            self._keep_for_proof(fixes_the_first=True)
            residual.fix(state.residual, 2 * abs(literal) + (literal < 0))

    def _may_be_worthwhile(self, alike: int) -> bool:
        """Do enough literals look `alike`? Breaking a few interchangeable gates gains nothing."""
        least = _WORTH_A_ROUND if self._has_large_symmetry else _LARGE
        return alike > least * self._state.graph.literals

    def _find_orbits(self) -> None:
        """Look for symmetries of the whole graph, until several searches in a row add nothing."""
        self._forget_orbits()
        useless_searches = 0
        while useless_searches < _USELESS_IN_A_ROW:
            useless_searches = 0 if self._joins_orbits(level=0) else useless_searches + 1

    def _add_cuts(self) -> None:
        """Add the cuts from the deepest level up, so that each orbit is closed under all below."""
        # A proof needs them the other way round: a deeper symmetry keeps the cuts above it.
        state, first = self._state, len(self._cuts)
        self._forget_orbits()
        for level in reversed(range(self._levels_with_cuts())):
            # Look for symmetries until none is found, or the orbit is the level's whole cell.
            while self._joins_orbits(level) and not group.choose_orbit(state, level):
                pass
            group.choose_orbit(state, level)
            leader, *others = self._chosen().tolist()
            self._added += [[leader, -other] for other in others]
            self.stats.cuts += len(others)
            self._note_gain()
            self._keep_for_proof(fixes_the_first=False, index=first)

    def _note_gain(self) -> None:
        """Note the work at which a useful symmetry was last found.

        A pair of literals does not count: encodings are full of them, and `cdcl` copes.
        """
        if self._state.chosen.size > 2:
            self._work_at_gain = self.work

    def _levels_with_cuts(self) -> int:
        """How many levels, from the top, get their cuts.

        A level's cuts are kept whole or not at all, or the deeper ones' proof would fail.
        """
        cells = self._state.levels.array()["size"][:-1][: group.LEVELS_WITH_CUTS]
        room = max(len(self._formula.literals), _LEAST_CUTS)
        return int(np.searchsorted(np.cumsum(cells), room, side="right"))

    def _keep_for_proof(self, fixes_the_first: bool, index: int | None = None) -> None:
        """Keep the chosen literals with their symmetries, at `index` of the cuts or else last."""
        state = self._state
        if self._has_room_for(state.graph.names.size) and state.chosen.size > 1:
            literals, names = state.chosen.array().tolist(), state.graph.names.array().copy()
            cuts = Cuts(literals, list(self._generators), names, fixes_the_first)
            self._cuts.insert(len(self._cuts) if index is None else index, cuts)

    def _has_room_for(self, numbers: int) -> bool:
        """Is a proof still kept with so many more numbers? If not, the answer comes without."""
        self._kept_numbers += numbers
        if self._proof and self._kept_numbers > _MOST_KEPT_NUMBERS:
            self._proof.lose("The proof was dropped: its symmetries would take too much memory.")
            self._generators, self._cuts = [], []
        return self._proof is not None and not self._proof.loss

    def _forget_orbits(self) -> None:
        group.take_first_path(self._state)
        self._generators = []

    def _joins_orbits(self, level: int) -> bool:
        """Look for a symmetry that fixes all above `level`. True if it has joined two orbits."""
        state = self._state
        if group.add_symmetry(state, level) != group.JOINED_ORBITS:
            return False
        if self._has_room_for(state.image.size):
            self._generators.append(state.image.array().copy())
        self._has_large_symmetry |= state.moved > _LARGE * state.graph.literals
        return True

    def _chosen(self) -> NDArray[np.int32]:
        """The literals that a kernel has chosen last, numbered as in the formula."""
        own = self._state.chosen.array()
        chosen: NDArray[np.int32] = self._state.graph.names.array()[own >> 1] * (1 - 2 * (own & 1))
        return chosen
