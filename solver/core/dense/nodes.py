"""Expanding a node in the dense form. Its frames and its audit are those of any other node.

The store keeps the root's formula meanwhile. A node that is satisfied, or where no branch fits, is
built there, and its subtree is searched in the store.
"""

import math

from ...native.bits import VECTOR_BITS
from ...native.jit import inlined, kernel
from ...native.structs import I32, Struct, Vec, struct
from ..search import (
    Search,
    branch,
    entered_child,
    finish_leaf,
    fire,
    mark_rule,
    note_implied,
    propose_both,
    proposed,
    prove_literal,
)
from ..search.audit import check_arrival, fits
from ..search.counters import count_rule
from ..search.keys import FAILED, LOOKAHEAD, UNIT
from ..store import NONE, Store, check_halt, spend_densely, width
from ..store.edits import assign
from .columns import (
    WIDEST,
    Columns,
    free_from,
    in_store,
    live_count,
    measure_slot,
    propagate_into,
    take,
)
from .lists import propagate_by_lists
from .packing import copy_formula, pack
from .ranking import Ranking, rank_variables, take_best

BRANCHED, REFUTED, NEEDS_STORE = range(3)
_TRIED_CANDIDATES = 8
_NODE_WORK = 50
_MOST_CLAUSES = 1 << 17
_LEVELS = 4
# Probing wins where a literal has few clauses, or where 2-clauses carry it far into the others.
# So the dense form needs so many occurrences of a variable on average,
_LEAST_DEGREE = 24
# and 2-clauses must be at most this part of the clauses, or at least the next.
_FEW_PAIRS = 0.1
_NEARLY_ALL_PAIRS = 0.97
# Each node reads a row for every literal, so the variables must be few.
_MOST_VARIABLES = 256
_MOST_VARIABLES_IF_PAIRS = 1024
# Packing must leave at most a third of the vectors, and save at least four.
_SHRINKS_BY = 3
_LEAST_SAVED = 4


@struct
class Dense(Struct):
    # Each is packed from the one before, further down the current path.
    first: Columns
    second: Columns
    third: Columns
    fourth: Columns
    level: int  # the last of these in use
    ranking: Ranking
    # Per slot, room for the size of the parent's trail, a count, and that many literals.
    implied: Vec[I32]
    packs: bool


@kernel
def suits_dense(dense: Dense, store: Store) -> bool:
    variables, clauses, pairs = store.live_variables.size, store.live_clauses.size, 0
    if store.length < _LEAST_DEGREE * variables or clauses > _MOST_CLAUSES:
        return False
    for clause in store.live_clauses:
        pairs += width(store, clause) == 2
        if width(store, clause) > WIDEST:
            return False
    # Other clauses die so slowly that packing would come only just above the leaves.
    dense.packs = pairs >= _NEARLY_ALL_PAIRS * clauses
    # Where all are 2-clauses, passing their scores on changes no choice.
    dense.ranking.passes_on = not dense.packs
    if dense.packs:
        return variables <= _MOST_VARIABLES_IF_PAIRS
    return pairs <= _FEW_PAIRS * clauses and variables <= _MOST_VARIABLES


@inlined
def _at_level(dense: Dense, level: int) -> Columns:
    if level < 2:
        return dense.second if level else dense.first
    return dense.third if level == 2 else dense.fourth


@inlined
def _current(dense: Dense) -> Columns:
    return _at_level(dense, dense.level)


@inlined
def _room(dense: Dense) -> int:
    return dense.first.names.size + 2


@kernel
def _note_trail(search: Search, columns: Columns, start: int) -> None:
    for at in range(start, columns.trail.size):
        if at > start:
            mark_rule(search, UNIT, NONE, NONE)
        note_implied(search, in_store(columns, columns.trail[at]))


@inlined
def _count_units(search: Search, columns: Columns, start: int) -> None:
    """From `start` on, the trail has a literal that was made true, and then its units."""
    units = columns.trail.size - start - 1
    if units:
        count_rule(search.counters, UNIT)
        search.counters.reductions[UNIT] += units - 1
    if search.notes.wanted:
        _note_trail(search, columns, start)


@inlined
def _propagate(dense: Dense, store: Store, source: int, target: int, literal: int) -> bool:
    columns = _current(dense)
    if columns.has_lists:
        return propagate_by_lists(columns, store, source, target, literal)
    before = columns.trail.size
    is_open = propagate_into(columns, source, target, literal)
    spend_densely(store, (columns.trail.size - before) * (3 + columns.vectors))
    return is_open


