"""Adapters for the released questions after yes or no, which are stages of the driver today."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.options import Options
from satbound.contract.result import Answer, Result
from solver.driver import Driver
from solver.driver.evidence import Evidence
from solver.driver.follow_ups import AssumptionCore
from solver.driver.stages import Stage, run_stage
from solver.driver.watchdog import Watch, Watchdog
from solver.engine import Request, nothing_more
from solver.engines.cdcl import Cdcl, questions
from solver.proofs.model_check import check_model


def all_solutions(formula: Formula, options: Options, watch: Watch | None) -> Result:
    asked = {"solutions": options.solutions or "all", "assumptions": None}
    return Driver(formula, options.model_copy(update=asked)).run(watch)


def add_core(result: Result, formula: Formula, options: Options, watch: Watch | None) -> None:
    _follow_up(AssumptionCore(result, formula, options), result, options, watch)


def verify(result: Result, formula: Formula, options: Options, watch: Watch | None) -> None:
    log = result.proof.log if result.proof and result.proof.available else None
    request = Request(formula, options.model_copy(update={"proof": True, "verify": True}))
    stage = Evidence(result, request, formula.clause_count, nothing_more(log))
    _follow_up(stage, result, options, watch)


def _follow_up(stage: Stage, result: Result, options: Options, watch: Watch | None) -> None:
    watched: Any = stage
    watched.nodes, watched.explored = result.stats.nodes, 1.0
    with Watchdog(watched, options.timeout - result.stats.seconds, watch) as watchdog:
        reason = run_stage(stage, watchdog, lambda: False)
    stage.conclude(reason)
    result.reason = result.reason or reason
    result.stats.seconds = round(result.stats.seconds + watchdog.seconds, 6)


class _Incremental:
    """Its `answer` only says that it has ended; `is_complete` says how."""

    answer: Answer = "UNKNOWN"
    is_complete = False
    _cdcl: Cdcl
    _steps: Iterator[None]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cdcl, name)

    def advance(self, work: int, nodes: int) -> None:
        if next(self._steps, True):
            self.answer = "UNSAT"


class Enumeration(_Incremental):
    def __init__(self, formula: Formula, shown: NDArray[np.int32], most: int, seed: int) -> None:
        self.solutions: list[list[int]] = []
        self.first_model: list[int] | None = None
        self._cdcl, self._steps = Cdcl(formula, None, seed, shown), self._list(formula, shown, most)

    def _list(self, formula: Formula, shown: NDArray[np.int32], most: int) -> Iterator[None]:
        for model in questions.models(self._cdcl, shown, most):
            if model is not None:
                check_model(formula, model)
                self.solutions.append(model[shown - 1].tolist())
                self.first_model = self.first_model or model.tolist()
            yield None
        self.is_complete = self._cdcl.answer == "UNSAT"


class CoreSearch(_Incremental):
    def __init__(self, formula: Formula, assumptions: list[int], seed: int) -> None:
        self.core = list(dict.fromkeys(assumptions))
        self._cdcl, self._steps = Cdcl(formula, None, seed, np.abs(self.core)), self._shrink()

    def _shrink(self) -> Iterator[None]:
        for core in questions.smaller_cores(self._cdcl, self.core):
            self.core = core
            yield None
        self.is_complete = True
