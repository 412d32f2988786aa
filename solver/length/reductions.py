"""Reduction Rules 1 to 10. The core applies Rules 1 and 3 whenever it builds a clause."""

from ..core.lookahead.reduction_policy import may_reduce
from ..core.search import ROUNDING, Search, fire
from ..core.search.factoring import factor_out, largest_overlap
from ..core.search.simplify import (
    SUBSUMPTION_CURSOR,
    UNLIMITED,
    add_derived,
    apply_pure,
    apply_subsumption,
    apply_unit,
    draft_resolvent,
    resolve_away,
)
from ..core.store import (
    NONE,
    Store,
    cell_of,
    check_halt,
    clause_with_both,
    clauses_with,
    contains,
    count,
    degree,
    literals,
    measure,
    partner,
    width,
)
from ..core.store.edits import (
    delete_clause,
    delete_clauses_with,
    draft_literal,
    draft_rest,
    remove_cell,
    start_draft,
)
from ..core.store.extension import save_variable
from ..core.store.marks import clear_marks, is_marked, mark
from ..core.store.touched import has_changed_clause, has_touched, take_changed_clause, take_touched
from ..native.jit import kernel
from .keys import R5, R6, R7, R8, R9_EQUIV, R9_SINGLE, R10
from .state import State

# Each of Rules 5 to 10 has a cursor, in the order of their keys.
_FIRST_CURSOR = SUBSUMPTION_CURSOR + 1 - R5
CURSORS = _FIRST_CURSOR + R10 + 1


@kernel
def _plainly_raises_a_degree(store: Store, x: int) -> bool:
    """Does one clause of x hold a variable that no other does, and give two resolvents?

    This quick test settles most variables. It hashes them to bits, so it may miss, but never errs.
    """
    first, own, met, apart = clauses_with(store, x)[0], 0, 0, 0
    for literal in literals(store, first):
        own |= (literal != x) << (literal >> 1 & 63)
    for sign in range(2):
        for clause in clauses_with(store, x ^ sign):
            others = 0
            for literal in literals(store, clause):
                others |= (literal != x ^ sign) << (literal >> 1 & 63)
            met |= others * (clause != first)
            apart += sign & (others & own == 0)
    store.work += degree(store, x)
    return apart >= 2 and own & ~met != 0


@kernel
def _raises_no_degree(state: State, x: int) -> bool:
    store, spare = state.search.store, state.spare_occurrences
    clear_marks(state.counted, store.variables.size)
    spare.resize(max(spare.size, store.variables.size))
    for sign in range(2):
        for clause in clauses_with(store, x ^ sign):
            for literal in literals(store, clause):
                known = spare[literal >> 1] if is_marked(state.counted, literal >> 1) else 0
                spare[literal >> 1] = known + 1
                mark(state.counted, literal >> 1)
    for positive in clauses_with(store, x):
        for negative in clauses_with(store, x ^ 1):
            check_halt(store)
            draft_resolvent(store, positive, negative, x)
            if not store.draft_is_tautology:
                for literal in store.draft:
                    spare[literal >> 1] -= 1
                    if spare[literal >> 1] < 0:
                        return False
    return True


@kernel
def rule_5(state: State, x: int) -> bool:
    store = state.search.store
    rarer = x ^ (count(store, x) > count(store, x ^ 1))
    if count(store, rarer) and _plainly_raises_a_degree(store, rarer):
        return False
    if not _raises_no_degree(state, x):
        return False
    fire(state.search, R5, x, NONE)
    resolve_away(state.search, x)
    return True


@kernel
def _rule_6(search: Search, a: int) -> bool:
    store = search.store
    for pair in clauses_with(store, a):
        if width(store, pair) == 2:
            not_b = partner(store, pair, a) ^ 1
            clause = clause_with_both(store, a, not_b, NONE)
            if clause != NONE:
                fire(search, R6, a, not_b ^ 1)
                remove_cell(store, clause, cell_of(store, clause, not_b))
                return True
    return False


