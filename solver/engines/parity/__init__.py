"""`parity`: Gaussian elimination over GF(2) on a formula's XOR constraints. It has no tree."""

from collections.abc import Generator, Iterator
from typing import Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import Answer, ParityStats, Result, Stats

from ...clock import MILLISECOND
from ...engine import Engine, Proving, Request, Signals
from ...proofs.log import ProofLog
from ...proofs.model_check import WrongModel, check_model
from .constraints import WIDEST, Constraint, constraints_of_width, digests_of
from .proof import refutation

# A row is an integer with a bit for each variable, so all rows together can take this many bits.
_MOST_BITS = 1 << 31
# It gives up after so much work beyond reading the formula.
_MOST_WORK = 3000 * MILLISECOND
# The clauses that one step reads. It may not be paused.
_CLAUSES_AT_ONCE = 8192
# With this part of the clauses in constraints of three or more variables, XORs are its structure.
_MOSTLY = 0.5
# The work of hashing a literal, and of sorting one.
_WORK_PER_HASHED = 5
_WORK_PER_SORTED = 35
# The work of listing one variable of a constraint.
_WORK_PER_LISTED = 140
# The work of a step's calls into NumPy, however little they read.
_WORK_PER_CALL = 20_000
# Adding two rows takes this work, and one more for so many of their bits.
_WORK_PER_ROW = 40
_BITS_PER_WORK = 96


