"""The branching (BR) of Liu, "Chain, Generalization of Covering Code, and Deterministic
Algorithm for k-SAT". For 3-SAT it follows the stopping rule and weights of his earlier draft.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..core.lookahead import branches_by_lookahead, is_large, rank_candidates
from ..core.lookahead.merit import likelier_sign
from ..core.lookahead.two_sat import is_two_cnf, solve_two_sat
from ..core.search import (
    REFUTED,
    enter_next,
    entered_tag,
    finish_decided,
    fire,
    propose_both,
    proposed,
)
from ..core.search.audit import (
    begin_trial,
    branch_or_refute,
    check_arrival,
    drop_refuted,
    end_trial_at,
    put_satisfied_first,
)
from ..core.store import NONE, Store, check_halt, degree, is_decided, is_live, measure, width
from ..native.cache import entry
from ..native.jit import kernel
from .audit import audit_handover, audit_leaves, log_potential
from .handover import begin_call, check_phi, hands_over
from .keys import TWO_SAT, WIDE_CLAUSE
from .procedure_p import apply_to_pair, is_pair, probe_all_of, procedure_p, settle
from .sequence import append_successor, sequence_weight
from .state import (
    CALL_COUNT,
    LINK_COUNT,
    POSITION,
    THREE_SAT,
    UNRESTRICTED,
    WIDE,
    State,
    current_call,
    deciding_call,
)
from .upsilon import propose_by_upsilon


@kernel
def _measure_and_branch(state: State, step: int) -> None:
    """Measure the proposed children, and branch into those whose propagation does not conflict."""
    search, store = state.search, state.search.store
    for child in proposed(search):
        if not probe_all_of(state.p, store, search.decisions.span(child.first, child.count)):
            child.outcome = REFUTED
    drop_refuted(search)
    size, log_parent = measure(store), log_potential(state, NONE)
    for index in range(len(proposed(search)) - 1, -1, -1):
        child = proposed(search)[index]
        handle = begin_trial(search, child)
        settle(search)
        share = math.exp(log_potential(state, child.tag) - log_parent)
        end_trial_at(search, index, handle, size, measure(store))
        child.share = share
    put_satisfied_first(search)
    branch_or_refute(search, step)
    audit_handover(state)


@kernel
def _reduce_three_sat(state: State) -> None:
    search, store = state.search, state.search.store
    # On a large formula ranking probes nothing, and is left to a fresh start.
    if search.fast and not is_large(store):
        rank_candidates(state.lookahead, search)
    if is_decided(store):
        return
    if not (search.fast and is_large(store)):
        procedure_p(state.p, search)
    elif state.links.size:
        # Upsilon reads P's fixed point at the last clause only, so a large formula stops there.
        last = state.links.last().clause
        while not is_decided(store) and is_pair(store, last):
            if not apply_to_pair(state.p, search, last, False):
                break


@kernel
def _expand_three_sat(state: State) -> None:
    search, store, call = state.search, state.search.store, current_call(state)
    if not is_two_cnf(store):
        _reduce_three_sat(state)
    if not is_decided(store) and is_two_cnf(store):
        fire(search, TWO_SAT, NONE, NONE)
        solve_two_sat(search)
    if is_decided(store):
        finish_decided(search)
        return
    if not (check_phi(state) and hands_over(state)):
        call.max_weight = max(call.max_weight, sequence_weight(state))
        state.max_weight = max(state.max_weight, call.max_weight)
        _measure_and_branch(state, propose_by_upsilon(state))


@kernel
def _next_wide_literal(state: State) -> int:
    store = state.search.store
    while store.cursors[POSITION] < current_call(state).end_wide:
        literal = state.wide[store.cursors[POSITION]]
        if degree(store, literal):
            return literal
        store.cursors[POSITION] += 1
    return NONE


@kernel
def _has_wide_clause(store: Store) -> bool:
    while store.cursors[POSITION] < store.clauses.size:
        if is_live(store, store.cursors[POSITION]) and width(store, store.cursors[POSITION]) > 3:
            return True
        store.cursors[POSITION] += 1
    return False


@kernel
def _needs_new_call(state: State) -> bool:
    if not state.calls.size:
        return True
    if current_call(state).kind == UNRESTRICTED:
        return not _has_wide_clause(state.search.store)
    return current_call(state).kind == WIDE and _next_wide_literal(state) == NONE


@kernel
def _expand_unrestricted(state: State) -> None:
    """Any branch will do before a late handover: the bound there is the budget of nodes."""
    if branches_by_lookahead(state.lookahead, state.search, math.inf):
        # Every vector fits an unlimited allowance, so this branching had no check of its own.
        state.search.counters.audited -= 1
        audit_handover(state)
    else:
        finish_decided(state.search)


@kernel
def _expand(state: State) -> None:
    search, store = state.search, state.search.store
    state.calls.size, state.links.size = store.cursors[CALL_COUNT], store.cursors[LINK_COUNT]
    if state.calls.size and current_call(state).kind == THREE_SAT and entered_tag(search) != NONE:
        append_successor(state, entered_tag(search))
    was_due = state.calls.size > 0 and deciding_call(state).handover_due
    if was_due and hands_over(state):
        return
    settle(search)
    check_arrival(search, measure(store))
    if is_decided(store):
        finish_decided(search)
        return
    while _needs_new_call(state):
        check_halt(store)
        begin_call(state)
    if not was_due and hands_over(state):
        return
    if current_call(state).kind == THREE_SAT:
        _expand_three_sat(state)
    elif current_call(state).kind == WIDE:
        propose_both(search, likelier_sign(store, _next_wide_literal(state)), NONE)
        _measure_and_branch(state, WIDE_CLAUSE)
    else:
        _expand_unrestricted(state)


@entry
def run(state: State) -> None:
    while enter_next(state.search):
        _expand(state)
        if state.calls.size and current_call(state).kind == THREE_SAT:
            audit_leaves(state)


@entry
def add_chain_type(
    state: State,
    weight: float,
    forced: bool,
    after_n: int,
    after_p: int,
    after_t: int,
    potentials: tuple[float, float, float] = (2.0, 4.0, 6.0),
) -> None:
    chain = state.types.add()
    chain.weight, chain.forced = weight, forced
    for longer in (NONE, after_n, after_p, after_t):
        state.longer_type.push(longer)
    for potential in potentials:
        state.potentials.push(potential)


@entry
def restore_late_handover(state: State, memory: NDArray[np.int64]) -> None:
    """From `Chain.memory`, once a path has been replayed and its nodes are forgotten."""
    call = state.calls[0]
    call.handover_due, call.due_since = True, -memory[0]
    state.late_nodes, state.handed_width, state.handed.size = memory[0], memory[1], 0
    for literal in memory[2:]:
        state.handed.push(literal)
