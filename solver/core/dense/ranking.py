"""Ranking variables in the dense form, by the clauses of the two shortest widths.

The clauses' sets of literals are added up 256 literals at a time, in counters that lie across
several vectors of one bit each. So a clause costs a few instructions, however wide it is.
"""

from ...native.bits import (
    VECTOR_BITS,
    WORD_BITS,
    WORDS,
    Bits,
    add_where,
    any_bit,
    every_word,
    word_of,
)
from ...native.jit import inlined, kernel
from ...native.structs import F32, I32, Struct, Vec, struct
from ..store import NONE, Store, spend_densely
from .columns import (
    BLOCK,
    FEW_PLANES,
    MANY_PLANES,
    SPARE,
    Columns,
    cells_of,
    list_bits,
    of_width,
    place_of,
)

# The shortest clauses count 4 times the next. A third width saves 10% of the nodes, and doubles
# the clauses to read.
_SHORTER = 4.0
# In a 2-clause, a literal also gains this part of what the other one's negation scored.
_PASSED_ON = 0.3
_GROUP = 4
_VARIABLE_BITS = 12
MOST_VARIABLES = 1 << _VARIABLE_BITS


@struct
class Ranking(Struct):
    scores: Vec[F32]  # at `place_of` a literal
    keys: Vec[int]  # per variable: its rank, then its number
    clauses: Vec[I32]
    counts: Vec[I32]  # per literal
    passes_on: bool


@inlined
def _list_width(
    ranking: Ranking, columns: Columns, slot: int, wanted: int, planes: int, size: int
) -> int:
    for vector in range(columns.vectors):
        size = list_bits(
            ranking.clauses, size, vector, of_width(columns, slot, vector, wanted, planes)
        )
    return size


@inlined
def _add_three(a: Bits, b: Bits, c: Bits) -> tuple[Bits, Bits]:
    """The sum and the carry."""
    return a ^ b ^ c, a & b | (a ^ b) & c


@inlined
def _add_plane(scores: Vec[F32], block: int, plane: Bits, amount: float) -> None:
    for word in range(WORDS):
        add_where(scores, block * VECTOR_BITS + word * WORD_BITS, word_of(plane, word), amount)


@kernel
def _add_clauses(ranking: Ranking, columns: Columns, first: int, end: int, weight: float) -> None:
    """Count literals up to 127, which is plenty below the first few levels."""
    listed, sets, scores = ranking.clauses, columns.sets, ranking.scores
    for block in range(scores.size // VECTOR_BITS):
        base = block * columns.starts.size
        ones = twos = fours = eights = sixteens = thirty_twos = more = every_word(0)
        for at in range(first, end, _GROUP):
            ones, left = _add_three(ones, sets[base + listed[at]], sets[base + listed[at + 1]])
            ones, right = _add_three(ones, sets[base + listed[at + 2]], sets[base + listed[at + 3]])
            twos, carry = _add_three(twos, left, right)
            fours, carry = fours ^ carry, fours & carry
            eights, carry = eights ^ carry, eights & carry
            sixteens, carry = sixteens ^ carry, sixteens & carry
            thirty_twos, more = thirty_twos ^ carry, more | thirty_twos & carry
        _add_plane(scores, block, ones, weight)
        _add_plane(scores, block, twos, 2 * weight)
        _add_plane(scores, block, fours, 4 * weight)
        _add_plane(scores, block, eights, 8 * weight)
        if any_bit(sixteens | thirty_twos | more):
            _add_plane(scores, block, sixteens, 16 * weight)
            _add_plane(scores, block, thirty_twos, 32 * weight)
            _add_plane(scores, block, more, 64 * weight)


@kernel
def _add_cells(ranking: Ranking, columns: Columns, first: int, end: int, weight: float) -> None:
    """As `_add_clauses`, for columns that have lists. Its counts overflow in the same way."""
    counts = ranking.counts
    counts.reset(2 * columns.names.size)
    for clause in ranking.clauses.span(first, end - first):
        for literal in cells_of(columns, clause):
            counts[literal] += 1
    for literal in range(counts.size):
        count = min(counts[literal], 64 + counts[literal] % 64)
        ranking.scores[place_of(literal)] += weight * count


@inlined
def _pass_on(ranking: Ranking, columns: Columns, pair: int) -> None:
    """A false literal makes the other true, which shortens the clauses of its negation."""
    first = second = 0
    for literal in cells_of(columns, pair):
        is_free = columns.is_free[literal >> 1] != 0
        first, second = second if is_free else first, literal if is_free else second
    scores = ranking.scores
    scores[place_of(first)] += _PASSED_ON * scores[place_of(second ^ 1)]
    scores[place_of(second)] += _PASSED_ON * scores[place_of(first ^ 1)]


@kernel
def rank_variables(ranking: Ranking, columns: Columns, store: Store, slot: int) -> None:
    scores, variables, no_clause = ranking.scores, columns.names.size, columns.starts.size - 1
    scores.reset((variables + BLOCK - 1) // BLOCK * VECTOR_BITS)
    ranking.keys.resize(variables)
    ranking.clauses.resize(max(ranking.clauses.size, no_clause + _GROUP + SPARE))
    first = pairs = 0
    for wanted in range(2, columns.widest + 1):
        if columns.planes == FEW_PLANES:
            end = _list_width(ranking, columns, slot, wanted, FEW_PLANES, first)
        else:
            end = _list_width(ranking, columns, slot, wanted, MANY_PLANES, first)
        spend_densely(store, (end - first) // 2 + 4 * columns.vectors)
        if end == first:
            continue
        for at in range(end, end + _GROUP):
            ranking.clauses[at] = no_clause
        weight = 1.0 if first else _SHORTER
        if columns.has_lists:
            _add_cells(ranking, columns, first, end, weight)
        else:
            _add_clauses(ranking, columns, first, end, weight)
        if first:
            break
        first, pairs = end, end * (wanted == 2)
    # With more 2-clauses than variables, the scores would feed on each other.
    for pair in ranking.clauses.span(0, pairs * (pairs <= variables and ranking.passes_on)):
        _pass_on(ranking, columns, pair)
    for start in range(0, variables, BLOCK):
        for offset in range(min(BLOCK, variables - start)):
            positive, negative = scores[2 * start + offset], scores[2 * start + BLOCK + offset]
            rank = int(min(64 * positive * negative + positive + negative, 2.0**30))
            ranking.keys[start + offset] = rank << _VARIABLE_BITS | start + offset
    spend_densely(store, 30 + variables // 2)


@kernel
def take_best(ranking: Ranking, columns: Columns) -> int:
    """The likelier literal of the best free variable that has a score and is not taken, or NONE."""
    best = 0
    for variable in range(columns.names.size):
        best = max(best, ranking.keys[variable] & columns.is_free[variable])
    if best < MOST_VARIABLES:
        return NONE
    literal = 2 * (best & (MOST_VARIABLES - 1))
    ranking.keys[literal >> 1] = 0
    return literal + (ranking.scores[place_of(literal + 1)] > ranking.scores[place_of(literal)])