class Parity(Engine):
    """Answers if the constraints contradict each other, or if a solution of theirs is a model."""

    answer: Answer = "UNKNOWN"
    work = 0

    @classmethod
    def for_request(cls, request: Request) -> Self:
        return cls(request.formula, request.proof_log("parity"))

    def __init__(self, formula: Formula, proof: ProofLog | None = None) -> None:
        self._proof, self._contradictory = proof, list[Constraint]()
        self.has_given_up = self._is_mostly_xors = False
        self.stats = ParityStats()
        self._formula, self._steps = formula, self._solve(formula)
        self._model = np.empty(0, np.int32)

    @property
    def count(self) -> int:
        return self.stats.constraints

    def signals(self) -> Signals:
        # Every step of the elimination is a gain.
        return Signals(self.has_given_up, self._is_mostly_xors, work_at_gain=self.work)

    def advance(self, work: int, nodes: int) -> None:
        limit = self.work + work
        for spent in self._steps:
            self.work += spent
            if self.work >= limit:
                return
        self.has_given_up = self.answer == "UNKNOWN"
        self.release()

    def _solve(self, formula: Formula) -> Iterator[int]:
        """Yields the work of each step."""
        constraints = yield from _constraints_in(formula)
        used = sum(2 ** (len(variables) - 1) for variables, _ in constraints if len(variables) > 2)
        self._is_mostly_xors = used >= _MOSTLY * formula.clause_count
        give_up_at = self.work + _MOST_WORK
        names = list(dict.fromkeys(name for variables, _ in constraints for name in variables))
        self.stats = ParityStats(constraints=len(constraints), variables=len(names))
        # Units and equivalences alone are nothing that propagation would miss.
        if all(len(variables) < 3 for variables, _ in constraints):
            return
        if len(names) * min(len(names), len(constraints)) > _MOST_BITS:
            return

        # Bit 0 is the right-hand side, and a row is filed under its highest bit.
        bit_of = {name: bit for bit, name in enumerate(names, start=1)}
        rows: dict[int, int] = {}
        for count, (variables, parity) in enumerate(constraints, start=1):
            row, steps = parity | sum(1 << bit_of[name] for name in variables), 1
            while (highest := row.bit_length() - 1) in rows:
                row, steps = row ^ rows[highest], steps + 1
            if row == 1:
                self.answer, self._contradictory = "UNSAT", constraints[:count]
                return
            if row:
                rows[highest] = row
                self.stats.rank += 1
            yield (steps + len(variables)) * (_WORK_PER_ROW + len(names) // _BITS_PER_WORK)
            if self.work >= give_up_at:
                return

        values = 1
        for highest in sorted(rows):
            values |= ((rows[highest] & values).bit_count() & 1) << highest
            yield 3 * (_WORK_PER_ROW + len(names) // _BITS_PER_WORK)
        true = [name for name in names if values >> bit_of[name] & 1]
        self._model = formula.assignment(np.array(true, np.int32))
        try:
            check_model(formula, self._model)
        except WrongModel:
            return
        self.answer = "SAT"

    def prove(self) -> Proving:
        if not self._proof:
            return None
        summands = yield from _summands_of_contradiction(self._contradictory)
        return (yield from self._proof.written(refutation(summands, self._formula.variables)))

    def release(self) -> None:
        self._steps = iter(())

    def assignment(self) -> NDArray[np.int32]:
        return self._model

    def result(self, seconds: float) -> Result:
        stats = Stats(seconds=round(seconds, 6), parity=self.stats)
        return Result(answer=self.answer, algorithm="parity", mode="fast", stats=stats)


def _constraints_in(formula: Formula) -> Generator[int, None, list[Constraint]]:
    """Yields the work of each step. Only clauses with the same variables are compared."""
    count, slots = formula.clause_count, 4 * formula.clause_count + 1
    slot_of, sharing = np.empty(count, np.uint32), np.zeros(slots, np.int32)
    pieces = [(at, min(at + _CLAUSES_AT_ONCE, count)) for at in range(0, count, _CLAUSES_AT_ONCE)]
    for first, end in pieces:
        slot_of[first:end] = digests_of(formula, first, end) % slots
        np.add.at(sharing, slot_of[first:end], np.int32(1))
        yield _WORK_PER_CALL + _WORK_PER_HASHED * int(formula.starts[end] - formula.starts[first])
    # Clauses on the same variables share a group, and no group is much larger than a piece.
    groups: list[list[NDArray[np.int64]]] = [[] for _ in pieces]
    for first, end in pieces:
        widths = np.diff(formula.starts[first : end + 1])
        needed = 1 << np.clip(widths - 1, 0, WIDEST)
        has_company = (widths <= WIDEST) & (sharing[slot_of[first:end]] >= needed)
        candidates = first + np.flatnonzero(has_company)
        group_of = slot_of[candidates] % len(groups)
        for group in np.unique(group_of):
            groups[group].append(candidates[group_of == group])
        yield _WORK_PER_CALL + _WORK_PER_HASHED * (end - first)
    constraints: list[Constraint] = []
    for clauses in map(np.concatenate, filter(None, groups)):
        widths = formula.starts[clauses + 1] - formula.starts[clauses]
        for width in np.unique(widths[widths > 0]).tolist():
            own = clauses[widths == width]
            found = list(constraints_of_width(formula, width, own))
            constraints += found
            listed = _WORK_PER_SORTED * len(own) + _WORK_PER_LISTED * len(found)
            yield _WORK_PER_CALL + width * listed
    return constraints


def _summands_of_contradiction(
    constraints: list[Constraint],
) -> Generator[None, None, list[Constraint]]:
    """Eliminate again, with a bit in each row for each constraint that went into it."""
    # The variables have the bits above those. A row is filed under its highest bit.
    bit_of: dict[int, int] = {}
    rows: dict[int, int] = {}
    row = 0
    for index, (variables, _) in enumerate(constraints):
        bits = (bit_of.setdefault(name, len(constraints) + len(bit_of)) for name in variables)
        row = 1 << index | sum(1 << bit for bit in bits)
        while (highest := row.bit_length() - 1) in rows:
            row ^= rows[highest]
        if highest >= len(constraints):
            rows[highest] = row
        yield
    # The last constraint made the contradiction, so only its summands' bits are left in its row.
    return [constraint for index, constraint in enumerate(constraints) if row >> index & 1]
