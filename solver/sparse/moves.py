"""Steps 2 and 7 to 9. A branching is admissible if its measured, reduced children fit the bound."""

import math

from ..core.lookahead import is_large
from ..core.search import (
    REFUTED,
    ROUNDING,
    Search,
    also_decide,
    copy_child,
    fire,
    first_proposed,
    propose,
    proposed,
    total_share,
    withdraw,
)
from ..core.search.audit import (
    begin_trial,
    branch_or_refute,
    drop_refuted,
    end_trial,
    put_satisfied_first,
)
from ..core.store import NONE, Store, clauses_with, is_decided, literals, measure, width
from ..core.store.edits import assign
from ..core.store.marks import clear_marks, is_marked, mark, unmark
from ..core.store.touched import has_touched, put_back, take_touched
from ..native.jit import kernel
from . import keys
from .narrow_sets import replace_narrow_set
from .reductions import reduce, reduce_to
from .small_sets import replace_small_set
from .state import (
    DEEP,
    REDUCED,
    STEP_2_CURSOR,
    STEP_7_CURSOR,
    STEP_8_CURSOR,
    State,
    is_all_negative,
    negative_clause,
    positive_of,
)

# The best of this many admissible branchings gives a far smaller tree than the first.
_COMPARED = 12


@kernel
def _in_all_negative_clause(store: Store, literal: int) -> bool:
    for sign in range(2):
        for clause in clauses_with(store, literal ^ sign):
            if is_all_negative(store, clause):
                return True
    return False


@kernel
def step_2(state: State) -> bool:
    store = state.search.store
    while has_touched(store, STEP_2_CURSOR):
        if _in_all_negative_clause(store, take_touched(store, STEP_2_CURSOR)):
            put_back(store, STEP_2_CURSOR)
            return False
    fire(state.search, keys.STEP_2, NONE, NONE)
    state.members.size = 0
    for variable in store.live_variables:
        state.members.push(positive_of(store, 2 * variable))
    for x in state.members:
        assign(store, x)
    return True


@kernel
def step_6d(state: State) -> bool:
    return replace_narrow_set(state) or replace_small_set(state)


@kernel
def reduce_child(state: State, tag: int) -> None:
    reduce(state)
    while tag == DEEP and not is_decided(state.search.store) and step_6d(state):
        reduce(state)


@kernel
def keep_open_children(search: Search) -> None:
    """A refuted child is not entered, and a satisfied one ends the search."""
    drop_refuted(search)
    if put_satisfied_first(search):
        search.children.size = first_proposed(search) + 1


@kernel
def _propose(search: Search, x: int, w: int, tag: int) -> None:
    """Step 7's children on x, or step 9's on x and w."""
    withdraw(search)
    propose(search, x, tag)
    propose(search, x ^ 1, tag)
    if w != NONE:
        also_decide(search, w)
        propose(search, x ^ 1, tag)
        also_decide(search, w ^ 1)


@kernel
def _measure(state: State, tag: int) -> float:
    """The total share of the proposed children; only an upper bound if it cannot be the best."""
    search, store, size, total = state.search, state.search.store, measure(state.search.store), 0.0
    for index in range(len(proposed(search))):
        child = proposed(search)[index]
        handle = begin_trial(search, child)
        if tag == REDUCED and index == len(proposed(search)) - 1 and state.best.total <= total < 1:
            # All that is left to learn is whether this branching is admissible.
            reduce_to(state, size + math.log(1 - total) / search.log_base)
        else:
            reduce_child(state, tag)
        end_trial(search, child, handle, size, measure(store))
        total += child.share * (child.outcome != REFUTED)
    keep_open_children(search)
    return total_share(search)


@kernel
def _consider(state: State, x: int, w: int, tag: int) -> bool:
    """Measure a branching and remember it if it is the best so far. True if it is admissible."""
    _propose(state.search, x, w, tag)
    total, best = _measure(state, tag), state.best
    if total < best.total:
        best.x, best.w, best.tag, best.total = x, w, tag, total
        best.children.size = 0
        for child in proposed(state.search):
            copy_child(best.children.add(), child)
    return total <= 1 + ROUNDING


