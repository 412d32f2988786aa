"""Steps 3 to 6c. From step 5 on, each variable x has two clauses with x and one with -x."""

from ..core.search import Search, fire
from ..core.search.simplify import (
    add_derived,
    apply_pure,
    apply_subsumption,
    apply_unit,
    resolve_rare,
)
from ..core.store import (
    NONE,
    Store,
    clause_with_both,
    clauses_with,
    contains,
    is_decided,
    literals,
    measure,
    width,
)
from ..core.store.edits import (
    assign,
    delete_clause,
    delete_clauses_with,
    draft_literal,
    draft_rest,
    new_variable,
    start_draft,
)
from ..core.store.extension import save_variables
from ..core.store.touched import has_touched, put_back, take_touched
from ..native.jit import kernel
from . import keys
from .conversion import convert
from .neighbours import may_close_triangle, may_share_two_clauses
from .state import (
    ANY_STEP_5_CURSOR,
    ANY_STEP_6_CURSOR,
    STEP_4B_CURSOR,
    STEP_5D_CURSOR,
    State,
    is_positive,
    negative_clause,
    other_clause,
    positive_of,
)

_ANY_STEP = NONE


@kernel
def apply_step_3_or_4(search: Search) -> bool:
    return (
        apply_unit(search)
        or apply_subsumption(search)
        or apply_pure(search)
        or resolve_rare(search, STEP_4B_CURSOR, keys.STEP_4B, 1, 1)
    )


@kernel
def _step_5_for(store: Store, x: int, y: int) -> int:
    """Which part of step 5 applies to x and y in these roles, or NONE."""
    first, second = clauses_with(store, x)[0], clauses_with(store, x)[1]
    together = contains(store, first, y) + contains(store, second, y)
    not_x, not_y = negative_clause(store, x), negative_clause(store, y)
    x_meets_not_y = not_y == first or not_y == second
    if x_meets_not_y and contains(store, not_x, y):
        return keys.STEP_5D
    if together == 2:
        return keys.STEP_5E if not_x == not_y else keys.STEP_5A
    if together and x_meets_not_y:
        return keys.STEP_5B
    return keys.STEP_5C if together and not_x == not_y else NONE


@kernel
def _find_step_5(store: Store, x: int, wanted: int) -> tuple[int, int, int]:
    # In every part, y or -y shares a clause with x.
    for clause in clauses_with(store, x):
        for literal in literals(store, clause):
            y = positive_of(store, literal)
            if y != x:
                for first, second in ((x, y), (y, x)):
                    step = _step_5_for(store, first, second)
                    if step != NONE and (wanted == _ANY_STEP or step == wanted):
                        return first, second, NONE
    return NONE, NONE, NONE


@kernel
def _step_6_for(store: Store, not_both: int, x_clause: int, y_clause: int, u: int) -> int:
    """Which part of step 6 applies to (-x -y ...), (x u ...) and (y ...), or NONE."""
    if not is_positive(store, u):
        return NONE
    if contains(store, y_clause, u ^ 1):
        return keys.STEP_6A
    if width(store, x_clause) > 2:
        return NONE
    if width(store, y_clause) == 2:
        return keys.STEP_6B
    return keys.STEP_6C if width(store, not_both) == 2 else NONE


@kernel
def _positive_sharing(store: Store, clause: int, not_both: int) -> int:
    """A positive literal of `clause` whose negation is in `not_both`, or NONE."""
    for literal in literals(store, clause):
        if is_positive(store, literal) and negative_clause(store, literal) == not_both:
            return literal
    return NONE


@kernel
def _find_step_6(store: Store, x: int, wanted: int) -> tuple[int, int, int]:
    """Look for a triangle: -x and -y in one clause, and a variable u beside both x and y."""
    not_both = negative_clause(store, x)
    for x_clause in clauses_with(store, x):
        for u in literals(store, x_clause):
            for sign in range(2 * (u != x)):
                for y_clause in clauses_with(store, u ^ sign):
                    y = _positive_sharing(store, y_clause, not_both)
                    if y == NONE or y == x:
                        continue
                    step = _step_6_for(store, not_both, x_clause, y_clause, u)
                    if step != NONE and (wanted == _ANY_STEP or step == wanted):
                        return x, y, u
                    step = _step_6_for(store, not_both, y_clause, x_clause, u ^ sign)
                    if step != NONE and (wanted == _ANY_STEP or step == wanted):
                        return y, x, u ^ sign
    return NONE, NONE, NONE


@kernel
def _add(state: State, z: int, first: int, second: int, third: int) -> None:
    """Add z with what is left of up to three clauses without the two saved variables."""
    store = state.search.store
    start_draft(store)
    if z != NONE:
        draft_literal(store, z)
    for clause in (first, second, third):
        if clause != NONE:
            draft_rest(store, clause, state.members[0], state.members[1])
    add_derived(state.search)


