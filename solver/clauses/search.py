"""Algorithm 1 of Chu, Xiao and Zhang, "An Improved Upper Bound for SAT": O*(1.2226^m).

The audit is the induction of Theorem 1. A formula's potential is 1.2226^m if it is good, that
divided by 0.9136 if it is bad, and 1 once it is decided.
"""

from ..core.lookahead import LIGHT, Lookahead, branches_either_way, enter_store_node, is_large
from ..core.lookahead.merit import likelier_sign
from ..core.lookahead.reduction_policy import may_reduce, reduction_limit
from ..core.search import (
    Search,
    branch,
    entered_tag,
    finish_decided,
    propose_both,
    proposed,
)
from ..core.search.audit import begin_trial, check_arrival, end_trial_at, put_satisfied_first
from ..core.search.simplify import UNLIMITED, simplify
from ..core.store import NONE, check_halt, is_decided, measure
from ..native.cache import entry
from ..native.jit import kernel
from ..native.structs import Struct, struct
from .cases import choose_case
from .kinds import is_bad
from .reductions import apply_first_rule, reduce

BASE = 1.2226
GOOD_TO_BAD = 0.9136
_REDUCED = LIGHT + 1


@struct
class State(Struct):
    search: Search
    lookahead: Lookahead


@kernel
def branch_on(search: Search, case: int, literal: int, bad: bool) -> None:
    """Branch on a reduced formula, judging each child after reducing it."""
    store, size = search.store, measure(search.store)
    propose_both(search, likelier_sign(store, literal), _REDUCED)
    for index in range(1, -1, -1):
        child = proposed(search)[index]
        handle = begin_trial(search, child)
        reduce(search)
        child_is_bad = not is_decided(store) and is_bad(store)
        end_trial_at(search, index, handle, size, measure(store))
        child.share *= (GOOD_TO_BAD if bad else 1.0) / (GOOD_TO_BAD if child_is_bad else 1.0)
    put_satisfied_first(search)
    branch(search, case)


@kernel
def _expand(state: State) -> None:
    search, store = state.search, state.search.store
    if search.fast and entered_tag(search) != _REDUCED:
        simplify(search, UNLIMITED)
    else:
        reduce(search)
    check_arrival(search, measure(store))
    limit = reduction_limit(state.lookahead.policy, search)
    while may_reduce(store, limit) and apply_first_rule(search):
        pass
    # Probes see nothing in parity constraints, whereas the cases steer towards Rule 3.
    looks_ahead = not state.lookahead.policy.is_parity or is_large(store)
    while not is_decided(store):
        check_halt(store)
        # Taking the parent for good and both children for bad spares the test of either.
        if looks_ahead and branches_either_way(state.lookahead, search, GOOD_TO_BAD):
            return
        if reduce(search) or is_decided(store):
            continue
        bad = is_bad(store)
        case, literal = choose_case(search, bad)
        if case != NONE:
            branch_on(search, case, literal, bad)
            return
    finish_decided(search)


@entry
def run(state: State) -> None:
    while enter_store_node(state.lookahead, state.search, GOOD_TO_BAD):
        _expand(state)
