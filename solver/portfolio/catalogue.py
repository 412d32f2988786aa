"""The classes behind the table of engines. Each is imported at its first use."""

import math
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np

from satbound.contract.engines import AUTO, COMMON_OPTIONS, ENGINES, Mode, rows_of
from satbound.contract.formula import FormulaOrClauses, as_formula
from satbound.contract.options import THE_FOUR, CommonOptions
from satbound.contract.result import AlgorithmInfo, Analysis, Supports

from .. import cleaning, dimacs, proofs

READER = "reader"
CLEANING = "cleaning"
_SOLVER = __name__.rsplit(".", 2)[0]


def engine_class(name: str) -> Any:
    module, _, own = ENGINES[name].implementation.rpartition(".")
    return getattr(import_module(module, _SOLVER), own)


@cache
def prepared(name: str) -> Any:
    """The class, with its kernels compiled or loaded."""
    engine_class(name).prepare()
    return engine_class(name)


def algorithms() -> list[AlgorithmInfo]:
    """Each algorithm with its paper, its guarantee, its options and the meaning of its counters."""
    from ..tracing.terms import explained

    described = []
    for row in rows_of(AUTO):
        described.append(explained(engine_class(row.name).info))
        described[-1].supports = Supports(
            modes=[*row.modes], options=[*COMMON_OPTIONS, *row.options]
        )
    return described


def analyze(formula: FormulaOrClauses, mode: Mode = "fast") -> Analysis:
    """Measure a formula and give each algorithm's bound for it, without solving."""
    formula, mode = as_formula(formula), CommonOptions(mode=mode).mode
    return Analysis(
        formula=formula.measures(),
        warnings=list(formula.warnings),
        bounds={name: engine_class(name).promise_for(formula, mode) for name in THE_FOUR},
        log10_assignments=int(np.count_nonzero(formula.degrees)) * math.log10(2),
    )


@cache
def prepare_analysis() -> None:
    """Compile or load what reading and analysing a formula need."""
    dimacs.warm_up()
    analyze([[1]])


def preparations() -> dict[str, Callable[[], object]]:
    """By name, each group of kernels with the function that compiles or loads it."""
    engines = {name: partial(prepared, name) for name in ENGINES}
    return {
        **engines,
        CLEANING: cleaning.prepare,
        READER: prepare_analysis,
        "proofs": proofs.prepare,
    }


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    for prepare in preparations().values():
        prepare()
    import_module(".tracing", _SOLVER)