@kernel
def _save_pair(state: State, first: int, second: int) -> None:
    state.members.size = 0
    state.members.push(first)
    state.members.push(second)
    save_variables(state.search.store, state.members)


@kernel
def _replace_pair(state: State, step: int, x: int, y: int, u: int) -> None:
    """Steps 5a to 5c, 6b and 6c, which all remove every clause of x and y."""
    store = state.search.store
    not_x, not_y = negative_clause(store, x), negative_clause(store, y)
    x_clause = clause_with_both(store, x, y if u == NONE else u, NONE)
    y_clause = x_clause if u == NONE else clause_with_both(store, y, u, NONE)
    other_x, other_y = other_clause(store, x, x_clause), other_clause(store, y, y_clause)
    _save_pair(state, x, y)
    for literal in (x, x ^ 1, y, y ^ 1):
        delete_clauses_with(store, literal)
    if step == keys.STEP_5C:
        _add(state, NONE, not_x, other_x, other_y)
        return
    z = new_variable(store)
    _add(state, z, x_clause, NONE, NONE)
    if step == keys.STEP_5A:
        _add(state, z, other_x, NONE, NONE)
        _add(state, z ^ 1, not_x, not_y, NONE)
    elif step == keys.STEP_5B:
        _add(state, z, other_y, NONE, NONE)
        _add(state, z ^ 1, other_x, not_x, NONE)
    elif step == keys.STEP_6B:
        _add(state, z, other_x, other_y, NONE)
        _add(state, z ^ 1, not_x, NONE, NONE)
    else:
        _add(state, NONE, y_clause, NONE, NONE)
        _add(state, z, other_x, NONE, NONE)
        _add(state, z ^ 1, other_y, NONE, NONE)


@kernel
def _step_6a(state: State, x: int, u: int) -> None:
    """(x u B) goes without being implied, so repairing a model may have to flip x as well."""
    store = state.search.store
    x_clause, y_clause = clause_with_both(store, x, u, NONE), negative_clause(store, u)
    other_u = other_clause(store, u, x_clause)
    _save_pair(state, u, x)
    for clause in (x_clause, y_clause, other_u):
        delete_clause(store, clause)
    _add(state, NONE, y_clause, other_u, NONE)


@kernel
def _find(store: Store, gate: int, literal: int, wanted: int) -> tuple[int, int, int]:
    x = positive_of(store, literal)
    if gate == ANY_STEP_5_CURSOR:
        if may_share_two_clauses(store, x):
            return _find_step_5(store, x, wanted)
    elif may_close_triangle(store, x):
        return _find_step_6(store, x, wanted)
    return NONE, NONE, NONE


@kernel
def _apply_first_of(state: State, gate: int, first: int, last: int) -> bool:
    """Apply the first of these steps that fits anywhere.

    The gate cursor passes the variables at which none fits, so that each step need not.
    """
    store = state.search.store
    while has_touched(store, gate):
        if _find(store, gate, take_touched(store, gate), _ANY_STEP)[0] != NONE:
            put_back(store, gate)
            break
    if store.cursors[gate] == store.touches.size:
        return False
    for step in range(first, last + 1):
        cursor = STEP_5D_CURSOR + step - keys.STEP_5D
        store.cursors[cursor] = max(store.cursors[cursor], store.cursors[gate])
        while has_touched(store, cursor):
            x, y, u = _find(store, gate, take_touched(store, cursor), step)
            if x == NONE:
                continue
            fire(state.search, step, x, y)
            if step == keys.STEP_5D or step == keys.STEP_5E:
                assign(store, x)
                assign(store, y ^ (step == keys.STEP_5E))
            elif step == keys.STEP_6A:
                _step_6a(state, x, u)
            else:
                _replace_pair(state, step, x, y, u)
            return True
    return False


@kernel
def apply_first_rule(state: State) -> bool:
    return (
        apply_step_3_or_4(state.search)
        or convert(state)
        or _apply_first_of(state, ANY_STEP_5_CURSOR, keys.STEP_5D, keys.STEP_5C)
        or _apply_first_of(state, ANY_STEP_6_CURSOR, keys.STEP_6A, keys.STEP_6C)
    )


@kernel
def reduce(state: State) -> bool:
    """Apply steps until none fits or the formula is decided. True if any fired."""
    fired = False
    while not is_decided(state.search.store) and apply_first_rule(state):
        fired = True
    return fired


@kernel
def reduce_to(state: State, size: float) -> None:
    """`reduce`, but no further than to this measure."""
    store = state.search.store
    while not is_decided(store) and measure(store) > size and apply_first_rule(state):
        pass


@kernel
def reduce_unconverted(search: Search) -> bool:
    fired = False
    while not is_decided(search.store) and apply_step_3_or_4(search):
        fired = True
    return fired