@inlined
def _build_child(dense: Dense, search: Search, slot: int, index: int, literal: int) -> bool:
    """Build and measure a proposed child in a slot of its own. False if its literal fails."""
    columns, child = _current(dense), proposed(search)[index]
    before = columns.trail.size
    child.slot = 2 * search.frames.size + 1 + index
    is_open = _propagate(dense, search.store, slot, child.slot, literal)
    if is_open:
        child.size, at = measure_slot(columns, search.store, child.slot), child.slot * _room(dense)
        dense.implied[at], dense.implied[at + 1] = before, columns.trail.size - before
        for offset in range(columns.trail.size - before):
            dense.implied[at + 2 + offset] = columns.trail[before + offset]
    free_from(columns, before)
    return is_open


@kernel
def _expand(dense: Dense, search: Search, slot: int, size: float, allowance: float) -> int:
    columns, store, slots = _current(dense), search.store, 2 * search.frames.size + 3
    spend_densely(store, _NODE_WORK)
    if dense.implied.size < slots * _room(dense):
        dense.implied.resize(slots * _room(dense))
    if columns.slots.size < slots * columns.vectors * columns.planes:
        columns.slots.resize(slots * columns.vectors * columns.planes)
    rank_variables(dense.ranking, columns, store, slot)
    tried, is_fresh = 0, True
    while True:
        check_halt(store)
        literal = take_best(dense.ranking, columns) if tried < _TRIED_CANDIDATES else NONE
        if literal == NONE and is_fresh:
            return NEEDS_STORE
        if literal == NONE:
            rank_variables(dense.ranking, columns, store, slot)
            tried, is_fresh = 0, True
            continue
        propose_both(search, in_store(columns, literal), 0)
        # The less likely value first, since it is the one that tends to fail.
        if _build_child(dense, search, slot, 1, literal ^ 1):
            literal = NONE if _build_child(dense, search, slot, 0, literal) else literal ^ 1
        if literal != NONE:
            fire(search, FAILED, in_store(columns, literal), NONE)
            prove_literal(search, in_store(columns, literal), NONE)
            before, is_fresh, size = columns.trail.size, False, math.nan
            is_open = _propagate(dense, store, slot, slot, literal)
            _count_units(search, columns, before)
            if not is_open:
                return REFUTED
            continue
        if math.isnan(size):
            size = measure_slot(columns, store, slot)
        for child in proposed(search):
            child.drop = size - child.size
            child.share = math.exp(-child.drop * search.log_base) / allowance
        if fits(search):
            branch(search, LOOKAHEAD)
            return BRANCHED
        tried += 1


@kernel
def _build_in_store(dense: Dense, search: Search) -> None:
    for level in range(dense.level + 1):
        columns = _at_level(dense, level)
        for literal in columns.trail:
            assign(search.store, in_store(columns, literal))
    # A trace has all these already.
    search.notes.read = search.store.trail.size


@inlined
def _pack_if_worthwhile(dense: Dense, search: Search, slot: int) -> int:
    """Returns the slot in which the node then stands."""
    columns = _current(dense)
    if not dense.packs or columns.vectors <= _LEAST_SAVED or dense.level + 1 == _LEVELS:
        return slot
    needed = live_count(columns, slot) // VECTOR_BITS + 1
    if _SHRINKS_BY * needed > columns.vectors or columns.vectors - needed < _LEAST_SAVED:
        return slot
    dense.level += 1
    pack(_current(dense), columns, slot, search.store, search.scratch)
    _current(dense).depth = search.frames.size
    return 0


@kernel
def branches_at_root(dense: Dense, search: Search, allowance: float) -> bool:
    """Start the dense form. If it does not branch, the store has what it found."""
    copy_formula(dense.first, search.store)
    outcome = _expand(dense, search, 0, math.nan, allowance)
    if outcome == REFUTED:
        search.store.has_empty_clause = True
    elif outcome == NEEDS_STORE:
        _build_in_store(dense, search)
    return outcome == BRANCHED


@kernel
def expands_densely(dense: Dense, search: Search, allowance: float) -> bool:
    """Expand the node just entered, if it has a slot. If not, it stands in the store afterwards."""
    if search.frames.size == 0 or entered_child(search).slot == 0:
        return False
    while _current(dense).depth >= search.frames.size:
        dense.level -= 1
    columns, slot = _current(dense), entered_child(search).slot
    entered_child(search).slot, at = 0, slot * _room(dense)
    free_from(columns, dense.implied[at])
    for literal in dense.implied.span(at + 2, dense.implied[at + 1]):
        take(columns, literal)
    _count_units(search, columns, dense.implied[at])
    size = measure_slot(columns, search.store, slot)
    check_arrival(search, size)
    outcome = _expand(dense, search, _pack_if_worthwhile(dense, search, slot), size, allowance)
    if outcome == REFUTED:
        finish_leaf(search, False)
    elif outcome == NEEDS_STORE:
        _build_in_store(dense, search)
    return outcome != NEEDS_STORE
