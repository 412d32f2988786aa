"""Measuring children. The audit uses these measured drops, never the promised ones.

An algorithm calls `begin_trial`, reduces the child as it would on entering it, and calls
`end_trial`. `search.branch` then checks the shares of all children together.
"""

import math

from ...native.jit import inlined, kernel
from ..store.undo import abandon, savepoint
from . import (
    REFUTED,
    ROUNDING,
    RUNNING,
    SATISFIED,
    Child,
    Search,
    branch,
    copy_child,
    decide,
    entered_child,
    finish_childless,
    first_proposed,
    proposed,
    put_first,
    total_share,
)
from .counters import IN_TRIAL
from .notes import note_edits


@kernel
def begin_trial(search: Search, child: Child) -> int:
    handle = savepoint(search.store)
    if search.notes.wanted:
        note_edits(search.notes, search.store)
        search.notes.in_trial, child.first_note = True, search.notes.tried.size
    search.counters.paused += IN_TRIAL
    child.first_rule = search.counters.tried_rules.size
    decide(search, child)
    return handle


@kernel
def _note_size(search: Search, child: Child, parent_size: float, size: float) -> None:
    store = search.store
    child.outcome = RUNNING if store.live_clauses.size else SATISFIED
    if store.has_empty_clause:
        child.outcome = REFUTED
    child.size, child.drop = size, parent_size - size
    child.share = math.exp(-child.drop * search.log_base)
    child.rule_count = search.counters.tried_rules.size - child.first_rule
    search.counters.paused -= IN_TRIAL
    if search.notes.wanted:
        note_edits(search.notes, store)
        search.notes.in_trial, child.note_count = False, search.notes.tried.size - child.first_note


@kernel
def end_trial(search: Search, child: Child, handle: int, parent_size: float, size: float) -> None:
    """Note the child's size and its share base ** -drop, and return to the parent."""
    _note_size(search, child, parent_size, size)
    abandon(search.store, handle)


@kernel
def end_trial_at(search: Search, index: int, handle: int, parent_size: float, size: float) -> None:
    """`end_trial` for a branching that is sure to be taken, measured from its last child on.

    The first child is left standing, to be entered as it is. A proof needs its lines, though.
    """
    child = proposed(search)[index]
    _note_size(search, child, parent_size, size)
    child.is_built = index == 0 and child.outcome != REFUTED and not search.proof.wanted
    search.parent_savepoint = handle
    if not child.is_built:
        abandon(search.store, handle)


@inlined
def fits(search: Search) -> bool:
    return total_share(search) <= 1 + ROUNDING


@kernel
def check_arrival(search: Search, size: float) -> None:
    """A node larger than it was measured would void its parent's audit."""
    if search.frames.size and size > entered_child(search).size + ROUNDING:
        search.counters.violations += 1


@kernel
def put_satisfied_first(search: Search) -> bool:
    for index in range(len(proposed(search))):
        if proposed(search)[index].outcome == SATISFIED:
            put_first(search, index)
            return True
    return False


@kernel
def drop_refuted(search: Search) -> None:
    """Remove the proposed children that measuring refuted; some papers never enter those."""
    kept = first_proposed(search)
    for child in proposed(search):
        if child.outcome != REFUTED:
            copy_child(search.children[kept], child)
            kept += 1
    search.children.size = kept


@kernel
def branch_or_refute(search: Search, step: int) -> None:
    """Branch into the children that are left; with none, the node is a refuted leaf."""
    if len(proposed(search)):
        branch(search, step)
    else:
        finish_childless(search, False, step)
