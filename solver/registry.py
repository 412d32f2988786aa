"""The table of algorithms."""

import math
from functools import cache

import numpy as np

from satbound.contract.formula import FormulaOrClauses, as_formula
from satbound.contract.options import CommonOptions, Mode
from satbound.contract.result import AlgorithmInfo, Analysis

from . import checker, dimacs
from .cdcl import Cdcl
from .chain import Chain
from .clauses import Clauses
from .drat.text import as_text, from_binary
from .length import Length
from .sparse import Sparse
from .tracing.terms import explained
from .tree_search import TreeSearch
from .walker import Walker

BOUNDED: dict[str, type[TreeSearch]] = {
    search.info.name: search for search in (Clauses, Length, Chain, Sparse)
}


def algorithms() -> list[AlgorithmInfo]:
    """Each algorithm with its paper, its guarantee and the meaning of its counters."""
    return [*(explained(search.info) for search in BOUNDED.values()), Cdcl.info]


def analyze(formula: FormulaOrClauses, mode: Mode = "fast") -> Analysis:
    """Measure a formula and give each algorithm's bound for it, without solving."""
    formula, mode = as_formula(formula), CommonOptions(mode=mode).mode
    return Analysis(
        formula=formula.measures(),
        warnings=list(formula.warnings),
        bounds={name: search.promise_for(formula, mode) for name, search in BOUNDED.items()},
        log10_assignments=int(np.count_nonzero(formula.degrees)) * math.log10(2),
    )


@cache
def prepared(name: str) -> type[TreeSearch]:
    BOUNDED[name].prepare()
    Walker.prepare()
    return BOUNDED[name]


@cache
def prepare_proofs() -> None:
    as_text(from_binary(np.empty(0, np.uint8)), np.empty(0, np.int32))


def prepare_analysis() -> None:
    """Compile or load what reading and analysing a formula need."""
    dimacs.warm_up()
    analyze([[1]])


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    prepare_analysis()
    prepare_proofs()
    checker.prepare()
    for name in BOUNDED:
        prepared(name)
