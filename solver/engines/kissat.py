"""Kissat, through python-sat, as the second worker of a parallel job.

It solves only once, and cannot be paused or asked for its counters. So its process is stopped
between slices, and its work is its running time. A parallel job need not repeat exactly.
"""

import signal
import time
from multiprocessing.connection import Connection
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pysat.solvers import Kissat404

from satbound.contract.formula import Formula
from satbound.contract.result import Answer, CdclStats, Result, Stats
from satbound.system.orphans import outlive_no_parent_across_exec

from ..clock import MILLISECOND, SECOND
from ..engine import Engine, Request
from .numbering import Numbering, shuffled
from .process import SolverProcess


class Kissat(Engine):
    answer: Answer = "UNKNOWN"
    work = 0

    @classmethod
    def for_request(cls, request: Request) -> Self:
        return cls(request.formula, request.options.seed)

    def __init__(self, formula: Formula, seed: int = 0) -> None:
        """Assumptions must be unit clauses of the formula, since python-sat would ignore them."""
        self._formula, self._seed = formula, seed
        self._process = SolverProcess("Kissat", self._solve_in_the_child)
        self._model = np.empty(0, np.int32)

    @property
    def count(self) -> int:
        return self.work // MILLISECOND

    def advance(self, work: int, nodes: int) -> None:
        if self.answer != "UNKNOWN":
            return
        pipe, started = self._process.pipe, time.monotonic()
        self._process.send_signal(signal.SIGCONT)
        if not pipe.poll(work / SECOND):
            self._process.send_signal(signal.SIGSTOP)
            self.work += work
            return
        try:
            self.answer, self._model = pipe.recv()
        except (EOFError, OSError):
            raise self._process.cause_of_death() from None
        self.work += min(int((time.monotonic() - started) * SECOND) + 1, work)

    def _solve_in_the_child(self, pipe: Connection) -> None:
        # Kissat lets no Python thread run, so none could watch for the parent's death.
        outlive_no_parent_across_exec(pipe.fileno())
        formula = self._formula
        names = np.flatnonzero(formula.degrees).astype(np.int32)
        numbering = Numbering(shuffled(names, self._seed))
        renumbered = Formula(len(names), numbering.in_the_solver(formula.literals), formula.starts)
        kissat = Kissat404(bootstrap_with=renumbered.clauses())
        # It must get no budget: `solve` also returns False when one runs out.
        answer = "SAT" if kissat.solve() else "UNSAT"
        pipe.send((answer, numbering.in_the_formula(np.array(kissat.get_model() or [], np.int32))))

    def halt(self) -> None:
        self._process.halt()

    def release(self) -> None:
        self._process.halt()
        self._process.end()

    def assignment(self) -> NDArray[np.int32]:
        return self._formula.assignment(self._model[self._model > 0])

    def result(self, seconds: float) -> Result:
        """Clients know a closed list of algorithms, in which `cdcl` stands for clause learning."""
        stats = Stats(seconds=round(seconds, 6), cdcl=CdclStats())
        return Result(answer=self.answer, algorithm="cdcl", mode="fast", stats=stats)
