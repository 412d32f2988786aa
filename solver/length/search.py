"""Peng and Xiao, "Further Improvements for SAT in Terms of Formula Length": O*(1.0638^L).

A formula's potential is 1.0638^mu, or 1.0638^(mu - sigma) if it is reduced and takes Step 6, or
1 once it is decided. At every node the children's potentials add up to at most their parent's.
"""

import math

from ..core.lookahead import LIGHT, branches_either_way, enter_store_node
from ..core.lookahead.merit import likelier_sign
from ..core.lookahead.reduction_policy import reduction_limit
from ..core.search import (
    Search,
    also_decide,
    branch,
    entered_child,
    entered_tag,
    finish_decided,
    fire,
    propose,
    propose_both,
    proposed,
    withdraw,
)
from ..core.search.audit import begin_trial, check_arrival, end_trial_at, fits, put_satisfied_first
from ..core.search.calls import begin_call, call_out, export_clause, hand_over
from ..core.search.simplify import UNLIMITED, simplify
from ..core.store import NONE, check_halt, clauses_with, degree, is_decided, literals, measure
from ..native.cache import entry
from ..native.jit import kernel
from . import keys
from .reductions import reduce, reduce_until, rule_5
from .state import State
from .steps import choose_step, takes_step_6
from .weights import SIGMA

_REDUCED = LIGHT + 1
# A tag from here on names the literal that Step 10 resolves away first.
_RESOLVE_FIRST = LIGHT + 2


@kernel
def _propose_strong(search: Search, x: int) -> None:
    """x occurs once. Unless it is the only true literal there, it may as well be false."""
    withdraw(search)
    propose(search, x ^ 1, _REDUCED)
    propose(search, x, _REDUCED)
    for literal in literals(search.store, clauses_with(search.store, x)[0]):
        if literal != x:
            also_decide(search, literal ^ 1)


@kernel
def _reduce_child(state: State, tag: int) -> None:
    if tag >= _RESOLVE_FIRST and degree(state.search.store, tag - _RESOLVE_FIRST):
        rule_5(state, tag - _RESOLVE_FIRST)
    reduce(state)


@kernel
def branch_by_step(state: State, step: int, literal: int, x: int) -> None:
    search, store = state.search, state.search.store
    if step == keys.STEP_4 or step == keys.STEP_14:
        _propose_strong(search, literal)
    elif step == keys.STEP_10:
        propose_both(search, literal, _REDUCED)
        proposed(search)[0].tag = _RESOLVE_FIRST + x
    else:
        propose_both(search, likelier_sign(store, literal), _REDUCED)
    size, shift = measure(store), math.exp(SIGMA * search.log_base)
    for index in range(1, -1, -1):
        child = proposed(search)[index]
        handle = begin_trial(search, child)
        _reduce_child(state, child.tag)
        child.in_debt = not is_decided(store) and takes_step_6(store)
        end_trial_at(search, index, handle, size, measure(store))
        child.share *= shift if step == keys.STEP_6 else 1.0
    # A child that takes Step 6 is counted at its lower potential only if that is needed.
    needs_shift = not fits(search)
    for child in proposed(search):
        child.in_debt &= needs_shift
        child.share /= shift if child.in_debt else 1.0
    put_satisfied_first(search)
    branch(search, step)


@kernel
def _call_chain(search: Search) -> None:
    """Step 13. The node goes on with the other clauses once `chain` has satisfied these."""
    fire(search, keys.CALLED_CHAIN, NONE, NONE)
    begin_call(search)
    for clause in search.store.live_clauses:
        if degree(search.store, literals(search.store, clause)[0]) == 5:
            export_clause(search, clause)
    call_out(search, search.frames.size + 1, False)


@kernel
def _expand(state: State) -> None:
    search, store, tag = state.search, state.search.store, entered_tag(state.search)
    if search.fast and tag <= LIGHT:
        simplify(search, UNLIMITED)
    elif not is_decided(store):
        _reduce_child(state, tag)
    check_arrival(search, measure(store))
    # A child that was counted at Step 6's potential must take Step 6.
    in_debt = search.frames.size > 0 and entered_child(search).in_debt
    limit = reduction_limit(state.lookahead.policy, search)
    # On a dense formula Rule 10 would bury the lookahead in new variables.
    reduce_until(state, limit, state.lookahead.policy.is_sparse)
    while not is_decided(store):
        check_halt(store)
        if not in_debt and branches_either_way(state.lookahead, search, 1.0):
            return
        if reduce(state) or is_decided(store):
            continue
        step, literal, x = choose_step(store)
        if step == keys.STEP_13:
            _call_chain(search)
        elif step == keys.STEP_16:
            fire(search, keys.CALLED_SPARSE, NONE, NONE)
            hand_over(search, search.frames.size)
        else:
            branch_by_step(state, step, literal, x)
        return
    finish_decided(search)


@entry
def run(state: State) -> None:
    while enter_store_node(state.lookahead, state.search, 1.0):
        _expand(state)
