"""The stages after the answer. One that is stopped leaves the answer standing."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from satbound.contract.engines import AUTO, ENGINES
from satbound.contract.formula import Formula
from satbound.contract.limits import MAX_SOLUTION_LITERALS, MAX_SOLUTIONS
from satbound.contract.options import Options
from satbound.contract.result import Reason, Result

from ..engine import Request
from ..engines.cdcl import Cdcl, questions
from ..portfolio import Portfolio
from ..proofs.checker import ProofCheck
from ..proofs.model_check import check_model
from ..tree.search import TreeSearch
from .stages import Stage


def follow_ups(
    result: Result, submitted: Formula, request: Request, portfolio: Portfolio
) -> Iterator[Stage]:
    options, is_refuted = request.options, result.answer == "UNSAT"
    if options.solutions:
        # The table lets no other engine into such a portfolio.
        yield Solutions(result, request.formula, options, cast(Cdcl, portfolio.first))
    if is_refuted and options.verify:
        yield Verification(result, request.formula, keeps_proof=options.proof)
    # A search by one of the four calls on no outside solver.
    may_use_cdcl = options.algorithm == AUTO or not ENGINES[options.algorithm].has_tree
    if is_refuted and options.assumptions and may_use_cdcl:
        yield AssumptionCore(result, submitted, options)


class Solutions(Stage):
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


class Verification(Stage):
    """Raises `WrongProof` rather than let a wrong UNSAT pass."""

    def __init__(self, result: Result, formula: Formula, keeps_proof: bool) -> None:
        self._result, self._check, self._keeps_proof = result, ProofCheck(formula), keeps_proof

    def slices(self) -> Iterator[None]:
        proof = self._result.proof
        if proof and proof.available:
            yield None
            self._result.verified = self._check.run(proof.log.text_pieces())
            if not self._result.verified:
                yield None

    def halt(self) -> None:
        self._check.halt()

    def conclude(self, reason: Reason | None) -> None:
        result = self._result
        if not result.verified:
            cause = result.proof and result.proof.detail
            stopped = f"The check was stopped ({reason})."
            result.advice = f"The answer is not verified. {cause or stopped}"
        if not self._keeps_proof:
            result.proof = None


class AssumptionCore(Stage):
    def __init__(self, result: Result, formula: Formula, options: Options) -> None:
        """`formula` is without the assumptions."""
        self._result, self._core = result, list(dict.fromkeys(options.assumptions or ()))
        self._cdcl = Cdcl(formula, None, options.seed, also=np.abs(np.array(self._core)))
        self._is_minimal = False

    def slices(self) -> Iterator[None]:
        for core in questions.smaller_cores(self._cdcl, self._core):
            self._core = core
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
