"""Procedure P: Lemmas 16 and 17 on every 2-clause, until neither applies.

The lowest-numbered 2-clause to which one applies goes first, which is the order of the paper's
repeated sweep. On a small formula `screen.py` finds it. On a large one a 2-clause is looked at
again only when a variable that its probes reached is touched.
"""

from ..core.search import Search, fire
from ..core.search.keys import FAILED
from ..core.search.simplify import UNLIMITED, propagate, simplify
from ..core.store import (
    NONE,
    Store,
    cell_of,
    check_halt,
    clauses_with,
    contains,
    is_decided,
    is_live,
    literals,
    partner,
    width,
)
from ..core.store.edits import assign, remove_cell
from ..core.store.marks import clear_marks, is_marked, mark
from ..core.store.prefetch import outgrows_cache, prefetch_clauses_with
from ..core.store.touched import has_changed_clause, has_touched, take_changed_clause, take_touched
from ..native.jit import inlined, kernel
from ..native.structs import Span
from .keys import LEMMA_16, LEMMA_17
from .screen import find_applicable, suits_screen
from .state import SHORTENED, TOUCHED, WATCH_COUNT, ProcedureP

_WATCHES_PER_LITERAL = 16


@inlined
def _open_literals(p: ProcedureP, store: Store, clause: int) -> tuple[int, int]:
    """How many literals the probe leaves open and one of them; more than 3 if it is satisfied."""
    remaining, last = 0, NONE
    for literal in literals(store, clause):
        if is_marked(p.implied, literal):
            remaining += 4
        elif not is_marked(p.implied, literal ^ 1):
            remaining, last = remaining + 1, literal
    return remaining, last


@kernel
def _prefetch_probe(p: ProcedureP, store: Store, falsified: int) -> None:
    prefetch_clauses_with(store, falsified)
    for clause in clauses_with(store, falsified):
        for literal in literals(store, clause):
            p.implied.stamps.prefetch(literal)


@inlined
def _start_probe(p: ProcedureP, store: Store) -> None:
    clear_marks(p.implied, store.occurrences.size)
    p.queue.size = p.new_pairs.size = 0


@inlined
def _imply(p: ProcedureP, literal: int) -> None:
    mark(p.implied, literal)
    p.queue.push(literal)


@kernel
def _propagate_queue(p: ProcedureP, store: Store) -> bool:
    done = 0
    while done < p.queue.size:
        check_halt(store)
        if outgrows_cache(store):
            _prefetch_probe(p, store, p.queue[done] ^ 1)
        for clause in clauses_with(store, p.queue[done] ^ 1):
            store.work += 3
            remaining, last = _open_literals(p, store, clause)
            if remaining == 0:
                return False
            if remaining == 1:
                _imply(p, last)
            elif remaining == 2:
                p.new_pairs.push(clause)
        done += 1
    return True


@kernel
def probe_all_of(p: ProcedureP, store: Store, assumed: Span[int]) -> bool:
    """Do these unassigned literals propagate without a conflict?"""
    _start_probe(p, store)
    for literal in assumed:
        _imply(p, literal)
    return _propagate_queue(p, store)


@kernel
def probe(p: ProcedureP, store: Store, literal: int) -> bool:
    """Put UP(literal) in `queue` and TB(literal) in `new_pairs`. False on a conflict."""
    _start_probe(p, store)
    _imply(p, literal)
    if not _propagate_queue(p, store):
        return False
    kept = 0
    for clause in p.new_pairs:
        if _open_literals(p, store, clause)[0] == 2:
            p.new_pairs[kept] = clause
            kept += 1
    p.new_pairs.size = kept
    return True


@kernel
def settle(search: Search) -> None:
    """Unit propagation; `fast` mode adds pure literals."""
    if search.fast:
        simplify(search, UNLIMITED)
    else:
        propagate(search)


@kernel
def _lemma_17(p: ProcedureP, search: Search, v: int) -> bool:
    """With (u v) present, a clause that u shortens to (v w) loses the literal u falsifies."""
    store, fired = search.store, False
    for clause in p.new_pairs:
        if contains(store, clause, v) and not is_marked(p.implied, v ^ 1):
            for literal in literals(store, clause):
                if is_marked(p.implied, literal ^ 1):
                    fire(search, LEMMA_17, p.queue[0], v)
                    remove_cell(store, clause, cell_of(store, clause, literal))
                    fired = True
                    break
    return fired


@kernel
def _add_watch(p: ProcedureP, variable: int, clause: int) -> None:
    watch = p.watches.add()
    watch.variable, watch.clause, watch.previous = variable, clause, p.newest_watch[variable]
    p.newest_watch[variable] = p.watches.size


