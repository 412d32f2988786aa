"""Lemma 8.4: any formula as one in which each variable occurs at most three times.

The lemma replaces (x A)(x B) by (z A)(z B)(-z x) again and again, which leaves mu unchanged. Here
all the z of one literal are planned first, so that a long clause is rewritten only once.
"""

from ..core.search import mark_rule
from ..core.search.counters import count_rule
from ..core.store import NONE, check_halt, clauses_with, count, degree, literals
from ..core.store.edits import (
    add_draft,
    add_pair,
    delete_clause,
    draft_literal,
    new_variable,
    start_draft,
)
from ..core.store.marks import clear_marks, is_marked, mark
from ..core.store.touched import has_touched, take_touched
from ..native.jit import kernel
from .keys import LEMMA_8_4
from .state import CONVERSION_CURSOR, State


@kernel
def _plan(state: State, x: int, keep: int) -> None:
    """Queue in `members` one stand-in per occurrence of x; `notes[x]` is the first."""
    store, stand_ins = state.search.store, state.members
    occurrences, first = count(store, x), stand_ins.size
    for clause in clauses_with(store, x):
        if not is_marked(state.tried, clause):
            mark(state.tried, clause)
            state.clauses.push(clause)
    for _ in range(keep):
        stand_ins.push(x)
    while stand_ins.size - first < occurrences:
        check_halt(store)
        count_rule(state.search.counters, LEMMA_8_4)
        z = new_variable(store)
        add_pair(store, z ^ 1, stand_ins[first])
        first += 1
        stand_ins.push(z)
        stand_ins.push(z)
    mark(state.seen, x)
    state.notes[x] = first


@kernel
def convert(state: State) -> bool:
    """Assumes that steps 3 and 4 do not apply."""
    store = state.search.store
    state.members.size = state.clauses.size = 0
    clear_marks(state.seen, store.occurrences.size)
    clear_marks(state.tried, store.clauses.size)
    state.notes.resize(max(state.notes.size, store.occurrences.size))
    frequent = state.search.scratch
    frequent.size = 0
    while has_touched(store, CONVERSION_CURSOR):
        literal = take_touched(store, CONVERSION_CURSOR)
        if degree(store, literal) > 3:
            frequent.push(literal ^ (count(store, literal) < count(store, literal ^ 1)))
    if frequent.size:
        mark_rule(state.search, LEMMA_8_4, NONE, NONE)
    for x in frequent:
        _plan(state, x, 2)
        _plan(state, x ^ 1, 1)
    for clause in state.clauses:
        check_halt(store)
        start_draft(store)
        for literal in literals(store, clause):
            if is_marked(state.seen, literal):
                draft_literal(store, state.members[state.notes[literal]])
                state.notes[literal] += 1
            else:
                draft_literal(store, literal)
        delete_clause(store, clause)
        add_draft(store)
    return frequent.size > 0
