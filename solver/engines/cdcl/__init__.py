"""`cdcl`: CaDiCaL, through python-sat. It has no bound, and none of the four ever calls it."""

import gc
import os
import signal
import threading
import traceback
from collections.abc import Sequence
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import AlgorithmInfo, Answer, CdclStats, Result, Stats

from ...core.search.proof import END
from ...core.store import Halted
from ...engine import Engine, Outlook, Request
from ...proofs.log import ProofLog, unwritable
from ...proofs.text import from_binary
from . import child
from .questions import shown_variables

# CaDiCaL's counters in the tree searches' unit of work, so that shares of it can be compared.
_WORK_PER_PROPAGATION, _WORK_PER_CONFLICT = 15, 2500
# Slices of one length whatever the portfolio, or CaDiCaL would search otherwise than it does alone.
_SLICE, _FEWEST_CONFLICTS = 2_000_000, 200
_SHARES = {"unknown": 0, "steadily nearer": 3 / 80, "near": 1 / 4, "far": 3, "out of reach": 38}
# Starting it costs more than many a search, so it waits for this many base budgets.
_WAITS_IF_RANDOM, _WAITS_IF_DENSE = 30, 4
_OUT_OF_MEMORY = 3


class Cdcl(Engine):
    info = AlgorithmInfo(
        name="cdcl",
        paper=None,
        measure=None,
        bound=None,
        guarantee="None. This is CaDiCaL 1.9.5, an outside clause-learning solver, which is far "
        "better than tree search on most structured formulas.",
        reductions={},
        branchings={},
    )
    answer: Answer = "UNKNOWN"

    @classmethod
    def for_request(cls, request: Request) -> Self:
        formula, options = request.formula, request.options
        shown = shown_variables(formula, options) if options.solutions else None
        return cls(formula, request.proof_log(), options.seed, shown)

    def __init__(
        self,
        formula: Formula,
        proof: ProofLog | None,
        seed: int = 0,
        also: NDArray[Any] | None = None,
    ) -> None:
        """Later clauses and assumptions may have the formula's variables, and `also` these."""
        self.counters = CdclStats()
        self._formula, self._proof = formula, proof
        names = np.flatnonzero(formula.degrees)
        names = names if also is None else np.union1d(names, also)
        self._names = child.shuffled(names.astype(np.int32), seed)
        self._literals = np.empty(0, np.int32)
        self._new_clauses: list[NDArray[np.int32]] = []
        self._line: Connection | None = None
        self._pid, self._halted = 0, False
        self._pid_lock = threading.Lock()

    @property
    def nodes(self) -> int:
        """It has no tree; progress and `max_nodes` count its conflicts instead."""
        return self.counters.conflicts

    @property
    def work(self) -> int:
        return (
            _WORK_PER_PROPAGATION * self.counters.propagations
            + _WORK_PER_CONFLICT * self.counters.conflicts
        )

    def share(self, outlook: Outlook, work: int) -> float:
        if not outlook.looks_random:
            waits = _WAITS_IF_DENSE if outlook.is_dense else 1
            return _SHARES[outlook.distance] if outlook.base_budgets >= waits else 0
        if outlook.base_budgets < _WAITS_IF_RANDOM:
            return 0
        return 4 if outlook.distance == "out of reach" else 1 / 100

    def advance(self, work: int, nodes: int) -> None:
        # Each return to us costs it a restart, so the slices grow as the search goes on.
        wanted = max(_SLICE, min(self.work // 8, 16 * _SLICE))
        per_conflict = max(self.work // max(self.nodes, 1), _WORK_PER_CONFLICT)
        self.solve(min(max(wanted // per_conflict, _FEWEST_CONFLICTS), nodes))

    def add_clause(self, literals: NDArray[np.int32]) -> None:
        self._new_clauses.append(literals)
        self.answer = "UNKNOWN"

    def solve(self, conflicts: int, assumptions: Sequence[int] = ()) -> None:
        """Set `answer`, under these assumptions, or give up after so many conflicts."""
        line = self._line = self._line or self._start()
        try:
            line.send((self._new_clauses, np.array(assumptions, np.int32), conflicts))
            while (reply := line.recv()) is None:
                pass
        except (EOFError, OSError):
            raise self._cause_of_death() from None
        self._new_clauses = []
        self._take(*reply)

    def failed_assumptions(self) -> list[int]:
        """After UNSAT, those that it used."""
        failed: list[int] = self._literals.tolist()
        return failed

    def halt(self) -> None:
        with self._pid_lock:
            self._halted = True
            if self._pid:
                os.kill(self._pid, signal.SIGKILL)

    def release(self) -> None:
        self.halt()
        self._reap()

    def assignment(self) -> NDArray[np.int32]:
        return self._formula.assignment(self._literals[self._literals > 0])

    def result(self, seconds: float) -> Result:
        stats = Stats(seconds=round(seconds, 6), cdcl=self.counters)
        result = Result(answer=self.answer, algorithm="cdcl", mode="fast", stats=stats)
        return result.with_proof(self._proof)

    def _start(self) -> Connection:
        ours, theirs = Pipe()
        pid = os.fork()
        if pid == 0:
            ours.close()
            self._be_the_child(theirs)
        theirs.close()
        self._pid = pid
        if self._halted:
            self.halt()
        return ours

    def _be_the_child(self, line: Connection) -> None:
        exit_code = 0
        try:
            # Out of the terminal's reach: the parent decides what Ctrl-C means.
            os.setpgrp()
            # It must not hold its parent's sockets and locks. A collection would close them again.
            gc.disable()
            os.closerange(3, line.fileno())
            os.closerange(line.fileno() + 1, os.sysconf("SC_OPEN_MAX"))
            child.serve(line, self._formula, self._names, self._proof is not None)
        except MemoryError:
            exit_code = _OUT_OF_MEMORY
        except (EOFError, ConnectionError):
            pass
        except BaseException:
            traceback.print_exc()
            exit_code = 1
        finally:
            os._exit(exit_code)

    def _take(
        self, answer: Answer, counters: dict[str, int], proof: bytes, literals: NDArray[np.int32]
    ) -> None:
        if self._proof and proof == child.PROOF_LOST:
            self._proof.lose(unwritable("CaDiCaL's write failed"))
        if self._proof and not self._proof.loss:
            self._proof.add(from_binary(np.frombuffer(bytearray(proof), np.uint8)), self._names)
            if answer == "UNSAT":
                self._proof.add(np.array([END], np.int32), self._names)
        self.answer, self.counters, self._literals = answer, CdclStats(**counters), literals

    def _reap(self) -> int:
        with self._pid_lock:
            pid, self._pid = self._pid, 0
        if self._line:
            self._line.close()
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) if pid else 0

    def _cause_of_death(self) -> Exception:
        exit_code = self._reap()
        if self._halted:
            return Halted()
        if exit_code in (_OUT_OF_MEMORY, -signal.SIGABRT):
            return MemoryError()
        return EngineDied(f"CaDiCaL's process ended with status {exit_code}")


class EngineDied(RuntimeError):
    """CaDiCaL's process was killed or crashed."""
