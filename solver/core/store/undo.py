"""Checkpoints and backtracking.

Undo is exact, down to the order of every list. So building a child a second time gives the very
formula that was measured, and a path from the root names the same node in any process.
"""

from ...native.jit import inlined, kernel
from . import NONE, Store, check_halt, literals
from .edits import (
    ADDED,
    APPEARED,
    ASSIGNED,
    DELETED,
    SHORTENED,
    VANISHED,
    swap_cells,
)

_FIXED_FIELDS = 11


@kernel
def savepoint(store: Store) -> int:
    """Remember the present state and return a handle for it."""
    saved, at = store.savepoints, store.savepoints.size
    saved.resize(at + _FIXED_FIELDS + store.cursors.size)
    saved[at], saved[at + 1] = store.trail.size, store.touches.size
    saved[at + 2], saved[at + 3] = store.trail_touched, store.extension.size
    saved[at + 4], saved[at + 5] = store.units.size, store.units_done
    saved[at + 6], saved[at + 7] = store.pures.size, store.pures_done
    saved[at + 8], saved[at + 9] = store.length, store.weight
    saved[at + 10] = store.has_empty_clause
    for rule in range(store.cursors.size):
        saved[at + _FIXED_FIELDS + rule] = store.cursors[rule]
    return at


@inlined
def trail_at(store: Store, handle: int) -> int:
    """How long the trail was at a savepoint."""
    return store.savepoints[handle]


@kernel
def rollback(store: Store, at: int) -> None:
    """Return to a savepoint, which stays usable. Later ones are forgotten."""
    saved = store.savepoints
    _undo_changes(store, saved[at])
    store.trail_touched, store.extension.size = saved[at + 2], saved[at + 3]
    store.units.size, store.units_done = saved[at + 4], saved[at + 5]
    store.pures.size, store.pures_done = saved[at + 6], saved[at + 7]
    store.length, store.weight = saved[at + 8], saved[at + 9]
    store.has_empty_clause = saved[at + 10] != 0
    while store.touches.size > saved[at + 1]:
        touch = store.touches.pop()
        if touch.variable < store.variables.size:
            store.variables[touch.variable].last_touch = touch.previous
    for rule in range(store.cursors.size):
        store.cursors[rule] = saved[at + _FIXED_FIELDS + rule]
    saved.size = at + _FIXED_FIELDS + store.cursors.size


@inlined
def forget(store: Store, handle: int) -> None:
    """Drop a savepoint and all later ones, keeping the changes made since."""
    store.savepoints.size = handle


@inlined
def abandon(store: Store, handle: int) -> None:
    """Return to a savepoint and drop it."""
    rollback(store, handle)
    forget(store, handle)


@kernel
def _undo_changes(store: Store, trail_size: int) -> None:
    while store.trail.size > trail_size:
        change = store.trail.pop()
        if change.kind == DELETED:
            _restore_clause(store, change.subject)
        elif change.kind == SHORTENED:
            _restore_literal(store, change.subject, change.detail)
        elif change.kind == VANISHED:
            _restore_variable(store, change.subject, change.detail)
        elif change.kind == ASSIGNED:
            check_halt(store)
            store.variables[change.subject >> 1].true_literal = NONE
        elif change.kind == ADDED:
            _drop_newest_clause(store)
        elif change.kind == APPEARED:
            store.live_variables.size -= 1
        else:
            store.variables.size -= 1


@inlined
def _relink(store: Store, clause: int, cell: int) -> None:
    literal = store.cells[cell]
    occurrences = store.occurrences[literal]
    end, slot = occurrences.start + occurrences.count, occurrences.start + store.slots[cell]
    # Written first, so that a cell that was last in its list is what gets moved.
    store.occurrence_clause[end], store.occurrence_cell[end] = clause, cell
    moved_clause, moved_cell = store.occurrence_clause[slot], store.occurrence_cell[slot]
    store.occurrence_clause[slot], store.occurrence_cell[slot] = clause, cell
    store.occurrence_clause[end], store.occurrence_cell[end] = moved_clause, moved_cell
    store.slots[moved_cell] = occurrences.count
    occurrences.count += 1
    store.variables[literal >> 1].degree += 1


@inlined
def _restore_clause(store: Store, clause: int) -> None:
    record = store.clauses[clause]
    record.deleted = False
    for cell in range(record.start, record.start + record.width):
        _relink(store, clause, cell)
    store.live_clauses.push(clause)
    moved, end = store.live_clauses[record.place], store.live_clauses.size - 1
    store.live_clauses[record.place], store.live_clauses[end] = clause, moved
    store.clauses[moved].place = end


@inlined
def _restore_literal(store: Store, clause: int, cell: int) -> None:
    record = store.clauses[clause]
    if cell != record.start + record.width:
        swap_cells(store, cell, record.start + record.width)
    record.width += 1
    _relink(store, clause, cell)


@inlined
def _restore_variable(store: Store, variable: int, place: int) -> None:
    store.live_variables.push(variable)
    moved, end = store.live_variables[place], store.live_variables.size - 1
    store.live_variables[place], store.live_variables[end] = variable, moved
    store.variables[variable].place = place
    store.variables[moved].place = end


@kernel
def _drop_newest_clause(store: Store) -> None:
    for literal in literals(store, store.clauses.size - 1):
        store.occurrences[literal].count -= 1
        store.variables[literal >> 1].degree -= 1
    store.cells.size = store.slots.size = store.clauses.pop().start
    store.live_clauses.size -= 1
