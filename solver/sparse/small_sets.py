"""Step 6d for the small sets that Lemmas 5.11, 7.1 and 7.2 use.

Such a set is one variable, or up to four connected ones that include an all-negative clause. It
is resolved away on trial, and the result is kept if it is smaller.
"""

from ..core.search import ROUNDING, Search, mark_uncounted
from ..core.search.counters import count_rule
from ..core.search.factoring import factor_out, largest_overlap
from ..core.search.notes import ATTEMPT, NAMED, is_noting, note
from ..core.search.simplify import apply_subsumption, resolve_away
from ..core.store import (
    NONE,
    Store,
    cell_of,
    check_halt,
    clauses_with,
    contains,
    count,
    is_decided,
    is_live,
    literals,
    measure,
    width,
)
from ..core.store.edits import remove_cell
from ..core.store.marks import clear_marks, is_marked, mark
from ..core.store.touched import has_touched, take_touched
from ..core.store.undo import abandon, forget, savepoint
from ..native.jit import kernel
from .keys import STEP_6D_SMALL
from .narrow_sets import OUTSIDE, SEARCH_STEPS, UNDECIDED, add_clauses_of
from .reductions import reduce_unconverted
from .state import SINGLE_CURSOR, SMALL_CURSOR, State, is_all_negative

_MOST = 4
_MOST_RESOLVENTS = 16


@kernel
def _shortens(store: Store, short: int, pivot: int, long: int) -> bool:
    """With (pivot A) present, (-pivot A B) loses -pivot."""
    for literal in literals(store, short):
        if literal != pivot and not contains(store, long, literal):
            return False
    remove_cell(store, long, cell_of(store, long, pivot ^ 1))
    return True


@kernel
def _shorten_one(store: Store, first_new: int) -> bool:
    for clause in range(first_new, store.clauses.size):
        if is_live(store, clause):
            for pivot in literals(store, clause):
                for other in clauses_with(store, pivot ^ 1):
                    if _shortens(store, clause, pivot, other):
                        return True
                    if _shortens(store, other, pivot ^ 1, clause):
                        return True
    return False


@kernel
def _factor_largest(store: Store, first_new: int) -> bool:
    first, second, most = NONE, NONE, 1
    for clause in range(first_new, store.clauses.size):
        if is_live(store, clause):
            other, shared = largest_overlap(store, clause)
            if shared > most:
                first, second, most = clause, other, shared
    if first != NONE:
        factor_out(store, first, second)
    return first != NONE


@kernel
def _subsume_all(search: Search) -> None:
    while not is_decided(search.store) and apply_subsumption(search):
        pass


@kernel
def _try_set(state: State) -> bool:
    search, store = state.search, state.search.store
    size, first_new, handle = measure(store), store.clauses.size, savepoint(store)
    search.counters.paused += 1
    for literal in state.members:
        resolve_away(search, literal)
        _subsume_all(search)
    while not is_decided(store) and _shorten_one(store, first_new):
        _subsume_all(search)
    while not is_decided(store) and _factor_largest(store, first_new):
        _subsume_all(search)
    reduce_unconverted(search)
    search.counters.paused -= 1
    if measure(store) < size - ROUNDING:
        forget(store, handle)
        return True
    abandon(store, handle)
    return False


@kernel
def _is_worth_trying(state: State) -> bool:
    """Does the set hold an all-negative clause, and do its clauses form a cycle?"""
    store, holds_negative = state.search.store, False
    clear_marks(state.tried, store.variables.size)
    for literal in state.members:
        mark(state.tried, literal >> 1)
    for clause in state.clauses:
        inside = 0
        for literal in literals(store, clause):
            inside += is_marked(state.tried, literal >> 1)
        holds_negative |= inside == width(store, clause) and is_all_negative(store, clause)
    store.work += 4 * state.clauses.size
    if not holds_negative:
        return False
    edges, vertices = 0, state.clauses.size + state.members.size
    for clause in state.clauses:
        edges += width(store, clause)
        for literal in literals(store, clause):
            vertices += not is_marked(state.tried, literal >> 1)
            mark(state.tried, literal >> 1)
    return edges >= vertices


@kernel
def _take_in(state: State, position: int) -> None:
    """Add a variable of the frontier `parts` to the set, and its new neighbours to the frontier."""
    decision, variable = state.decisions.add(), state.parts[position]
    decision.variable, decision.clause_count = position, state.clauses.size
    state.notes[state.members.size] = state.parts.size
    state.members.push(2 * variable)
    add_clauses_of(state, variable)
    first = decision.clause_count
    for clause in state.clauses.span(first, state.clauses.size - first):
        for literal in literals(state.search.store, clause):
            if state.sides[literal >> 1] == UNDECIDED:
                state.sides[literal >> 1] = OUTSIDE
                state.parts.push(literal >> 1)


@kernel
def _take_back(state: State) -> int:
    """Undo the last `_take_in` and return its position."""
    state.members.size -= 1
    while state.parts.size > state.notes[state.members.size]:
        state.sides[state.parts.pop()] = UNDECIDED
    decision = state.decisions.pop()
    state.clauses.size = decision.clause_count
    return decision.variable


@kernel
def _try_sets_around(state: State, seed: int) -> bool:
    """Visit each connected set once, by taking variables in the order of the frontier."""
    state.members.size = state.clauses.size = state.decisions.size = state.parts.size = 0
    state.sides[seed] = OUTSIDE
    state.parts.push(seed)
    _take_in(state, 0)
    found, position = _try_set(state), 1
    for _ in range(SEARCH_STEPS):
        check_halt(state.search.store)
        if found or (state.members.size == 1 and position == state.parts.size):
            break
        if state.members.size < _MOST and position < state.parts.size:
            _take_in(state, position)
            found, position = _is_worth_trying(state) and _try_set(state), position + 1
        else:
            position = _take_back(state) + 1
    while state.members.size:
        _take_back(state)
    return found


@kernel
def _count_kept_set(search: Search) -> None:
    """Whether the step applies shows only after its edits."""
    count_rule(search.counters, STEP_6D_SMALL)
    if is_noting(search.notes, search.counters):
        note(search.notes, NAMED, STEP_6D_SMALL, NONE, NONE)


@kernel
def replace_small_set(state: State) -> bool:
    mark_uncounted(state.search, ATTEMPT)
    store, found = state.search.store, False
    state.sides.resize(max(state.sides.size, store.variables.size))
    state.notes.resize(max(state.notes.size, _MOST))
    state.finished_seeds.size = 0
    while not found and has_touched(store, SMALL_CURSOR):
        seed = take_touched(store, SMALL_CURSOR) >> 1
        state.finished_seeds.push(seed)
        found = _try_sets_around(state, seed)
    for seed in state.finished_seeds:
        state.sides[seed] = UNDECIDED
    if found:
        _count_kept_set(state.search)
    return found


@kernel
def replace_single_variable(state: State) -> bool:
    """For `fast` mode: the sets of one variable, which need no 3-occur formula."""
    mark_uncounted(state.search, ATTEMPT)
    store = state.search.store
    while has_touched(store, SINGLE_CURSOR):
        literal = take_touched(store, SINGLE_CURSOR)
        state.members.size = 0
        state.members.push(literal)
        if count(store, literal) * count(store, literal ^ 1) <= _MOST_RESOLVENTS and _try_set(
            state
        ):
            _count_kept_set(state.search)
            return True
    return False
