"""Writing a formula as columns: the store's, or what is left of another once most of it is dead."""

from ...native.bits import VECTOR_BITS, every_word, one_bit
from ...native.jit import inlined, kernel
from ...native.structs import I32, Vec
from ..store import Store, literals, spend_densely
from .columns import (
    BLOCK,
    FEW_PLANES,
    MANY_PLANES,
    SPARE,
    Columns,
    bit_of,
    cells_of,
    list_bits,
    live_bits,
    place_of,
)
from .lists import list_occurrences


@inlined
def _clear(columns: Columns) -> None:
    columns.names.size = columns.cells.size = columns.trail.size = columns.widest = 0
    columns.starts.reset(1)


@inlined
def _end_clause(columns: Columns) -> None:
    columns.widest = max(columns.widest, columns.cells.size - columns.starts.last())
    columns.starts.push(columns.cells.size)


@inlined
def _write_rows_and_sets(columns: Columns) -> None:
    clauses, variables = columns.starts.size - 1, columns.names.size
    columns.rows.reset(2 * variables * columns.vectors)
    columns.sets.reset((variables + BLOCK - 1) // BLOCK * (clauses + 1))
    for clause in range(clauses):
        for literal in cells_of(columns, clause):
            columns.rows[literal * columns.vectors + clause // VECTOR_BITS] |= bit_of(clause)
            block, bit = place_of(literal) // VECTOR_BITS, place_of(literal) & (VECTOR_BITS - 1)
            columns.sets[block * (clauses + 1) + clause] |= one_bit(bit)


@kernel
def _write_bits(columns: Columns, store: Store) -> None:
    """From `names` and `cells`, with the formula in slot 0."""
    clauses, variables = columns.starts.size - 1, columns.names.size
    vectors = columns.vectors = (clauses + VECTOR_BITS - 1) // VECTOR_BITS
    planes = columns.planes = FEW_PLANES if columns.widest < 2**FEW_PLANES else MANY_PLANES
    columns.is_free.resize(variables)
    for variable in range(variables):
        columns.is_free[variable] = -1
    columns.slots.reset(vectors * planes)
    for clause in range(clauses):
        width, at = len(cells_of(columns, clause)), clause // VECTOR_BITS * planes
        for plane in range(planes):
            columns.slots[at + plane] |= bit_of(clause) & every_word(-(width >> plane & 1))
    columns.has_lists = columns.cells.size < 2 * variables * vectors
    if columns.has_lists:
        list_occurrences(columns)
    else:
        _write_rows_and_sets(columns)
    spend_densely(store, columns.cells.size)


@kernel
def copy_formula(columns: Columns, store: Store) -> None:
    _clear(columns)
    for variable in store.live_variables:
        columns.names.push(variable)
    for clause in store.live_clauses:
        for literal in literals(store, clause):
            columns.cells.push(2 * store.variables[literal >> 1].place + (literal & 1))
        _end_clause(columns)
    _write_bits(columns, store)


@kernel
def pack(packed: Columns, columns: Columns, slot: int, store: Store, scratch: Vec[I32]) -> None:
    """Keep the live clauses and free variables of a slot, in their order."""
    _clear(packed)
    variables = columns.names.size
    scratch.resize(variables + columns.starts.size + SPARE)
    for variable in range(variables):
        scratch[variable] = 2 * packed.names.size
        if columns.is_free[variable]:
            packed.names.push(columns.names[variable])
    end = variables
    for vector in range(columns.vectors):
        end = list_bits(scratch, end, vector, live_bits(columns, slot, vector))
    for clause in scratch.span(variables, end - variables):
        for literal in cells_of(columns, clause):
            packed.cells.push(scratch[literal >> 1] + (literal & 1))
            packed.cells.size -= columns.is_free[literal >> 1] + 1
        _end_clause(packed)
    _write_bits(packed, store)
