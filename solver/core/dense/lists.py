"""Unit propagation by occurrence lists, for columns whose rows would be mostly empty.

It takes the same units in the same order as the propagation by rows in `columns.py`.
"""

from ...native.bits import VECTOR_BITS, Bits, any_bit, first_bit
from ...native.jit import inlined, kernel
from ..store import NONE, Store, spend_densely
from .columns import (
    Columns,
    bit_of,
    cells_of,
    clauses_with,
    free_literal,
    live_bits,
    of_width,
    take,
)


@kernel
def list_occurrences(columns: Columns) -> None:
    first = columns.first_occurrence
    first.reset(2 * columns.names.size + 1)
    for literal in columns.cells:
        first[literal] += 1
    for literal in range(1, first.size):
        first[literal] += first[literal - 1]
    columns.occurrences.resize(columns.cells.size)
    for clause in range(columns.starts.size - 1):
        for literal in cells_of(columns, clause):
            first[literal] -= 1
            columns.occurrences[first[literal]] = clause


@inlined
def _units(columns: Columns, slot: int, vector: int) -> Bits:
    return of_width(columns, slot, vector, 1, columns.planes) & ~columns.satisfied[vector]


@inlined
def _shorten(columns: Columns, slot: int, clause: int) -> None:
    """Subtract one from its count of free literals, unless it is satisfied."""
    vector = clause // VECTOR_BITS
    at = (slot * columns.vectors + vector) * columns.planes
    borrow = bit_of(clause) & live_bits(columns, slot, vector)
    for plane in range(at, at + columns.planes):
        old = columns.slots[plane]
        columns.slots[plane] = old ^ borrow
        borrow &= ~old


@kernel
def propagate_by_lists(
    columns: Columns, store: Store, source: int, target: int, literal: int
) -> bool:
    """Make `target` what `source` is with a literal and its units true. False on a conflict."""
    slots, size = columns.slots, columns.vectors * columns.planes
    for at in range(size):
        slots[target * size + at] = slots[source * size + at]
    columns.satisfied.reset(columns.vectors)
    spend_densely(store, 2 * columns.vectors)
    # No vector above this one has a unit.
    highest = NONE
    while True:
        take(columns, literal)
        satisfied, shortened = clauses_with(columns, literal), clauses_with(columns, literal ^ 1)
        spend_densely(store, 3 + len(satisfied) // 4 + 2 * len(shortened))
        for clause in satisfied:
            columns.satisfied[clause // VECTOR_BITS] |= bit_of(clause)
        for clause in shortened:
            vector = clause // VECTOR_BITS
            if any_bit(bit_of(clause) & _units(columns, target, vector)):
                return False
            _shorten(columns, target, clause)
            if any_bit(bit_of(clause) & _units(columns, target, vector)):
                highest = max(highest, vector)
        while highest != NONE and not any_bit(_units(columns, target, highest)):
            highest -= 1
        if highest == NONE:
            break
        unit = highest * VECTOR_BITS + first_bit(_units(columns, target, highest))
        literal = free_literal(columns, unit)
    for vector in range(columns.vectors):
        at = target * size + vector * columns.planes
        for plane in range(at, at + columns.planes):
            slots[plane] &= ~columns.satisfied[vector]
    return True
