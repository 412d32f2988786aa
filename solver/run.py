"""`solve`: one formula in, one checked result out."""

from collections.abc import Iterable
from typing import Any

from solver.core.store import Halted
from solver.formula import Formula
from solver.options import Options
from solver.registry import prepared
from solver.result import Reason, Result
from solver.tree_search import TreeSearch
from solver.verify import check_model
from solver.watchdog import Watch, Watchdog

# Some tens of milliseconds: Python handles Ctrl-C only between slices.
_SLICE = 4_000_000
_NO_NODE_LIMIT = 1 << 60


def solve(
    formula: Formula | Iterable[Iterable[int]], *, watch: Watch | None = None, **options: Any
) -> Result:
    """Solve a `Formula`, or clauses such as `[[1, -2], [2]]`. See `Options` for the options.

    `watch` gets a `Progress` ten times a second, on another thread. If it returns True, the
    search stops with the reason `cancelled` and the statistics so far.
    """
    chosen = Options(**options)
    if not isinstance(formula, Formula):
        formula = Formula.from_clauses(formula)
    name = "clauses" if chosen.algorithm == "auto" else chosen.algorithm
    search = prepared(name)(formula, chosen.mode)
    with Watchdog(search, chosen.timeout, watch) as watchdog:
        reason = _search(search, watchdog, chosen.max_nodes or _NO_NODE_LIMIT)
        seconds = watchdog.seconds
    result = Result(
        answer=search.answer,
        reason=reason,
        algorithm=name,
        mode=chosen.mode,
        stats=search.tally().stats(search.promise(), seconds),
    )
    if search.answer == "SAT":
        assignment = search.assignment()
        check_model(formula, assignment)
        result.assignment, result.verified = assignment.tolist(), True
    return result


def _search(search: TreeSearch, watchdog: Watchdog, max_nodes: int) -> Reason | None:
    """Run to the end, or return why not."""
    try:
        while search.answer == "UNKNOWN":
            if watchdog.reason or search.nodes >= max_nodes:
                return watchdog.reason or "max_nodes"
            search.advance(_SLICE, max_nodes - search.nodes)
    except Halted:
        return watchdog.reason
    except MemoryError:
        search.make_room()
        return "memory"
    return None
