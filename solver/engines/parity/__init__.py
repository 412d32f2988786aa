"""`parity`: Gaussian elimination over GF(2) on a formula's XOR constraints. It has no tree."""

import math
from collections.abc import Generator, Iterator
from typing import Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import Answer, ParityStats, Result, Stats

from ...engine import Engine, Outlook, Proving, Request
from ...proofs.log import ProofLog
from ...proofs.model_check import WrongModel, check_model
from .constraints import WIDEST, Constraint, constraints_of_width
from .proof import refutation

# A row is an integer with a bit for each variable, so all rows together can take this many bits.
_MOST_BITS = 1 << 31
_MOST_WORK = 50_000_000
_WORK_PER_LITERAL, _WORK_PER_STEP, _BITS_PER_WORK = 5, 12, 512


class Parity(Engine):
    """Answers if the constraints contradict each other, or if a solution of theirs is a model."""

    answer: Answer = "UNKNOWN"
    work = 0

    @classmethod
    def for_request(cls, request: Request) -> Self:
        return cls(request.formula, request.proof_log("parity"))

    def __init__(self, formula: Formula, proof: ProofLog | None = None) -> None:
        self._proof, self._contradictory = proof, list[Constraint]()
        self.has_given_up = False
        self.stats = ParityStats()
        self._formula, self._steps = formula, self._solve(formula)
        self._model = np.empty(0, np.int32)

    def share(self, outlook: Outlook, work: int) -> float:
        """It has one short try, alone."""
        return math.inf if outlook.base_budgets >= 1 and not self.has_given_up else 0

    def advance(self, work: int, nodes: int) -> None:
        limit = self.work + work
        for spent in self._steps:
            self.work += spent
            if self.work >= _MOST_WORK + _WORK_PER_LITERAL * len(self._formula.literals):
                break
            if self.work >= limit:
                return
        self.has_given_up = self.answer == "UNKNOWN"
        self.release()

    def _solve(self, formula: Formula) -> Iterator[int]:
        """Yields the work of each step."""
        constraints: list[Constraint] = []
        for width, clauses in enumerate(
            np.bincount(np.diff(formula.starts))[: WIDEST + 1].tolist()
        ):
            if width and clauses:
                constraints += constraints_of_width(formula, width)
                yield _WORK_PER_LITERAL * width * clauses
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
            yield steps * (_WORK_PER_STEP + len(names) // _BITS_PER_WORK)

        values = 1
        for highest in sorted(rows):
            values |= ((rows[highest] & values).bit_count() & 1) << highest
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


def _summands_of_contradiction(
    constraints: list[Constraint],
) -> Generator[None, None, list[Constraint]]:
    """Eliminate again, with a bit in each row for each constraint that went into it."""
    bit_of, rows, row = dict[int, int](), dict[int, int](), 0
    for index, (variables, _) in enumerate(constraints):
        bits = (bit_of.setdefault(name, len(constraints) + len(bit_of)) for name in variables)
        row = 1 << index | sum(1 << bit for bit in bits)
        while (highest := row.bit_length() - 1) in rows:
            row ^= rows[highest]
        if highest >= len(constraints):
            rows[highest] = row
        yield
    return [constraint for index, constraint in enumerate(constraints) if row >> index & 1]
