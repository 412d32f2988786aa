"""The entry points that join a sub-search's outline to its caller's, and mark what is left."""

import numpy as np
from numpy.typing import NDArray

from solver.core.cache import entry
from solver.core.jit import kernel
from solver.core.outline import (
    FIRST_CALL,
    MOST_DECISIONS,
    Outline,
    add_decision,
    add_node,
    fold_below,
    on_path,
)
from solver.core.search import Search


@entry
def mark_unfinished(search: Search, depth: int, subtrees: int) -> None:
    """Note subtrees that are left to do below the current path's node; negative takes them back."""
    on_path(search.outline, max(depth, 0)).unfinished += subtrees


@kernel
def _copy_decisions(
    outline: Outline, called: Outline, at: int, names: NDArray[np.int32], variables: int
) -> None:
    count = called.nodes[at].decision_count
    for literal in called.decisions.span(MOST_DECISIONS * at, min(count, MOST_DECISIONS)):
        own = literal >> 1
        variable = names[own] - 1 if own < len(names) else variables + own - len(names)
        add_decision(outline, 2 * variable + (literal & 1))
    outline.nodes.last().decision_count = count


@entry
def graft(
    search: Search, called: Search, names: NDArray[np.int32], variables: int, first_step: int
) -> None:
    """Add the tree of a sub-search on a formula of `variables`, of which it loaded `names`."""
    outline, top = search.outline, search.call.depth
    if top + called.outline.depth_limit < outline.depth_limit:
        fold_below(outline, top + called.outline.depth_limit)
    for at in range(called.outline.nodes.size):
        source = called.outline.nodes[at]
        depth = top + source.depth
        if at == 0 and not search.call.settles_node:
            caller = on_path(outline, top - 1)
            caller.calls += 1
            add_node(outline, top, FIRST_CALL + caller.calls - 1)
        elif at > 0 and add_node(outline, depth, source.place):
            _copy_decisions(outline, called.outline, at, names, variables)
        node = on_path(outline, depth)
        node.nodes += source.nodes
        node.unfinished += source.unfinished
        if node.depth == depth:
            node.step = source.step + first_step * (source.step >= 0)
            node.measure, node.satisfied = source.measure, source.satisfied
