"""The reductions that several papers share: units, pure literals, subsumption, resolution."""

from ...native.jit import inlined, kernel
from ..store import (
    NONE,
    Store,
    check_halt,
    clauses_with,
    contains,
    count,
    is_live,
    literals,
    width,
)
from ..store.edits import (
    add_draft,
    assign,
    delete_clause,
    delete_clauses_with,
    draft_rest,
    start_draft,
)
from ..store.extension import save_variable
from ..store.marks import clear_marks, is_marked, mark
from ..store.prefetch import outgrows_cache, prefetch_pures
from ..store.touched import (
    has_changed_clause,
    has_touched,
    is_latest_touch,
    put_back,
    take_changed_clause,
)
from . import Search, fire, prove_clause
from .counters import count_rule
from .keys import PURE, REPEATED, SUBSUMED, TAUTOLOGY, UNIT
from .notes import CLEANED, is_noting, note, note_literals

UNLIMITED = 1 << 62
SUBSUMPTION_CURSOR = 0


@kernel
def apply_unit(search: Search) -> bool:
    store = search.store
    while store.units_done < store.units.size:
        clause = store.units[store.units_done]
        store.units_done += 1
        if is_live(store, clause):
            check_halt(store)
            fire(search, UNIT, NONE, NONE)
            assign(store, literals(store, clause)[0])
            return True
    return False


@kernel
def apply_pure(search: Search) -> bool:
    store = search.store
    while store.pures_done < store.pures.size:
        literal = 2 * store.pures[store.pures_done]
        store.pures_done += 1
        if outgrows_cache(store):
            prefetch_pures(store)
        if (count(store, literal) == 0) != (count(store, literal ^ 1) == 0):
            check_halt(store)
            fire(search, PURE, NONE, NONE)
            assign(store, literal if count(store, literal) else literal ^ 1)
            return True
    return False


@kernel
def propagate(search: Search) -> None:
    """Unit propagation, up to the first empty clause."""
    while not search.store.has_empty_clause and apply_unit(search):
        pass


@kernel
def simplify(search: Search, limit: int) -> bool:
    """Assign units, then pure literals. False if it stopped at `limit` assignments."""
    for _ in range(limit):
        if search.store.has_empty_clause or not (apply_unit(search) or apply_pure(search)):
            return True
    return False


@kernel
def subsumes(store: Store, small: int, large: int) -> bool:
    if small == large or width(store, small) > width(store, large):
        return False
    for literal in literals(store, small):
        if not contains(store, large, literal):
            return False
    return True


@inlined
def rarest_literal(store: Store, clause: int) -> int:
    rarest = literals(store, clause)[0]
    for literal in literals(store, clause):
        rarest = literal if count(store, literal) < count(store, rarest) else rarest
    return rarest


@kernel
def _subsumed_with(store: Store, clause: int) -> int:
    """A clause that `clause` subsumes, or `clause` itself if it is new and subsumed, or NONE."""
    rarest, cells = rarest_literal(store, clause), literals(store, clause)
    another = cells[len(cells) - 1] if cells[0] == rarest else cells[0]
    store.work += 2 * count(store, rarest)
    for other in clauses_with(store, rarest):
        if contains(store, other, another) & (other != clause) and subsumes(store, clause, other):
            return other
    # An input clause need not look for its subsumers: each of them looks for it.
    if clause >= store.input_clauses:
        clear_marks(store.draft_marks, store.occurrences.size)
        for literal in cells:
            mark(store.draft_marks, literal)
        for literal in cells:
            store.work += count(store, literal)
            for other in clauses_with(store, literal):
                ends = literals(store, other)
                is_within = (ends[0] == literal) & is_marked(store.draft_marks, ends[len(ends) - 1])
                if is_within & (other != clause) and subsumes(store, other, clause):
                    return clause
    return NONE


@kernel
def apply_subsumption(search: Search) -> bool:
    store = search.store
    while has_changed_clause(store, SUBSUMPTION_CURSOR):
        subsumed = _subsumed_with(store, take_changed_clause(store, SUBSUMPTION_CURSOR))
        if subsumed != NONE:
            put_back(store, SUBSUMPTION_CURSOR)
            fire(search, SUBSUMED, NONE, NONE)
            delete_clause(store, subsumed)
            return True
    return False


@kernel
def add_derived(search: Search) -> int:
    """Add the drafted clause, counting the clean-up it needed. NONE for a tautology."""
    store = search.store
    if store.draft_is_tautology or store.draft_repeats:
        rule = TAUTOLOGY if store.draft_is_tautology else REPEATED
        count_rule(search.counters, rule)
        if is_noting(search.notes, search.counters):
            note(search.notes, CLEANED, rule, NONE, NONE)
            note_literals(search.notes, store.draft.span(0, store.draft.size))
    return add_draft(store)


@inlined
def draft_resolvent(store: Store, first: int, second: int, pivot: int) -> None:
    start_draft(store)
    draft_rest(store, first, pivot, NONE)
    draft_rest(store, second, pivot, NONE)


@kernel
def resolve_away(search: Search, literal: int) -> None:
    """Replace a variable's clauses by their resolvents that are not tautologies."""
    store = search.store
    save_variable(store, literal)
    for positive in clauses_with(store, literal):
        for negative in clauses_with(store, literal ^ 1):
            check_halt(store)
            draft_resolvent(store, positive, negative, literal)
            if add_derived(search) != NONE:
                prove_clause(search, store.draft.span(0, store.draft.size))
    delete_clauses_with(store, literal)
    delete_clauses_with(store, literal ^ 1)


@kernel
def resolve_rare(search: Search, cursor: int, rule: int, own: int, most_negated: int) -> bool:
    """Resolve away an (own, b)-literal with own <= b <= most_negated, if there is one."""
    store = search.store
    if not has_touched(store, cursor):
        return False
    store.work += 2 * (store.touches.size - store.cursors[cursor])
    for index in range(store.cursors[cursor], store.touches.size):
        literal = 2 * store.touches[index].variable
        positive, negative = count(store, literal), count(store, literal ^ 1)
        is_rare = (min(positive, negative) == own) & (max(positive, negative) <= most_negated)
        if is_rare and is_latest_touch(store, index):
            store.work -= 2 * (store.touches.size - index - 1)
            store.cursors[cursor] = index + 1
            fire(search, rule, literal, NONE)
            resolve_away(search, literal)
            return True
    store.cursors[cursor] = store.touches.size
    return False
