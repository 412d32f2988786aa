"""CaDiCaL's side of the pipe: it obeys orders, and counts its work."""

from itertools import pairwise
from multiprocessing.connection import Connection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import Answer

from ...clock import MILLISECOND, cache_penalty
from ..numbering import Numbering
from ..process import exit_for
from .cadical import Cadical

NO_CONFLICT_LIMIT = -1
_ANSWERS: dict[bool | None, Answer] = {None: "UNKNOWN", True: "SAT", False: "UNSAT"}
# Loading can pause after about so many literals, but never inside a clause.
_LITERALS_AT_ONCE = 10_000
# The work of forking and of making a solver.
_WORK_TO_START = 11 * MILLISECOND
# The work of making room for a variable, and of the first round of preprocessing on it.
_WORK_PER_VARIABLE = 1000
# That is charged with its literals. A variable with fewer of them is cheaper in proportion.
_LEAST_DEGREE = 10
# The work of loading a clause, and each of its literals.
_WORK_PER_CLAUSE = 190
_WORK_PER_LITERAL = 22
# The work of what CaDiCaL counts.
_WORK_PER_TICK = 4.1
_WORK_PER_FACTOR_TICK = 3
_WORK_PER_PROPAGATION = 10
_WORK_PER_CONFLICT = 400
# A check is a call of its terminator. Nothing else counts its inprocessing, apart from `factor`.
_WORK_PER_CHECK = 3200
# Reading the counters at every check would cost 3% of the search.
_CHECKS_PER_COUNT = 8


class Order(NamedTuple):
    """Without new clauses or other assumptions, a paused search goes on where it stands."""

    work: int
    clauses: list[NDArray[np.int32]]
    assumptions: list[int]
    conflicts: int
    # It goes on past so many models, and blocks each on these variables. That saves round trips.
    models_to_pass: int = 0
    shown: NDArray[np.int32] | None = None


class Reply(NamedTuple):
    answer: Answer
    work: int
    counters: list[int]
    proof: bytes | None
    literals: NDArray[np.int32]  # the model, or the failed assumptions
    passed_models: NDArray[np.int32]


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
    _order: Order

    def __init__(
        self, line: Connection, names: NDArray[np.int32], with_proof: bool, options: dict[str, int]
    ) -> None:
        self._line, self._names, self._with_proof = line, names, with_proof
        self._numbering = Numbering(names)
        self._cadical = Cadical(len(names), with_proof, self._should_stop, options)
        self._checks = self._work_limit = 0
        self._loading_work, self._penalty = 0, 1.0
        self._is_superseded = False
        self._passed: list[NDArray[np.int32]] = []

    def serve(self, formula: Formula) -> None:
        """Load the formula, and call CaDiCaL for each order until the parent ends this process."""
        self._take_order()
        self._penalty = cache_penalty(len(formula.literals))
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
            # A call that a new order has cut short was replied to when it paused.
            if not self._is_superseded:
                self._reply(outcome, assumed)
                self._take_order()

    def _pass_model(self) -> None:
        """Keep the model for the next reply, and block it on the shown variables."""
        model = self._cadical.model(len(self._names))
        self._passed.append(model)
        assert self._order.shown is not None
        blocking = (-model[self._numbering.in_the_solver(self._order.shown) - 1]).tolist()
        self._cadical.add_clauses(blocking, [0, len(blocking)])

    def _own(self, literals: NDArray[np.int32]) -> list[int]:
        """These literals of the formula, as CaDiCaL numbers them."""
        own: list[int] = self._numbering.in_the_solver(literals).tolist()
        return own

    def _load(self, formula: Formula) -> None:
        """Give the clauses to CaDiCaL in pieces, and pause when an order's work is spent."""
        self._loading_work = _WORK_TO_START
        # The work for a variable is spread over its literals.
        mean_degree = max(len(formula.literals) / max(len(self._names), 1), _LEAST_DEGREE)
        per_literal = round(_WORK_PER_LITERAL + _WORK_PER_VARIABLE / mean_degree)
        # A piece ends with the first whole clause after each of these counts of literals.
        marks = np.arange(_LITERALS_AT_ONCE, len(formula.literals), _LITERALS_AT_ONCE)
        cuts = {0, *np.searchsorted(formula.starts, marks).tolist(), formula.clause_count}
        for first, end in pairwise(sorted(cuts)):
            if first and self._loading_work >= self._work_limit:
                self._pause_loading()
            starts = formula.starts[first : end + 1]
            literals = self._own(formula.literals[starts[0] : starts[-1]])
            self._cadical.add_clauses(literals, (starts - starts[0]).tolist())
            self._loading_work += _WORK_PER_CLAUSE * len(starts) + per_literal * len(literals)

    def _pause_loading(self) -> None:
        """Reply, and take the next order. The clauses of this one still wait to be added."""
        waiting = self._order.clauses
        self._reply(None, [])
        self._take_order()
        self._order = self._order._replace(clauses=waiting + self._order.clauses)

    def _work(self) -> int:
        """All work so far, from the counters. What reads memory costs more on a large formula."""
        conflicts, propagations, ticks, factor_ticks = self._cadical.counters(
            ("conflicts", "propagations", "ticks", "factor ticks")
        )
        in_cache = _WORK_PER_CONFLICT * conflicts + _WORK_PER_TICK * ticks
        in_cache += _WORK_PER_FACTOR_TICK * factor_ticks
        in_memory = _WORK_PER_PROPAGATION * propagations + _WORK_PER_CHECK * self._checks
        return self._loading_work + int(in_cache + self._penalty * in_memory)

    def _take_order(self) -> None:
        self._order = self._line.recv()
        self._work_limit = self._work() + self._order.work

    def _reply(self, outcome: bool | None, assumed: list[int]) -> None:
        """The `outcome` is True for a model, False for a refutation, and None for a pause."""
        cadical = self._cadical
        if outcome is None:
            literals = np.empty(0, np.int32)
        else:
            literals = cadical.model(len(self._names)) if outcome else cadical.failed(assumed)
        proof = cadical.take_proof() if self._with_proof else b""
        reply = Reply(
            answer=_ANSWERS[outcome],
            work=self._work(),
            counters=cadical.counters(),
            proof=proof,
            literals=self._numbering.in_the_formula(literals),
            passed_models=self._numbering.in_the_formula(np.array(self._passed, np.int32)),
        )
        self._line.send(reply)
        self._passed = []

    def _should_stop(self) -> bool:
        """CaDiCaL's terminator. Once the order's work is spent, it replies and waits for the next.

        The call then goes on, unless the new order has clauses or other assumptions.
        """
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
            exit_for(error)
        self._is_superseded = bool(self._order.clauses) or self._order.assumptions != assumptions
        return self._is_superseded
