"""Step 10, cases e to g: each group has three options, and each option two foes."""

from ..core.search import Search, also_decide, fire, propose, withdraw
from ..core.store import NONE, Store, check_halt, count, literals, width
from ..core.store.edits import assign
from ..core.store.marks import clear_marks, is_marked, mark, unmark
from ..native.jit import inlined, kernel
from . import keys
from .groups import foe, group_of
from .state import CLOSED, State


@kernel
def forms_rings(store: Store) -> bool:
    for variable in store.live_variables:
        if width(store, group_of(store, 2 * variable)) != 3 or count(store, 2 * variable + 1) != 2:
            return False
    return True


@inlined
def _next_in_ring(store: Store, previous: int, option: int) -> int:
    return foe(store, option, 0) ^ foe(store, option, 1) ^ previous


@kernel
def propose_case_e(search: Search) -> bool:
    """On r0 r1 r2 r3 in four groups. A solution with neither r1 nor r3 can switch to r2."""
    store = search.store
    for variable in store.live_variables:
        r1 = 2 * variable
        for side in range(2):
            r0, r2 = foe(store, r1, side), foe(store, r1, 1 - side)
            r3 = _next_in_ring(store, r1, r2)
            g0, g1 = group_of(store, r0), group_of(store, r1)
            g2, g3 = group_of(store, r2), group_of(store, r3)
            if g0 != g2 and g0 != g3 and g1 != g3:
                withdraw(search)
                propose(search, r3, CLOSED)
                propose(search, r3 ^ 1, CLOSED)
                also_decide(search, r1)
                propose(search, r2, CLOSED)
                return True
    return False


@kernel
def case_f(search: Search) -> bool:
    """A longer ring stays in three groups, and r0, r2 and r4 serve them all."""
    store = search.store
    for variable in store.live_variables:
        r2 = 2 * variable
        r1, r3 = foe(store, r2, 0), foe(store, r2, 1)
        r0, r4 = _next_in_ring(store, r2, r1), _next_in_ring(store, r2, r3)
        if r0 != r3:
            fire(search, keys.STEP_10F, NONE, NONE)
            for option in (r0, r2, r4):
                assign(store, option)
            return True
    return False


@inlined
def _user_of_triangle(state: State, option: int) -> int:
    """The option of this triangle that is in the matching, or NONE."""
    store = state.search.store
    for member in (option, foe(store, option, 0), foe(store, option, 1)):
        if is_marked(state.seen, member):
            return member
    return NONE


@kernel
def _match_group(state: State, start: int) -> None:
    """Give a group a triangle of its own, by a shortest augmenting path.

    `seen` holds the matched options. For each group reached, `notes` has the option that wants
    its triangle.
    """
    store, queue = state.search.store, state.clauses
    clear_marks(state.tried, store.clauses.size)
    mark(state.tried, start)
    queue.size = done = 0
    queue.push(start)
    while True:
        check_halt(store)
        for option in literals(store, queue[done]):
            user = _user_of_triangle(state, option)
            if user == NONE:
                _augment(state, start, option)
                return
            if not is_marked(state.tried, group_of(store, user)):
                mark(state.tried, group_of(store, user))
                state.notes[group_of(store, user)] = option
                queue.push(group_of(store, user))
        done += 1


@kernel
def _augment(state: State, start: int, option: int) -> None:
    store = state.search.store
    while True:
        group = group_of(store, option)
        for other in literals(store, group):
            unmark(state.seen, other)
        mark(state.seen, option)
        if group == start:
            return
        option = state.notes[group]


@kernel
def case_g(state: State) -> None:
    """Groups and triangles form a 3-regular bipartite graph, which has a perfect matching."""
    store = state.search.store
    fire(state.search, keys.STEP_10G, NONE, NONE)
    clear_marks(state.seen, store.occurrences.size)
    state.notes.resize(max(state.notes.size, store.clauses.size))
    state.members.size = 0
    for variable in store.live_variables:
        state.members.push(2 * variable)
        if literals(store, group_of(store, 2 * variable))[0] == 2 * variable:
            _match_group(state, group_of(store, 2 * variable))
    for option in state.members:
        if is_marked(state.seen, option):
            assign(store, option)
