"""The process in which CaDiCaL runs. It aborts when memory runs out, and here that does no harm."""

import os
import signal
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import Answer

from .cadical import Cadical

NO_CONFLICT_LIMIT = -1
_ANSWERS: dict[bool | None, Answer] = {None: "UNKNOWN", True: "SAT", False: "UNSAT"}
_CLAUSES_AT_ONCE = 20_000
# CaDiCaL's counters in the tree searches' unit of work, so that shares of it can be compared.
_WORK_PER_PROPAGATION, _WORK_PER_CONFLICT, _WORK_PER_CHECK = 15, 2500, 2000
# Reading the counters at every check would cost 3% of the search.
_CHECKS_PER_COUNT = 4


class Order(NamedTuple):
    """Without new clauses or other assumptions, a paused search goes on where it stands."""

    work: int
    clauses: list[NDArray[np.int32]]
    assumptions: list[int]
    conflicts: int
    # It goes on past so many models, and blocks each on these variables. That saves round trips.
    models_to_pass: int
    shown: NDArray[np.int32] | None


class Reply(NamedTuple):
    answer: Answer
    work: int
    counters: list[int]
    proof: bytes | None
    literals: NDArray[np.int32]  # the model, or the failed assumptions
    passed_models: NDArray[np.int32]


def leave_signals_to_the_parent() -> None:
    """The parent decides what a stop means, and then ends this process."""
    parent = os.getppid()
    os.setpgrp()
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    # A limit on CPU time counts for each process, and the parent hardly uses any while it waits.
    signal.signal(signal.SIGXCPU, lambda *_: pass_on_cpu_limit(parent))


def pass_on_cpu_limit(receiver: int) -> None:
    with suppress(ProcessLookupError):
        os.kill(receiver, signal.SIGXCPU)


def serve(
    line: Connection,
    formula: Formula,
    names: NDArray[np.int32],
    with_proof: bool,
    options: dict[str, int] | None = None,
) -> None:
    """Reply to each order. CaDiCaL numbers a variable by its index in `names`, from 1."""
    _Server(line, names, with_proof, options or {}).serve(formula)


class _Server:
    def __init__(
        self, line: Connection, names: NDArray[np.int32], with_proof: bool, options: dict[str, int]
    ) -> None:
        self._line, self._names, self._with_proof = line, names, with_proof
        self._numbers = np.zeros(names.max(initial=0) + 1, np.int32)
        self._numbers[names] = np.arange(1, len(names) + 1)
        self._cadical = Cadical(len(names), with_proof, self._should_stop, options)
        self._checks = self._work_limit = 0
        self._is_superseded = False
        self._passed: list[NDArray[np.int32]] = []

    def serve(self, formula: Formula) -> None:
        self._take_order()
        self._load(formula)
        while True:
            order, self._is_superseded = self._order, False
            for clause in order.clauses:
                self._cadical.add_clauses(self._own(clause), [0, len(clause)])
            assumed = self._own(np.array(order.assumptions, np.int32))
            outcome = self._cadical.solve(assumed, order.conflicts)
            while outcome and len(self._passed) < self._order.models_to_pass:
                self._pass_model()
                outcome = self._cadical.solve(assumed, order.conflicts)
            if not self._is_superseded:
                self._reply(outcome, assumed)
                self._take_order()

    def _pass_model(self) -> None:
        model = self._cadical.model(len(self._names))
        self._passed.append(model)
        blocking = (-model[self._numbers[self._order.shown] - 1]).tolist()
        self._cadical.add_clauses(blocking, [0, len(blocking)])

    def _own(self, literals: NDArray[np.int32]) -> list[int]:
        own: list[int] = (np.sign(literals) * self._numbers[np.abs(literals)]).tolist()
        return own

    def _load(self, formula: Formula) -> None:
        for first in range(0, formula.clause_count, _CLAUSES_AT_ONCE):
            starts = formula.starts[first : first + _CLAUSES_AT_ONCE + 1]
            literals = self._own(formula.literals[starts[0] : starts[-1]])
            self._cadical.add_clauses(literals, (starts - starts[0]).tolist())
            # Raises if the parent is gone, so that no orphan goes on loading.
            self._line.send(None)

    def _work(self) -> int:
        conflicts, _, propagations, *_ = self._cadical.counters()
        searched = _WORK_PER_PROPAGATION * propagations + _WORK_PER_CONFLICT * conflicts
        return searched + _WORK_PER_CHECK * self._checks

    def _take_order(self) -> None:
        self._order: Order = self._line.recv()
        self._work_limit = self._work() + self._order.work

    def _reply(self, outcome: bool | None, assumed: list[int]) -> None:
        cadical, own = self._cadical, np.empty(0, np.int32)
        if outcome is not None:
            own = cadical.model(len(self._names)) if outcome else cadical.failed(assumed)
        proof = cadical.take_proof() if self._with_proof else b""
        literals = self._named(own), self._named(np.array(self._passed, np.int32))
        self._line.send(
            Reply(_ANSWERS[outcome], self._work(), cadical.counters(), proof, *literals)
        )
        self._passed = []

    def _named(self, own: NDArray[np.int32]) -> NDArray[np.int32]:
        named: NDArray[np.int32] = np.sign(own) * self._names[np.abs(own) - 1]
        return named

    def _should_stop(self) -> bool:
        self._checks += 1
        if (
            self._checks % _CHECKS_PER_COUNT
            or self._is_superseded
            or self._work() < self._work_limit
        ):
            return self._is_superseded
        assumptions = self._order.assumptions
        try:
            self._reply(None, [])
            self._take_order()
        except BaseException as error:
            # No exception can pass through CaDiCaL's frames.
            os._exit(exit_code_for(error))
        self._is_superseded = bool(self._order.clauses) or self._order.assumptions != assumptions
        return self._is_superseded


OUT_OF_MEMORY = 3


def exit_code_for(error: BaseException) -> int:
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    return 0 if isinstance(error, EOFError | ConnectionError) else 1


def shuffled(names: NDArray[np.int32], seed: int) -> NDArray[np.int32]:
    """CaDiCaL's own seed changes little; the order of the variables changes the whole search."""
    return np.random.default_rng(seed).permutation(names) if seed else names
