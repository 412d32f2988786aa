"""The stages after the answer. One that is stopped leaves the answer standing."""

import math
from collections.abc import Iterator

import numpy as np

from satbound.contract.engines import AUTO, ENGINES
from satbound.contract.formula import Formula
from satbound.contract.limits import MAX_SOLUTION_LITERALS, MAX_SOLUTIONS
from satbound.contract.options import Options
from satbound.contract.result import Reason, Result

from ..cleaning import cleaned
from ..clock import MILLISECOND
from ..engine import Request, nothing_more
from ..engines.cdcl import Cdcl, cadical_options, questions
from ..portfolio import Portfolio
from ..portfolio.credit import credit
from ..proofs.model_check import check_model
from ..tree.search import TreeSearch
from .evidence import Evidence, note_missing, stop_in_words, stopped_before_proof
from .stages import Stage

# Nobody asks for the core of assumptions, so it must not hold the answer back for long.
_CORE_WORK = 200 * MILLISECOND
# Beyond that, it may have so many times the work that the answer took.
_CORE_PER_DECISION = 4


def follow_ups(
    result: Result, submitted: Formula, request: Request, portfolio: Portfolio, work: int
) -> Iterator[Stage]:
    """The stages that the options ask for, in their order. `work` is what the answer took."""
    options, is_refuted = request.options, result.answer == "UNSAT"
    if options.solutions:
        yield Solutions(result, request.formula, options, portfolio)
    if is_refuted and _owes_a_core(options):
        yield AssumptionCore(result, submitted, options, _CORE_WORK + _CORE_PER_DECISION * work)
    if is_refuted and options.needs_proof:
        # An answer from a checkpoint has no winner here, so its proof takes a second search.
        winner = portfolio.winner
        winners_proof = portfolio.engines[winner].prove() if winner else nothing_more(None)
        yield Evidence(result, request, submitted.clause_count, winners_proof)


def most_solutions(formula: Formula, options: Options) -> int:
    """The limit on solutions: for `all`, and for any number that a server is asked for."""
    literals = len(set(options.project)) if options.project else formula.variables
    return min(MAX_SOLUTIONS, MAX_SOLUTION_LITERALS // max(literals, 1))


def _owes_a_core(options: Options) -> bool:
    # A search by one of the four calls on no outside solver.
    may_use_cdcl = options.algorithm == AUTO or not ENGINES[options.algorithm].has_tree
    return bool(options.assumptions) and may_use_cdcl


def without_follow_ups(
    known: Result, options: Options, reason: Reason | None, fault: str | None = None
) -> Result:
    """The result that stands if a `reason` or a `fault` keeps every follow-up from running."""
    known.reason = reason
    cause = f"The work after the answer failed: {fault}" if fault else stopped_before_proof(reason)
    if options.solutions:
        model = known.assignment
        shown = sorted(set(options.project or range(1, len(model or ()) + 1)))
        known.solutions = [] if model is None else [[model[variable - 1] for variable in shown]]
        known.complete = model is None
    elif known.answer == "UNSAT":
        note_missing(known, options, cause)
        if _owes_a_core(options):
            known.core, known.core_minimal = list(dict.fromkeys(options.assumptions or ())), False
    if options.trace:
        known.drop("trace", fault or stop_in_words(reason).lower())
    if fault:
        known.advice = known.advice or cause
    return known


class Solutions(Stage):
    name = "solutions"

    def __init__(
        self, result: Result, formula: Formula, options: Options, portfolio: Portfolio
    ) -> None:
        """The portfolio has only one engine, whose row lists `solutions`."""
        self._result, self._formula, self._portfolio = result, formula, portfolio
        self._shown = questions.shown_variables(formula, options)
        asked = options.solutions
        self._most = asked if isinstance(asked, int) else most_solutions(formula, options)
        self._found: list[list[int]] = []

    def slices(self) -> Iterator[None]:
        for model in self._portfolio.first.models(self._shown, self._most):
            if model is not None:
                check_model(self._formula, model)
                self._found.append(model[self._shown - 1].tolist())
            yield None

    def halt(self) -> None:
        self._portfolio.halt()

    def conclude(self, reason: Reason | None) -> None:
        result, portfolio = self._result, self._portfolio
        result.solutions, result.complete = self._found, portfolio.first.answer == "UNSAT"
        credit(result, portfolio.winner, portfolio.spent, portfolio.counters, explored=0)


class AssumptionCore(Stage):
    name = "core"

    def __init__(
        self, result: Result, formula: Formula, options: Options, budget: float = math.inf
    ) -> None:
        """`formula` is without the assumptions, and `budget` is in work."""
        self._budget = budget
        self._result, self._core = result, list(dict.fromkeys(options.assumptions or ()))
        assumed = np.abs(np.array(self._core))
        self._cdcl = Cdcl(cleaned(formula), None, options.seed, assumed, cadical_options(options))
        self._is_minimal = False

    def slices(self) -> Iterator[None]:
        # All the assumptions together are a core too.
        if Cdcl.why_unavailable():
            return
        for core in questions.smaller_cores(self._cdcl, self._core):
            self._core = core
            if self._cdcl.work >= self._budget:
                return
            yield None
        self._is_minimal = True

    def halt(self) -> None:
        self._cdcl.halt()

    def conclude(self, reason: Reason | None) -> None:
        self._result.core, self._result.core_minimal = self._core, self._is_minimal
        self.release()

    def release(self) -> None:
        self._cdcl.release()


def add_trace(result: Result, tree: TreeSearch, options: Options) -> None:
    """A search that was stopped has a trace too, so this stage is outside the timeout."""
    from ..tracing import trace_of

    try:
        result.with_trace(trace_of(tree, result, options.assumptions or []))
    except MemoryError:
        result.drop("trace", "the job's memory could not hold it")
