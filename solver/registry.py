"""The table of algorithms."""

from functools import cache

from solver import dimacs
from solver.chain import Chain
from solver.clauses import Clauses
from solver.formula import Formula
from solver.length import Length
from solver.options import Mode
from solver.result import AlgorithmInfo, Analysis
from solver.sparse import Sparse
from solver.tree_search import TreeSearch

BOUNDED: dict[str, type[TreeSearch]] = {
    search.info.name: search for search in (Clauses, Length, Chain, Sparse)
}


def algorithms() -> list[AlgorithmInfo]:
    """Each algorithm with its paper, its guarantee and the meaning of its counters."""
    return [search.info for search in BOUNDED.values()]


def analyze(formula: Formula, mode: Mode = "fast") -> Analysis:
    """Measure a formula and give each algorithm's bound for it, without solving."""
    return Analysis(
        formula=formula.measures(),
        warnings=list(formula.warnings),
        bounds={name: search.promise_for(formula, mode) for name, search in BOUNDED.items()},
    )


@cache
def prepared(name: str) -> type[TreeSearch]:
    BOUNDED[name].prepare()
    return BOUNDED[name]


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    dimacs.warm_up()
    for name in BOUNDED:
        prepared(name)
