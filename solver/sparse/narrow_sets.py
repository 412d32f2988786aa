"""Step 6d for the sets of Lemma 4.4: 4 to 10 connected variables with at most 3 outer parts.

A clause's outer part is what is left of it without the set's variables. Each part gets a new
variable, so at most 3 variables replace at least 4.
"""

from ..core.search import fire
from ..core.store import NONE, check_halt, clauses_with, contains, literals
from ..core.store.edits import add_draft, delete_clause, draft_literal, new_variable, start_draft
from ..core.store.extension import save_variables
from ..core.store.touched import has_touched, take_touched
from ..native.jit import inlined, kernel
from .keys import STEP_6D
from .state import NARROW_CURSOR, State

UNDECIDED, INSIDE, OUTSIDE = range(3)
# Only very long clauses offer more sets around one variable than this.
SEARCH_STEPS = 50_000
# The variables of a set, and its outer parts, as in Lemma 4.4.
_FEWEST = 4
_MOST = 10
_MOST_PARTS = 3


@inlined
def _is_outside(state: State, literal: int) -> bool:
    return state.sides[literal >> 1] == OUTSIDE


@kernel
def _outer_within(state: State, clause: int, other: int) -> bool:
    for literal in literals(state.search.store, clause):
        if _is_outside(state, literal) and not contains(state.search.store, other, literal):
            return False
    return True


@kernel
def _part_of(state: State, clause: int) -> int:
    """The index in `parts` of a clause's outer part, added if new; NONE if it is empty."""
    has_outer = False
    for literal in literals(state.search.store, clause):
        has_outer |= _is_outside(state, literal)
    if not has_outer:
        return NONE
    for index in range(state.parts.size):
        known = state.parts[index]
        if _outer_within(state, clause, known) and _outer_within(state, known, clause):
            return index
    state.parts.push(clause)
    return state.parts.size - 1


@kernel
def _has_few_parts(state: State) -> bool:
    """Parts that differ already will still differ when more variables are left outside."""
    state.parts.size = 0
    state.search.store.work += 4 * state.clauses.size
    for clause in state.clauses:
        _part_of(state, clause)
        if state.parts.size > _MOST_PARTS:
            return False
    return True


@kernel
def add_clauses_of(state: State, variable: int) -> None:
    """Add a variable's clauses to the short list `clauses`, without repeats."""
    for literal in range(2 * variable, 2 * variable + 2):
        for clause in clauses_with(state.search.store, literal):
            is_new = True
            for known in state.clauses:
                is_new &= known != clause
            if is_new:
                state.clauses.push(clause)


@kernel
def _decide(state: State, variable: int) -> None:
    """Take a variable in while there is room."""
    decision = state.decisions.add()
    decision.variable, decision.clause_count = variable, state.clauses.size
    state.sides[variable] = INSIDE if state.members.size < _MOST else OUTSIDE
    if state.sides[variable] == INSIDE:
        state.members.push(2 * variable)
        add_clauses_of(state, variable)


@kernel
def _backtrack(state: State) -> bool:
    """Leave out the variable that was last taken in. False if that is the seed."""
    while state.sides[state.decisions.last().variable] == OUTSIDE:
        state.sides[state.decisions.pop().variable] = UNDECIDED
    decision = state.decisions.last()
    state.sides[decision.variable] = OUTSIDE
    state.members.size -= 1
    state.clauses.size = decision.clause_count
    return state.decisions.size > 1


@kernel
def _next_undecided(state: State) -> int:
    for index in range(state.clauses.size - 1, -1, -1):
        for literal in literals(state.search.store, state.clauses[index]):
            if state.sides[literal >> 1] == UNDECIDED:
                return literal >> 1
    return NONE


@kernel
def _grow(state: State, seed: int) -> bool:
    """Find a narrow set around `seed`. If there is none, the seed stays outside."""
    state.members.size = state.clauses.size = state.decisions.size = 0
    _decide(state, seed)
    for _ in range(SEARCH_STEPS):
        check_halt(state.search.store)
        if _has_few_parts(state):
            variable = _next_undecided(state)
            if variable != NONE:
                _decide(state, variable)
                continue
            if state.members.size >= _FEWEST:
                return True
        if not _backtrack(state):
            return False
    while _backtrack(state):
        pass
    return False


@kernel
def _feasible_needs(state: State) -> int:
    """Bit s is set if some values of the set leave exactly the parts in s to satisfy clauses."""
    store, feasible = state.search.store, 0
    masks = state.search.scratch
    masks.size = 0
    for clause in state.clauses:
        true_by_one = true_by_zero = 0
        for index in range(state.members.size):
            true_by_one |= contains(store, clause, state.members[index]) << index
            true_by_zero |= contains(store, clause, state.members[index] ^ 1) << index
        part = _part_of(state, clause)
        for mask in (true_by_one, true_by_zero, 1 << (_MOST_PARTS if part == NONE else part)):
            masks.push(mask)
    for values in range(1 << state.members.size):
        needs = 0
        for at in range(0, masks.size, 3):
            if not (values & masks[at] or ~values & masks[at + 1]):
                needs |= masks[at + 2]
        feasible |= 1 << needs
    return feasible


@kernel
def _is_implied(feasible: int, parts: int) -> bool:
    """Does every model of the set's clauses need one of these parts?"""
    for needs in range(1 << _MOST_PARTS):
        if feasible >> needs & 1 and not needs & parts:
            return False
    return True


@kernel
def _replace(state: State) -> None:
    """The implied clauses over the parts are what resolution with subsumption would leave."""
    store, feasible = state.search.store, _feasible_needs(state)
    save_variables(store, state.members)
    for clause in state.clauses:
        delete_clause(store, clause)
    first_name, used = 2 * store.variables.size, 0
    for _ in state.parts:
        new_variable(store)
    for parts in range(1 << state.parts.size):
        is_minimal = _is_implied(feasible, parts)
        start_draft(store)
        for index in range(state.parts.size):
            if parts >> index & 1:
                is_minimal &= not _is_implied(feasible, parts ^ (1 << index))
                draft_literal(store, first_name + 2 * index)
        if is_minimal:
            used |= parts
            add_draft(store)
    for index in range(state.parts.size):
        if used >> index & 1:
            start_draft(store)
            draft_literal(store, first_name + 2 * index + 1)
            for literal in literals(store, state.parts[index]):
                if _is_outside(state, literal):
                    draft_literal(store, literal)
            add_draft(store)


@kernel
def replace_narrow_set(state: State) -> bool:
    store, found = state.search.store, False
    state.sides.resize(max(state.sides.size, store.variables.size))
    state.finished_seeds.size = 0
    while not found and has_touched(store, NARROW_CURSOR):
        seed = take_touched(store, NARROW_CURSOR) >> 1
        state.finished_seeds.push(seed)
        found = _grow(state, seed)
    if found:
        fire(state.search, STEP_6D, NONE, NONE)
        _replace(state)
        for decision in state.decisions:
            state.sides[decision.variable] = UNDECIDED
    for seed in state.finished_seeds:
        state.sides[seed] = UNDECIDED
    return found
