"""Handing clauses to another algorithm.

The kernel exports the clauses and returns. Python runs the sub-search in the same slices as any
other, so timeouts and progress reach it, and then calls `control.resume`.
"""

from ...native.jit import kernel
from ..store import NONE, literals
from . import CALLING, Search
from .notes import CALL, mark


@kernel
def begin_call(search: Search) -> None:
    search.call.literals.size = search.call.ends.size = 0


@kernel
def export_clause(search: Search, clause: int) -> None:
    for literal in literals(search.store, clause):
        search.call.literals.push(((literal >> 1) + 1) * (1 - 2 * (literal & 1)))
    search.call.ends.push(search.call.literals.size)


@kernel
def call_out(search: Search, depth: int, settles_node: bool) -> None:
    """Stop until a sub-search, rooted at `depth` of this tree, has decided the exported clauses."""
    if search.notes.wanted:
        mark(search.notes, search.store, CALL, int(settles_node), NONE, NONE)
    search.status = CALLING
    search.call.depth, search.call.settles_node = depth, settles_node


@kernel
def hand_over(search: Search, depth: int) -> None:
    """Let a sub-search decide the whole current formula. Its root stands for the current node."""
    begin_call(search)
    for clause in search.store.live_clauses:
        export_clause(search, clause)
    call_out(search, depth, True)
