"""Jain, Neoh and Stephan, "An Improved Algorithm for Sparse Instances of SAT": 1.1199^mu.

mu adds up each variable's occurrences beyond two. At every branching the sum of 1.1199^-drop
over the children that are entered must be at most 1.
"""

import math

from ..core.lookahead import LIGHT, branches_either_way, enter_store_node
from ..core.lookahead.reduction_policy import may_reduce, reduction_limit
from ..core.search import entered_tag, finish_decided, fire
from ..core.search.audit import check_arrival
from ..core.search.simplify import UNLIMITED, simplify
from ..core.store import NONE, Store, check_halt, is_decided, measure
from ..native.cache import entry
from ..native.jit import kernel
from . import keys
from .groups import excess, start_step_10
from .moves import (
    find_branching,
    reduce_child,
    step_2,
    step_6d,
    step_8,
    take_best_branching,
)
from .reductions import apply_first_rule, apply_step_3_or_4, reduce, reduce_unconverted
from .small_sets import replace_single_variable
from .state import (
    DEEP,
    NARROW_CURSOR,
    REDUCED,
    SMALL_CURSOR,
    STEP_7_CURSOR,
    STEP_8_CURSOR,
    STEP_9_CURSOR,
    STEP_10_START,
    State,
)
from .step_10 import PER_EXCESS, expand_step_10

BASE = 1.1199
# With a log of touches this short, every move is tried at every variable, as in the paper.
_FEW_TOUCHES = 2000


@kernel
def _look_everywhere(store: Store) -> None:
    for cursor in (STEP_7_CURSOR, NARROW_CURSOR, SMALL_CURSOR, STEP_8_CURSOR, STEP_9_CURSOR):
        store.cursors[cursor] = 0


@kernel
def _move(state: State) -> bool:
    """Take the first move that applies to a reduced formula. True if that ends the node.

    The paper puts step 6d first. Each move keeps the bound whenever its own test passes, so the
    costly ones can wait, and on a large formula each looks only where something changed.
    """
    store, state.best.total = state.search.store, math.inf
    if step_2(state):
        return False
    for thorough in range(store.touches.size <= _FEW_TOUCHES, 2):
        if thorough:
            _look_everywhere(store)
        if find_branching(state, STEP_7_CURSOR, REDUCED):
            take_best_branching(state)
            return True
        if step_6d(state) or step_8(state):
            return False
        if find_branching(state, STEP_9_CURSOR, REDUCED):
            take_best_branching(state)
            return True
        if PER_EXCESS * excess(store) <= store.live_variables.size:
            start_step_10(state)
            expand_step_10(state)
            return True
    # The proof of Lemma 7.2 needs step 6d in the children.
    store.cursors[STEP_7_CURSOR] = store.cursors[STEP_9_CURSOR] = 0
    if not find_branching(state, STEP_7_CURSOR, DEEP):
        find_branching(state, STEP_9_CURSOR, DEEP)
    take_best_branching(state)
    return True


@kernel
def _reduce_without_converting(state: State, limit: int) -> None:
    """Steps 3 and 4; 5 and 6 if the formula is 3-occur as it stands; at the root, some of 6d."""
    search, store = state.search, state.search.store
    while may_reduce(store, limit) and (
        apply_step_3_or_4(search)
        or (store.length == 3 * store.live_variables.size and apply_first_rule(state))
        or (search.frames.size == 0 and replace_single_variable(state))
    ):
        pass


@kernel
def _expand(state: State) -> None:
    search, store, tag = state.search, state.search.store, entered_tag(state.search)
    if search.fast and (tag == NONE or tag == LIGHT):
        simplify(search, UNLIMITED)
    elif tag != NONE or is_decided(store) or not step_2(state):
        reduce_child(state, tag)
    check_arrival(search, measure(store))
    _reduce_without_converting(state, reduction_limit(state.lookahead.policy, search))
    while not is_decided(store):
        check_halt(store)
        if branches_either_way(state.lookahead, search, 1.0):
            return
        # Converting makes the formula larger, so the lookahead gets another try before that.
        if reduce_unconverted(search) or reduce(state) or is_decided(store):
            continue
        if _move(state):
            return
        reduce(state)
    fire(search, keys.STEP_1, NONE, NONE)
    finish_decided(search)


@entry
def run(state: State) -> None:
    while enter_store_node(state.lookahead, state.search, 1.0):
        if state.search.store.cursors[STEP_10_START]:
            expand_step_10(state)
        else:
            _expand(state)
