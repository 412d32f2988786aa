"""The entry points that Python uses on any search."""

import numpy as np
from numpy.typing import NDArray

from ...native.cache import entry
from ..store import check_halt, is_assigned
from ..store.edits import assign, draft_literal, new_variable, start_draft
from ..store.prefetch import prefetch_headers, prefetch_list
from . import RUNNING, SATISFIED, Search, close_node, mark_uncounted
from .counters import count_node
from .notes import SUB_MODEL
from .simplify import add_derived
from .top_nodes import FOUND_BY_WALK, LEAF, add_node, count_step, mark_satisfied, start_top_nodes


@entry
def configure(
    search: Search, weight_steps: NDArray[np.int64], cursors: int, rules: int, steps: int
) -> None:
    for step in weight_steps:
        search.store.weight_step.push(step)
    search.store.cursors.reset(cursors)
    search.counters.reductions.reset(rules)
    search.counters.branchings.reset(steps)
    start_top_nodes(search.top_nodes)


@entry
def load(
    search: Search, names: NDArray[np.int32], literals: NDArray[np.int32], starts: NDArray[np.int64]
) -> None:
    """Fill an empty store with DIMACS clauses, whose variables are `names` in ascending order."""
    store = search.store
    positive = np.empty(names[-1] + 1 if len(names) else 0, np.int32)
    for name in names:
        check_halt(store)
        positive[name] = new_variable(store)
    store.trail.size = 0
    own = np.empty(len(literals), np.int32)
    for at, literal in enumerate(literals):
        check_halt(store)
        own[at] = positive[abs(literal)] + (literal < 0)
    for at in range(len(own)):
        check_halt(store)
        store.occurrences[own[at]].capacity += 1
    store.cells.reserve(len(literals))
    store.slots.reserve(len(literals))
    store.clauses.reserve(len(starts))
    store.trail.reserve(2 * len(starts) + 3 * len(names))
    room = 0
    for occurrences in store.occurrences:
        occurrences.start = room
        room += occurrences.capacity
    store.occurrence_clause.resize(room)
    store.occurrence_cell.resize(room)
    for clause in range(len(starts) - 1):
        check_halt(store)
        start_draft(store)
        for at in range(starts[clause], starts[clause + 1]):
            draft_literal(store, own[at])
            if at + 32 < own.size:
                prefetch_headers(store, own[at + 32])
                store.draft_marks.stamps.prefetch(own[at + 32])
                prefetch_list(store, own[at + 16])
        add_derived(search)
    store.input_clauses = store.clauses.size


@entry
def resume(search: Search, satisfiable: bool, assignment: NDArray[np.int32]) -> None:
    """Take over the verdict and the model of a sub-search."""
    store, call = search.store, search.call
    mark_uncounted(search, SUB_MODEL)
    if satisfiable:
        for literal in call.literals:
            variable = abs(literal) - 1
            if not is_assigned(store, 2 * variable):
                assign(store, 2 * variable + (assignment[variable] < 0))
    else:
        store.has_empty_clause = True
    search.status = RUNNING
    if call.settles_node:
        close_node(search, satisfiable)
    else:
        call.unfinished = True


@entry
def follow(search: Search, depth: int, child: int, with_siblings: bool) -> bool:
    """Make `child` the next node below the branching just made. False if there is no such child."""
    if search.frames.size != depth + 1 or child >= search.frames.last().child_count:
        return False
    frame = search.frames.last()
    frame.entered, frame.stop = child, frame.stop if with_siblings else child + 1
    return True


@entry
def forget_counts(search: Search) -> None:
    counters = search.counters
    counters.nodes = counters.leaves = counters.distinct_vectors = 0
    counters.violations = counters.audited = 0
    counters.nodes_by_depth.size = counters.reductions_in_order.size = counters.vectors.size = 0
    counters.reductions.reset(counters.reductions.size)
    counters.branchings.reset(counters.branchings.size)
    for node in search.top_nodes.nodes:
        node.nodes = 0


@entry
def end_with_outside_model(search: Search) -> None:
    """Give the root one last child, a satisfied leaf. What lay between stays unfinished.

    A root that has not branched yet becomes that leaf itself.
    """
    depth = min(search.frames.size, 1)
    if depth:
        add_node(search.top_nodes, depth, FOUND_BY_WALK)
    count_node(search.counters, depth)
    count_step(search.top_nodes, depth, LEAF, 0.0)
    mark_satisfied(search.top_nodes)
    search.counters.leaves += 1
    search.status = SATISFIED