@kernel
def _watch_probe(p: ProcedureP, store: Store, pair: int) -> None:
    """Watch what the latest probe reached; or, to keep memory linear, any change at all."""
    if p.watches_all[pair]:
        return
    if p.watches.size + p.queue.size > _WATCHES_PER_LITERAL * store.cells.size:
        p.watches_all[pair] = True
        _add_watch(p, store.variables.size, pair)
        return
    for literal in p.queue:
        _add_watch(p, literal >> 1, pair)


@kernel
def apply_to_pair(p: ProcedureP, search: Search, pair: int, watched: bool) -> bool:
    """Try both lemmas on both literals of a 2-clause. True if the formula changed."""
    store = search.store
    for u in literals(store, pair):
        # A literal that conflicts goes on doing so further down, and needs no watch.
        if not probe(p, store, u):
            if not search.fast:
                continue
            fire(search, FAILED, u ^ 1, NONE)
            assign(store, u ^ 1)
        elif p.new_pairs.size == 0:
            fire(search, LEMMA_16, u, partner(store, pair, u))
            for literal in p.queue:
                assign(store, literal)
        elif not _lemma_17(p, search, partner(store, pair, u)):
            if watched:
                _watch_probe(p, store, pair)
            continue
        settle(search)
        return True
    return False


@inlined
def is_pair(store: Store, clause: int) -> bool:
    return is_live(store, clause) and width(store, clause) == 2


@kernel
def _push_dirty(p: ProcedureP, store: Store, clause: int) -> None:
    if p.is_dirty[clause] or not is_pair(store, clause):
        return
    p.is_dirty[clause] = True
    heap, at = p.dirty, p.dirty.size
    heap.push(clause)
    while at and heap[(at - 1) >> 1] > clause:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = clause


@kernel
def _pop_dirty(p: ProcedureP) -> int:
    heap, lowest = p.dirty, p.dirty[0]
    p.is_dirty[lowest] = False
    moved, at = heap.pop(), 0
    while 2 * at + 1 < heap.size:
        below = 2 * at + 1
        below += below + 1 < heap.size and heap[below + 1] < heap[below]
        if heap[below] > moved:
            break
        heap[at] = heap[below]
        at = below
    if heap.size:
        heap[at] = moved
    return lowest


@kernel
def _collect_dirty(p: ProcedureP, store: Store) -> None:
    while has_changed_clause(store, SHORTENED):
        _push_dirty(p, store, take_changed_clause(store, SHORTENED))
    while has_touched(store, TOUCHED):
        variable = take_touched(store, TOUCHED) >> 1
        at = p.newest_watch[variable]
        while at and p.watches[at - 1].clause != NONE:
            _push_dirty(p, store, p.watches[at - 1].clause)
            at = p.watches[at - 1].previous
        # Ends the list here without losing what backtracking will need again.
        if at != p.newest_watch[variable]:
            _add_watch(p, variable, NONE)


@kernel
def _collect_watching_all(p: ProcedureP, store: Store) -> None:
    at = p.newest_watch[store.variables.size]
    while at:
        _push_dirty(p, store, p.watches[at - 1].clause)
        at = p.watches[at - 1].previous


@kernel
def _apply_where_watched(p: ProcedureP, search: Search) -> None:
    store = search.store
    p.is_dirty.resize(store.clauses.size)
    p.watches_all.resize(store.clauses.size)
    p.newest_watch.resize(store.variables.size + 1)
    while p.watches.size > store.cursors[WATCH_COUNT]:
        watch = p.watches.pop()
        p.newest_watch[watch.variable] = watch.previous
        if watch.variable == store.variables.size:
            p.watches_all[watch.clause] = False
    _collect_dirty(p, store)
    changed = True
    # Those that watch everything get one look for each sweep, not one for each change.
    while changed:
        _collect_watching_all(p, store)
        changed = False
        while p.dirty.size:
            pair = _pop_dirty(p)
            if not is_decided(store) and is_pair(store, pair):
                if apply_to_pair(p, search, pair, True):
                    changed = True
                    _push_dirty(p, store, pair)
                    _collect_dirty(p, store)
    store.cursors[WATCH_COUNT] = p.watches.size


@kernel
def procedure_p(p: ProcedureP, search: Search) -> None:
    store = search.store
    if not suits_screen(store):
        _apply_where_watched(p, search)
        return
    while not is_decided(store) and find_applicable(p.screen, store, search.fast):
        for pair in p.screen.found:
            if not is_decided(store) and is_pair(store, pair):
                apply_to_pair(p, search, pair, False)
