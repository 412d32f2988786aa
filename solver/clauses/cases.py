"""Section 6: which case a reduced formula is in, and the literal to branch on.

The paper omits Case 3.1. Its two rows here, the cut and the branching, are ours.
"""

from ..core.lookahead import is_large
from ..core.lookahead.merit import merit
from ..core.search import Search, fire, prove_clause
from ..core.store import (
    NONE,
    Store,
    cell_of,
    check_halt,
    clause_with_both,
    clauses_with,
    contains,
    count,
    count_of_width,
    literals,
    partner,
    width,
)
from ..core.store.edits import remove_cell
from ..native.jit import kernel
from . import keys
from .kinds import (
    ANY_KIND,
    KIND_2_3PLUS,
    KIND_3_3PLUS,
    KIND_33,
    KIND_34,
    KIND_43,
    count_kind,
    has_clause_without,
    is_kind,
    kind,
    meets_kind,
    pairs_with,
)


@kernel
def _fits_case_2(store: Store, case: int, x: int) -> bool:
    if case == keys.CASE_2_2_1:
        in_y = is_kind(store, x, KIND_43) and meets_kind(store, x, KIND_3_3PLUS)
        return in_y and has_clause_without(store, x ^ 1, KIND_43)
    if case == keys.CASE_2_2_2_PAIR34:
        return is_kind(store, x, KIND_34) and pairs_with(store, x, ANY_KIND)
    if case == keys.CASE_2_2_2_PAIR33:
        return is_kind(store, x, KIND_33) and pairs_with(store, x, KIND_33)
    if case == keys.CASE_2_2_2_PAIR43:
        return is_kind(store, x, KIND_43) and pairs_with(store, x, KIND_43)
    if case == keys.CASE_2_2_2_BINARY:
        return count_of_width(store, x, 2) > 0
    return is_kind(store, x, KIND_34)


@kernel
def _fits_case_3_with_2_clause(store: Store, case: int, x: int, y: int) -> bool:
    if case == keys.CASE_3_1:
        return count(store, x) >= 3
    if case == keys.CASE_3_2_1:
        return clause_with_both(store, x ^ 1, y, NONE) == NONE
    if case == keys.CASE_3_2_2_D3:
        # The paper branches on its y here, so the two names are exchanged.
        other = clause_with_both(store, y ^ 1, x, NONE)
        return other != NONE and width(store, other) == 3
    return True


@kernel
def _fits_case_3_4(store: Store, case: int, x: int, clause: int) -> bool:
    if count_kind(store, clause, KIND_2_3PLUS) < 3:
        return False
    for y in literals(store, clause):
        if y != x and is_kind(store, y, KIND_2_3PLUS):
            sign = 1 if case == keys.CASE_3_4_2 else 0
            if case == keys.CASE_3_4_3 or clause_with_both(store, x ^ sign, y, clause) != NONE:
                return True
    return False


@kernel
def _fits_case_3(store: Store, case: int, x: int) -> bool:
    if case == keys.CASE_3_3_1:
        return is_kind(store, x, KIND_33) and pairs_with(store, x, KIND_2_3PLUS)
    if case == keys.CASE_3_3_2:
        return is_kind(store, x, KIND_33) and meets_kind(store, x, KIND_2_3PLUS)
    for clause in clauses_with(store, x):
        if case >= keys.CASE_3_4_1:
            if is_kind(store, x, KIND_2_3PLUS) and _fits_case_3_4(store, case, x, clause):
                return True
        elif width(store, clause) == 2:
            if _fits_case_3_with_2_clause(store, case, x, partner(store, clause, x)):
                return True
    return False


@kernel
def _fits_case_4(store: Store, case: int, x: int) -> bool:
    if case == keys.CASE_4_1_1:
        clauses = clauses_with(store, x)
        for y in literals(store, clauses[0]):
            if y != x and contains(store, clauses[1], y) and contains(store, clauses[2], y):
                return True
        return False
    if case != keys.CASE_4_1_2 and count_of_width(store, x, 2) == 0:
        return False
    return case == keys.CASE_4_2 or pairs_with(store, x, ANY_KIND)


@kernel
def _fits(store: Store, case: int, x: int) -> bool:
    """Could `case` branch on x, given that no earlier case applies?"""
    if case == keys.BAD_2:
        return True
    if case == keys.CASE_1:
        own, negated = count(store, x), count(store, x ^ 1)
        return own >= 3 and negated >= 4 and own + negated >= 8
    if case < keys.CASE_3_1:
        return _fits_case_2(store, case, x)
    if case < keys.CASE_4_1_1:
        return _fits_case_3(store, case, x)
    return _fits_case_4(store, case, x)


@kernel
def _first_that_fits(store: Store, first: int, last: int) -> tuple[int, int]:
    """The first of these cases that applies, with its best literal (any, in a large formula)."""
    for case in range(first, last + 1):
        best, best_merit = NONE, -1.0
        for variable in store.live_variables:
            check_halt(store)
            for x in range(2 * variable, 2 * variable + 2):
                if _fits(store, case, x):
                    x_merit = merit(store, x)
                    if x_merit > best_merit:
                        best, best_merit = x, x_merit
                    break
            if best != NONE and is_large(store):
                break
        store.work += 4 * store.live_variables.size
        if best != NONE:
            return case, best
    return NONE, NONE


@kernel
def _case_3_1_cut(search: Search) -> bool:
    """With {x,y} present, a clause with -x and y loses -x. The models and m stay the same."""
    store = search.store
    for pair in store.live_clauses:
        if width(store, pair) != 2:
            continue
        for x in literals(store, pair):
            y = partner(store, pair, x)
            clause = clause_with_both(store, x ^ 1, y, NONE)
            if clause != NONE and max(count(store, x), count(store, y)) >= 3:
                fire(search, keys.CASE_3_1_CUT, x, y)
                remove_cell(store, clause, cell_of(store, clause, x ^ 1))
                prove_clause(search, literals(store, clause))
                return True
    return False


@kernel
def choose_case(search: Search, bad: bool) -> tuple[int, int]:
    """The case and its literal; or NONE twice, after a cut that calls for reducing again."""
    store = search.store
    if bad:
        return _first_that_fits(store, keys.BAD_1, keys.BAD_2)
    case, literal = _first_that_fits(store, keys.CASE_1, keys.CASE_1)
    if case != NONE:
        return case, literal
    kinds = 0
    for variable in store.live_variables:
        kinds |= kind(store, 2 * variable) | kind(store, 2 * variable + 1)
    if kinds & KIND_34:
        first = keys.CASE_2_1 if kinds & KIND_2_3PLUS else keys.CASE_2_2_1
        case, literal = _first_that_fits(store, first, keys.CASE_2_2_2_BINARY)
        if case == keys.CASE_2_2_2_PAIR33:
            # The pair only keeps the children good; the branch is on any (3,4)-literal.
            literal = _first_that_fits(store, keys.CASE_2_1, keys.CASE_2_1)[1]
    elif kinds & KIND_2_3PLUS:
        if _case_3_1_cut(search):
            return NONE, NONE
        case, literal = _first_that_fits(store, keys.CASE_3_1, keys.CASE_3_4_3)
    else:
        case, literal = _first_that_fits(store, keys.CASE_4_1_1, keys.CASE_4_2)
    if case == NONE:
        raise AssertionError("no case of the table fits a reduced formula")
    return case, literal
