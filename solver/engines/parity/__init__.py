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
from .constraints import Constraint, constraints_in
from .proof import refutation

# A row is an integer with a bit for each variable, so all rows together can take this many bits.
_MOST_BITS = 1 << 31
# It gives up after so much work beyond reading the formula.
_MOST_WORK = 3000 * MILLISECOND
# With this part of the clauses in constraints of three or more variables, XORs are its structure.
_MOSTLY = 0.5
# Adding two rows takes this work, and one more for so many of their bits.
_WORK_PER_ROW = 40
_BITS_PER_WORK = 96
# Reading a variable's value off its row costs as much as so many additions of rows.
_ADDITIONS_PER_VALUE = 3


class Parity(Engine):
    """Answers if the constraints contradict each other, or if a solution of theirs is a model."""

    answer: Answer = "UNKNOWN"
    work = 0

    @classmethod
    def for_request(cls, request: Request) -> Self:
        return cls(request.formula, request.proof_log("parity"))

    def __init__(self, formula: Formula, proof: ProofLog | None = None) -> None:
        self._proof = proof
        # After UNSAT: the constraints up to the one that contradicted those before it.
        self._contradictory: list[Constraint] = []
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
        constraints = yield from constraints_in(formula)
        # A constraint on k variables takes 2^(k-1) clauses.
        xor_clauses = sum(2 ** (len(own) - 1) for own, _ in constraints if len(own) > 2)
        self._is_mostly_xors = xor_clauses >= _MOSTLY * formula.clause_count
        names = list(dict.fromkeys(name for variables, _ in constraints for name in variables))
        self.stats = ParityStats(constraints=len(constraints), variables=len(names))
        # Units and equivalences alone are nothing that propagation would miss.
        if not xor_clauses or len(names) * min(len(names), len(constraints)) > _MOST_BITS:
            return
        # A row is an integer. Its bit 0 is the right-hand side, and the variables have the others.
        bit_of = {name: bit for bit, name in enumerate(names, start=1)}
        rows = yield from self._eliminate(constraints, bit_of)
        if rows is None:
            return
        true = yield from _true_variables(rows, bit_of)
        self._model = formula.assignment(np.array(true, np.int32))
        try:
            check_model(formula, self._model)
        except WrongModel:
            # The solution satisfies the constraints, but not the other clauses.
            return
        self.answer = "SAT"

    def _eliminate(
        self, constraints: list[Constraint], bit_of: dict[int, int]
    ) -> Generator[int, None, dict[int, int] | None]:
        """The independent rows by their highest bits. None after a contradiction or giving up."""
        give_up_at = self.work + _MOST_WORK
        rows: dict[int, int] = {}
        for count, (variables, parity) in enumerate(constraints, start=1):
            row = parity | sum(1 << bit_of[name] for name in variables)
            additions = 1 + len(variables)
            while (highest := row.bit_length() - 1) in rows:
                row ^= rows[highest]
                additions += 1
            # With only its right-hand side left, the row says that 0 = 1.
            if row == 1:
                self.answer, self._contradictory = "UNSAT", constraints[:count]
                return None
            if row:
                rows[highest] = row
                self.stats.rank += 1
            yield additions * _work_of_an_addition(len(bit_of))
            if self.work >= give_up_at:
                return None
        return rows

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


def _work_of_an_addition(variables: int) -> int:
    return _WORK_PER_ROW + variables // _BITS_PER_WORK


def _true_variables(
    rows: dict[int, int], bit_of: dict[int, int]
) -> Generator[int, None, list[int]]:
    """Back substitution, in which the free variables are false. Yields the work of each step."""
    # Bit 0 is set, so that each row's right-hand side counts in its sum.
    values = 1
    for highest in sorted(rows):
        if (rows[highest] & values).bit_count() % 2:
            values |= 1 << highest
        yield _ADDITIONS_PER_VALUE * _work_of_an_addition(len(bit_of))
    return [name for name, bit in bit_of.items() if values >> bit & 1]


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
