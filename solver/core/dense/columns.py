"""The formula as columns of bits, and unit propagation on them.

Each literal has a row of the clauses that hold it. A *slot* is one formula of the search: for each
clause the number of its free literals, 0 once it is satisfied, written across a few *planes* of one
bit each. Assigning a literal updates 256 clauses with a dozen instructions and no branch. Nothing
is undone, because each child of the path owns a slot.

With many variables a row would have more vectors than bits. Occurrence lists then take the place
of the rows (`lists.py`), and the search is the same.
"""

from ...native.bits import (
    VECTOR_BITS,
    WORD_BITS,
    WORDS,
    Bits,
    any_bit,
    bit_count,
    every_word,
    first_bit,
    lowest_bit,
    one_bit,
    word_of,
)
from ...native.jit import inlined, kernel
from ...native.structs import I32, Span, Struct, Vec, struct
from ..store import NONE, STEADY_DEGREE, WEIGHT_UNIT, Store, spend_densely

# Each count of planes has its own copy of the hot loops.
FEW_PLANES = 3
MANY_PLANES = 6
WIDEST = 2**MANY_PLANES - 1
# A vector of literals holds this many variables: first all positive, then all negative.
BLOCK = VECTOR_BITS // 2
SPARE = 4


@struct
class Columns(Struct):
    names: Vec[I32]  # the store's variable for each of ours
    vectors: int  # in a row
    planes: int
    widest: int
    rows: Vec[Bits]  # at literal * vectors
    sets: Vec[Bits]  # the other way round: each clause's literals, at block * (clauses + 1)
    has_lists: bool  # it has the next two in place of `rows` and `sets`
    occurrences: Vec[I32]
    first_occurrence: Vec[I32]  # per literal
    satisfied: Vec[Bits]  # the clauses that the current propagation by lists has satisfied
    cells: Vec[I32]
    starts: Vec[I32]  # per clause, in `cells`
    slots: Vec[Bits]  # at (slot * vectors + vector) * planes
    is_free: Vec[I32]  # per variable, all ones or 0
    trail: Vec[I32]
    depth: int  # of the node whose formula this is


@inlined
def cells_of(columns: Columns, clause: int) -> Span[int]:
    start = columns.starts[clause]
    return columns.cells.span(start, columns.starts[clause + 1] - start)


@inlined
def clauses_with(columns: Columns, literal: int) -> Span[int]:
    first = columns.first_occurrence[literal]
    return columns.occurrences.span(first, columns.first_occurrence[literal + 1] - first)


@inlined
def bit_of(clause: int) -> Bits:
    """Within the clause's vector."""
    return one_bit(clause & (VECTOR_BITS - 1))


@inlined
def free_literal(columns: Columns, unit_clause: int) -> int:
    literal = 0
    for cell in cells_of(columns, unit_clause):
        literal |= cell & columns.is_free[cell >> 1]
    return literal


@inlined
def in_store(columns: Columns, literal: int) -> int:
    return 2 * columns.names[literal >> 1] + (literal & 1)


@inlined
def take(columns: Columns, literal: int) -> None:
    columns.is_free[literal >> 1] = 0
    columns.trail.push(literal)


@inlined
def free_from(columns: Columns, trail_size: int) -> None:
    for literal in columns.trail.span(trail_size, columns.trail.size - trail_size):
        columns.is_free[literal >> 1] = -1
    columns.trail.size = trail_size


@inlined
def _assign(columns: Columns, source: int, target: int, literal: int, planes: int) -> int:
    """Returns a unit clause, NONE if there is none, or less than that after a conflict."""
    slots, rows, vectors = columns.slots, columns.rows, columns.vectors
    conflicts, unit_vector = every_word(0), NONE
    for vector in range(vectors):
        old, new = (source * vectors + vector) * planes, (target * vectors + vector) * planes
        kept = ~rows[literal * vectors + vector]
        ones, twos, fours = slots[old] & kept, slots[old + 1] & kept, slots[old + 2] & kept
        eights = sixteens = top = every_word(0)
        if planes == MANY_PLANES:
            eights, sixteens, top = (
                slots[old + 3] & kept,
                slots[old + 4] & kept,
                slots[old + 5] & kept,
            )
        higher = twos | fours | eights | sixteens | top
        # Subtract one from the live clauses of the negation.
        borrow = rows[(literal ^ 1) * vectors + vector] & (ones | higher)
        conflicts |= borrow & ~higher
        ones, borrow = ones ^ borrow, borrow & ~ones
        twos, borrow = twos ^ borrow, borrow & ~twos
        fours, borrow = fours ^ borrow, borrow & ~fours
        slots[new], slots[new + 1], slots[new + 2] = ones, twos, fours
        if planes == MANY_PLANES:
            eights, borrow = eights ^ borrow, borrow & ~eights
            sixteens, top = sixteens ^ borrow, top ^ (borrow & ~sixteens)
            slots[new + 3], slots[new + 4], slots[new + 5] = eights, sixteens, top
        has_unit = any_bit(ones & ~(twos | fours | eights | sixteens | top))
        unit_vector = max(unit_vector, has_unit * (vector + 1) - 1)
    if any_bit(conflicts):
        return NONE - 1
    if unit_vector == NONE:
        return NONE
    return unit_vector * VECTOR_BITS + first_bit(of_width(columns, target, unit_vector, 1, planes))


