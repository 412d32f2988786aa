"""Reduction Rules 1 to 5. Rules 1 to 3 are the core's assignments, subsumption and resolution."""

from ..core.search import Search, fire
from ..core.search.simplify import (
    UNLIMITED,
    apply_pure,
    apply_subsumption,
    apply_unit,
    resolve_rare,
)
from ..core.store import NONE, Store, count, is_decided
from ..core.store.edits import assign
from ..core.store.touched import has_touched, is_latest_touch, put_back, take_touched
from ..native.jit import inlined, kernel
from .keys import R3_1B, R3_22, R4, R5
from .kinds import (
    KIND_3_3PLUS,
    KIND_3PLUS_2,
    KIND_43,
    has_clause_without,
    meets_kind,
)

_R3_1B_CURSOR, _R3_22_CURSOR, _R4_CURSOR, _R5_CURSOR, CURSORS = range(1, 6)


@inlined
def _literal_of_kind(store: Store, literal: int, wanted: int) -> int:
    """The variable's (3+,2)- or (4,3)-literal, if it has one. Either is its commoner literal."""
    own, negated = count(store, literal), count(store, literal ^ 1)
    fewer, more = min(own, negated), max(own, negated)
    fits = (fewer == 3) & (more == 4) if wanted == KIND_43 else (fewer == 2) & (more >= 3)
    return literal ^ (own < negated) if fits else NONE


@kernel
def _assign_autarky(search: Search, rule: int, cursor: int, wanted: int) -> bool:
    """Rules 4 and 5: set X, if every clause with a negated member has a literal of X's kind.

    The cursor rests on the first literal of that kind, so all of X lies at or after it, and one
    member that blocks the rule ends the search for the others.
    """
    store, members = search.store, search.scratch
    while has_touched(store, cursor):
        if _literal_of_kind(store, take_touched(store, cursor), wanted) != NONE:
            put_back(store, cursor)
            break
    members.size = 0
    for index in range(store.cursors[cursor], store.touches.size):
        if not is_latest_touch(store, index):
            continue
        literal = _literal_of_kind(store, 2 * store.touches[index].variable, wanted)
        if literal != NONE and (rule == R4 or meets_kind(store, literal, KIND_3_3PLUS)):
            if has_clause_without(store, literal ^ 1, wanted):
                return False
            members.push(literal)
    # Both rules hold vacuously for an empty X, and would then never end.
    if members.size == 0:
        return False
    fire(search, rule, NONE, NONE)
    for literal in members:
        assign(store, literal)
    return True


@kernel
def apply_first_rule(search: Search) -> bool:
    # Resolving a (2,2)-literal early can duplicate the single occurrence that the proof counts on.
    return (
        apply_unit(search)
        or apply_pure(search)
        or apply_subsumption(search)
        or resolve_rare(search, _R3_1B_CURSOR, R3_1B, 1, UNLIMITED)
        or resolve_rare(search, _R3_22_CURSOR, R3_22, 2, 2)
        or _assign_autarky(search, R4, _R4_CURSOR, KIND_3PLUS_2)
        or _assign_autarky(search, R5, _R5_CURSOR, KIND_43)
    )


@kernel
def reduce(search: Search) -> bool:
    """Apply rules until none fits or the formula is decided. True if any fired."""
    fired = False
    while not is_decided(search.store) and apply_first_rule(search):
        fired = True
    return fired