@kernel
def _consider_step_9(state: State, x: int, tag: int) -> int:
    store, admissible = state.search.store, 0
    for clause in clauses_with(store, x):
        for w in literals(store, clause):
            if w != x:
                admissible += _consider(state, x, positive_of(store, w), tag)
    return admissible


@kernel
def _only_steps_3_and_4(search: Search) -> bool:
    """Did nothing else fire in the children just measured? These end alike in any order."""
    rules = search.counters.tried_rules
    first = search.frames.last().end_of_rules if search.frames.size else 0
    for rule in rules.span(first, rules.size - first):
        if rule > keys.STEP_4B:
            return False
    return True


@kernel
def find_branching(state: State, cursor: int, tag: int) -> bool:
    """Leave in `best` an admissible step 7 or step 9, by the cursor, at a touched variable."""
    store, admissible, resume_at = state.search.store, 0, NONE
    wanted = 1 if is_large(store) or tag == DEEP else _COMPARED
    clear_marks(state.visited, store.clauses.size)
    while admissible < wanted and has_touched(store, cursor):
        clause = negative_clause(store, positive_of(store, take_touched(store, cursor)))
        if is_marked(state.visited, clause) or not is_all_negative(store, clause):
            continue
        mark(state.visited, clause)
        # Both variables of (-x -y) have the same children, unless the order of steps matters.
        has_twin = fits = False
        for not_x in literals(store, clause):
            if cursor == STEP_7_CURSOR:
                if not has_twin:
                    fits = _consider(state, not_x ^ 1, NONE, tag)
                admissible += fits
                has_twin = (
                    width(store, clause) == 2
                    and tag == REDUCED
                    and _only_steps_3_and_4(state.search)
                )
            elif width(store, clause) == 2:
                admissible += _consider_step_9(state, not_x ^ 1, tag)
            if admissible >= wanted:
                break
        if admissible and resume_at == NONE:
            resume_at = store.cursors[cursor] - 1
    if admissible:
        store.cursors[cursor] = resume_at
    return admissible > 0


@kernel
def take_best_branching(state: State) -> None:
    search, best = state.search, state.best
    _propose(search, best.x, best.w, best.tag)
    search.children.size = first_proposed(search)
    for child in best.children:
        copy_child(search.children.add(), child)
    if best.total > 1 + ROUNDING:
        step = keys.UNPROVED
    elif best.w == NONE:
        step = keys.STEP_7_DEEP if best.tag == DEEP else keys.STEP_7
    else:
        step = keys.STEP_9_DEEP if best.tag == DEEP else keys.STEP_9
    branch_or_refute(search, step)


@kernel
def _is_supported(state: State, x: int) -> bool:
    for literal in literals(state.search.store, negative_clause(state.search.store, x)):
        if is_marked(state.seen, literal):
            return True
    return False


@kernel
def step_8(state: State) -> bool:
    """Make true the variables in no all-negative clause, as far as they form an autarky.

    The paper has no such guard, and is sound only once step 7 has failed everywhere.
    """
    store, doubtful = state.search.store, state.search.scratch
    clear_marks(state.seen, store.occurrences.size)
    state.members.size = doubtful.size = 0
    while has_touched(store, STEP_8_CURSOR):
        x = positive_of(store, take_touched(store, STEP_8_CURSOR))
        if not is_all_negative(store, negative_clause(store, x)):
            mark(state.seen, x)
            state.members.push(x)
            doubtful.push(x)
    while doubtful.size:
        x = doubtful.pop()
        if is_marked(state.seen, x) and not _is_supported(state, x):
            unmark(state.seen, x)
            for clause in clauses_with(store, x):
                for literal in literals(store, clause):
                    doubtful.push(literal ^ 1)
    fired = False
    for x in state.members:
        if is_marked(state.seen, x):
            if not fired:
                fire(state.search, keys.STEP_8, NONE, NONE)
            assign(store, x)
            fired = True
    return fired