@inlined
def of_width(columns: Columns, slot: int, vector: int, wanted: int, planes: int) -> Bits:
    at, found = (slot * columns.vectors + vector) * planes, every_word(-1)
    for plane in range(planes):
        found &= columns.slots[at + plane] ^ every_word((wanted >> plane & 1) - 1)
    return found


@inlined
def _propagate(columns: Columns, source: int, target: int, literal: int, planes: int) -> bool:
    while True:
        take(columns, literal)
        unit, source = _assign(columns, source, target, literal, planes), target
        if unit < 0:
            return unit == NONE
        literal = free_literal(columns, unit)


@kernel
def propagate_into(columns: Columns, source: int, target: int, literal: int) -> bool:
    """Make `target` what `source` is with a literal and its units true. False on a conflict."""
    if columns.planes == FEW_PLANES:
        return _propagate(columns, source, target, literal, FEW_PLANES)
    return _propagate(columns, source, target, literal, MANY_PLANES)


@inlined
def live_bits(columns: Columns, slot: int, vector: int) -> Bits:
    at = (slot * columns.vectors + vector) * columns.planes
    live = columns.slots[at] | columns.slots[at + 1] | columns.slots[at + 2]
    if columns.planes == MANY_PLANES:
        live |= columns.slots[at + 3] | columns.slots[at + 4] | columns.slots[at + 5]
    return live


@inlined
def count_bits(bits: Bits) -> int:
    total = 0
    for word in range(WORDS):
        total += bit_count(word_of(bits, word))
    return total


@inlined
def _degree(columns: Columns, slot: int, variable: int) -> int:
    degree, vectors = 0, columns.vectors
    if not columns.has_lists:
        row = 2 * variable * vectors
        for vector in range(vectors & columns.is_free[variable]):
            either = columns.rows[row + vector] | columns.rows[row + vectors + vector]
            degree += count_bits(either & live_bits(columns, slot, vector))
    elif columns.is_free[variable]:
        for literal in range(2 * variable, 2 * variable + 2):
            for clause in clauses_with(columns, literal):
                degree += any_bit(bit_of(clause) & live_bits(columns, slot, clause // VECTOR_BITS))
    return degree


@kernel
def measure_slot(columns: Columns, store: Store, slot: int) -> float:
    """What `store.measure` would say of this formula, whose variables `is_free` must show."""
    total = 0
    if store.clause_weight:
        return store.clause_weight * live_count(columns, slot) / WEIGHT_UNIT
    spend_densely(store, columns.names.size * columns.vectors // 8)
    for variable in range(columns.names.size):
        degree = _degree(columns, slot, variable)
        for occurrence in range(1, STEADY_DEGREE + 1):
            total += store.weight_step[occurrence] * (occurrence <= degree)
        total += store.weight_step[STEADY_DEGREE] * max(degree - STEADY_DEGREE, 0)
    return total / WEIGHT_UNIT


@kernel
def live_count(columns: Columns, slot: int) -> int:
    total = 0
    for vector in range(columns.vectors):
        total += count_bits(live_bits(columns, slot, vector))
    return total


@inlined
def place_of(literal: int) -> int:
    """Where a literal stands among the bits of `sets`, counted through all blocks."""
    variable = literal >> 1
    return variable + (variable & -BLOCK) + (literal & 1) * BLOCK


@inlined
def list_bits(listed: Vec[I32], size: int, vector: int, bits: Bits) -> int:
    """Write the numbers of these clauses from `size` on, and up to SPARE more. The new size."""
    if not any_bit(bits):
        return size
    for index in range(WORDS):
        word, first = word_of(bits, index), vector * VECTOR_BITS + index * WORD_BITS
        at, size = size, size + bit_count(word)
        # Several at once, needed or not, since a branch for each would be mispredicted.
        while True:
            for offset in range(SPARE):
                listed[at + offset] = first + lowest_bit(word)
                word &= word - 1
            at += SPARE
            if word == 0:
                break
    return size
