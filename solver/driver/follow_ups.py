"""The stages after the answer. One that is stopped leaves the answer standing."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from satbound.contract.engines import AUTO, ENGINES
from satbound.contract.formula import Formula
from satbound.contract.limits import MAX_SOLUTION_LITERALS, MAX_SOLUTIONS
from satbound.contract.options import Options
from satbound.contract.result import Reason, Result

from ..engine import Request, nothing_more
from ..engines.cdcl import Cdcl, questions
from ..portfolio import Portfolio
from ..proofs.model_check import check_model
from ..tree.search import TreeSearch
from .evidence import Evidence
from .stages import Stage

# Nobody asks for the core of assumptions, so it must not hold the answer back for long.
_CORE_WORK, _CORE_PER_DECISION = 30_000_000, 4


def follow_ups(
    result: Result, submitted: Formula, request: Request, portfolio: Portfolio, work: int
) -> Iterator[Stage]:
    """`work` is what the answer took."""
    options, is_refuted = request.options, result.answer == "UNSAT"
    if options.solutions:
        # The table lets no other engine into such a portfolio.
        yield Solutions(result, request.formula, options, cast(Cdcl, portfolio.first))
    # A search by one of the four calls on no outside solver.
    may_use_cdcl = options.algorithm == AUTO or not ENGINES[options.algorithm].has_tree
    if is_refuted and options.assumptions and may_use_cdcl:
        yield AssumptionCore(result, submitted, options, _CORE_WORK + _CORE_PER_DECISION * work)
    if is_refuted and options.needs_proof:
        own = (
            portfolio.engines[portfolio.winner].prove() if portfolio.winner else nothing_more(None)
        )
        yield Evidence(result, request, submitted.clause_count, own)


class Solutions(Stage):
    name = "solutions"

    def __init__(self, result: Result, formula: Formula, options: Options, cdcl: Cdcl) -> None:
        self._result, self._formula, self._cdcl = result, formula, cdcl
        self._shown = questions.shown_variables(formula, options)
        asked = options.solutions if isinstance(options.solutions, int) else MAX_SOLUTIONS
        self._most = min(asked, MAX_SOLUTION_LITERALS // max(len(self._shown), 1))
        self._found: list[list[int]] = []

    def slices(self) -> Iterator[None]:
        for model in questions.models(self._cdcl, self._shown, self._most):
            if model is not None:
                check_model(self._formula, model)
                self._found.append(model[self._shown - 1].tolist())
            yield None

    def halt(self) -> None:
        self._cdcl.halt()

    def conclude(self, reason: Reason | None) -> None:
        result = self._result
        result.solutions, result.complete = self._found, self._cdcl.answer == "UNSAT"
        result.stats.cdcl = self._cdcl.counters


class AssumptionCore(Stage):
    name = "core"

    def __init__(
        self, result: Result, formula: Formula, options: Options, budget: float = math.inf
    ) -> None:
        """`formula` is without the assumptions, and `budget` is in work."""
        self._budget = budget
        self._result, self._core = result, list(dict.fromkeys(options.assumptions or ()))
        self._cdcl = Cdcl(formula, None, options.seed, also=np.abs(np.array(self._core)))
        self._is_minimal = False

    def slices(self) -> Iterator[None]:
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