@kernel
def _rule_7(search: Search, b: int) -> bool:
    store = search.store
    if count(store, b ^ 1) == 1:
        for a in literals(store, clauses_with(store, b ^ 1)[0]):
            clause = clause_with_both(store, a, b, NONE)
            if clause != NONE:
                fire(search, R7, a, b)
                remove_cell(store, clause, cell_of(store, clause, a))
                return True
    return False


@kernel
def _rule_8(search: Search, a: int) -> bool:
    store = search.store
    if count(store, a ^ 1) == 1:
        only = clauses_with(store, a ^ 1)[0]
        for pair in clauses_with(store, a):
            if width(store, pair) == 2 and contains(store, only, partner(store, pair, a) ^ 1):
                fire(search, R8, a, partner(store, pair, a))
                save_variable(store, a)
                delete_clause(store, pair)
                return True
    return False


@kernel
def _substitute(search: Search, old: int, new: int) -> None:
    store = search.store
    save_variable(store, old)
    for sign in range(2):
        for clause in clauses_with(store, old ^ sign):
            start_draft(store)
            draft_literal(store, new ^ sign)
            draft_rest(store, clause, old, NONE)
            add_derived(search)
        delete_clauses_with(store, old ^ sign)


@kernel
def _are_opposite(store: Store, a: int, b: int) -> bool:
    """Given {a,b}: is {-a,-b} a clause too? After Rule 2 it would be the only one with both."""
    clause = clause_with_both(store, a ^ 1, b ^ 1, NONE)
    return clause != NONE and width(store, clause) == 2


@kernel
def _rule_9(search: Search, rule: int, a: int) -> bool:
    store = search.store
    for pair in clauses_with(store, a):
        if width(store, pair) != 2:
            continue
        b = partner(store, pair, a)
        if count(store, a) == 1 if rule == R9_SINGLE else _are_opposite(store, a, b):
            # The two are then equal and opposite, so rewrite whichever has fewer clauses.
            if rule == R9_EQUIV and degree(store, b) < degree(store, a):
                a, b = b, a
            fire(search, rule, a, b)
            _substitute(search, a, b ^ 1)
            return True
    return False


@kernel
def _rule_10(search: Search) -> bool:
    store = search.store
    while has_changed_clause(store, _FIRST_CURSOR + R10):
        clause = take_changed_clause(store, _FIRST_CURSOR + R10)
        other, _ = largest_overlap(store, clause)
        if other != NONE:
            fire(search, R10, NONE, NONE)
            factor_out(store, clause, other)
            return True
    return False


@kernel
def _apply_at(state: State, rule: int, literal: int) -> bool:
    if rule == R5:
        return literal & 1 == 0 and rule_5(state, literal)
    if rule == R6:
        return _rule_6(state.search, literal)
    if rule == R7:
        return _rule_7(state.search, literal)
    if rule == R8:
        return _rule_8(state.search, literal)
    return _rule_9(state.search, rule, literal)


@kernel
def _apply_first_before_10(state: State) -> bool:
    search = state.search
    if apply_subsumption(search) or apply_unit(search) or apply_pure(search):
        return True
    for rule in range(R5, R10):
        while has_touched(search.store, _FIRST_CURSOR + rule):
            literal = take_touched(search.store, _FIRST_CURSOR + rule)
            if _apply_at(state, rule, literal) or _apply_at(state, rule, literal ^ 1):
                return True
    return False


@kernel
def apply_first_rule(state: State) -> bool:
    # Rule 10 lowers mu only once every degree is 3 or more.
    return _apply_first_before_10(state) or _rule_10(state.search)


@kernel
def reduce_until(state: State, limit: int, with_rule_10: bool) -> bool:
    """Apply rules until none fits, the formula is decided or `store.work` is at `limit`."""
    store, fired = state.search.store, False
    size = measure(store)
    while may_reduce(store, limit):
        if not (apply_first_rule(state) if with_rule_10 else _apply_first_before_10(state)):
            break
        state.search.counters.violations += measure(store) > size + ROUNDING
        size, fired = measure(store), True
    return fired


@kernel
def reduce(state: State) -> bool:
    """Apply rules until none fits or the formula is decided. True if any fired."""
    return reduce_until(state, UNLIMITED, True)
