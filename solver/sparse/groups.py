"""Step 10's view of a formula: choose one option in each group, and no two that conflict.

Each clause becomes a group and each of its literals an option. All this lives in the same store:
an option is a variable, a group a positive clause, and a conflict a negative 2-clause. Using or
dropping an option is then an assignment, and cases a and b are resolution.
"""

from ..core.search import Search, fire, mark_uncounted
from ..core.search.notes import CLOSURE
from ..core.search.simplify import apply_pure, apply_subsumption, apply_unit, resolve_away
from ..core.store import (
    NONE,
    Store,
    check_halt,
    clause_with_both,
    clauses_with,
    count,
    is_decided,
    literals,
    partner,
    width,
)
from ..core.store.edits import (
    add_draft,
    add_pair,
    assign,
    delete_clause,
    draft_literal,
    new_variable,
    start_draft,
)
from ..core.store.extension import save_variable
from ..core.store.touched import has_touched, take_touched
from ..native.jit import inlined, kernel
from . import keys
from .state import CASE_A_CURSOR, CASE_B_CURSOR, CLOSURE_CURSOR, STEP_10_START, State


@inlined
def excess(store: Store) -> int:
    """W: the literals beyond two in each clause, given that there is no unit."""
    return 0 if is_decided(store) else store.length - 2 * store.live_clauses.size


@inlined
def group_of(store: Store, option: int) -> int:
    return clauses_with(store, option)[0]


@inlined
def foe(store: Store, option: int, index: int) -> int:
    return partner(store, clauses_with(store, option ^ 1)[index], option ^ 1) ^ 1


@kernel
def start_step_10(state: State) -> None:
    """Each option implies its literal; resolving the old variables away leaves the conflicts."""
    search, store = state.search, state.search.store
    fire(search, keys.STEP_10, NONE, NONE)
    store.cursors[STEP_10_START] = 1 + store.touches.size
    state.members.size = state.clauses.size = 0
    for variable in store.live_variables:
        state.members.push(2 * variable)
    for clause in store.live_clauses:
        state.clauses.push(clause)
    for clause in state.clauses:
        check_halt(store)
        first_option = 2 * store.variables.size
        delete_clause(store, clause)
        for literal in literals(store, clause):
            add_pair(store, new_variable(store) ^ 1, literal)
        start_draft(store)
        for index in range(width(store, clause)):
            draft_literal(store, first_option + 2 * index)
        add_draft(store)
    for literal in state.members:
        resolve_away(search, literal)


@kernel
def _conflicts_with_all(store: Store, option: int, group: int) -> bool:
    for other in literals(store, group):
        if other == option or clause_with_both(store, option ^ 1, other ^ 1, NONE) == NONE:
            return False
    return True


@kernel
def _close_conflicts(store: Store) -> bool:
    """Discard a conflict inside a group, or drop an option that conflicts with a whole group."""
    while has_touched(store, CLOSURE_CURSOR):
        option = take_touched(store, CLOSURE_CURSOR)
        for conflict in clauses_with(store, option ^ 1):
            other = partner(store, conflict, option ^ 1) ^ 1
            if group_of(store, other) == group_of(store, option):
                save_variable(store, option)
                delete_clause(store, conflict)
                return True
            if _conflicts_with_all(store, other, group_of(store, option)):
                assign(store, other ^ 1)
                return True
    return False


@kernel
def close(search: Search) -> None:
    """The closure. Units use a lone option and drop its foes; pure literals do the rest."""
    mark_uncounted(search, CLOSURE)
    search.counters.paused += 1
    while not is_decided(search.store) and (
        apply_unit(search)
        or apply_pure(search)
        or apply_subsumption(search)
        or _close_conflicts(search.store)
    ):
        pass
    search.counters.paused -= 1


@kernel
def _resolve_both(search: Search, case: int, p: int, q: int) -> None:
    fire(search, case, p, q)
    search.counters.paused += 1
    resolve_away(search, p)
    resolve_away(search, q)
    search.counters.paused -= 1


@kernel
def case_a(search: Search) -> bool:
    """Delete a group {p, q}: every foe of p now conflicts with every foe of q."""
    store = search.store
    while has_touched(store, CASE_A_CURSOR):
        p = take_touched(store, CASE_A_CURSOR)
        if width(store, group_of(store, p)) == 2:
            _resolve_both(search, keys.STEP_10A, p, partner(store, group_of(store, p), p))
            return True
    return False


@kernel
def case_b(search: Search) -> bool:
    """Delete two options that conflict only with each other, and merge their groups."""
    store = search.store
    while has_touched(store, CASE_B_CURSOR):
        p = take_touched(store, CASE_B_CURSOR)
        if count(store, p ^ 1) == 1 and count(store, foe(store, p, 0) ^ 1) == 1:
            _resolve_both(search, keys.STEP_10B, p, foe(store, p, 0))
            return True
    return False
