"""The checker's clauses. A literal is 2 * variable + sign, with variables numbered as they come."""

from ...native.jit import inlined, kernel
from ...native.structs import I32, Span, Struct, Vec, struct

# A clause is its offset in `cells`, where these fields precede its literals. Offset 0 is no clause.
SIZE, FLAGS, ID, _NEXT_IN_BUCKET, LITERALS = range(5)
ACTIVE, USED = 1, 2


@struct
class Clauses(Struct):
    cells: Vec[I32]
    buckets: Vec[I32]  # a hash table of those that are not deleted
    stored: int
    draft: Vec[I32]  # the clause to store or to find
    in_draft: Vec[int]  # per literal, the `stamp` of the latest draft with it
    stamp: int
    occurrences: Vec[I32]  # listed at the first line that needs them
    first_occurrence: Vec[I32]  # per literal


@inlined
def literals_of(clauses: Clauses, clause: int) -> Span[int]:
    return clauses.cells.span(clause + LITERALS, clauses.cells[clause + SIZE])


@inlined
def after(clauses: Clauses, clause: int) -> int:
    return clause + LITERALS + clauses.cells[clause + SIZE]


@inlined
def has_flag(clauses: Clauses, clause: int, flag: int) -> bool:
    return clauses.cells[clause + FLAGS] & flag != 0


@inlined
def begin_draft(clauses: Clauses) -> None:
    clauses.draft.size = 0
    clauses.stamp += 1


@inlined
def extend_draft(clauses: Clauses, literal: int) -> None:
    if clauses.in_draft[literal] != clauses.stamp:
        clauses.in_draft[literal] = clauses.stamp
        clauses.draft.push(literal)


@inlined
def draft_is_tautology(clauses: Clauses) -> bool:
    for literal in clauses.draft:
        if clauses.in_draft[literal ^ 1] == clauses.stamp:
            return True
    return False


@kernel
def _bucket_of(clauses: Clauses, literals: Span[int]) -> int:
    mixed = 0
    for literal in literals:
        spread = (literal + 1) * 6364136223846793005
        mixed += (spread ^ spread >> 29) * 1442695040888963407
    return mixed >> 32 & clauses.buckets.size - 1


@kernel
def _file(clauses: Clauses, clause: int) -> None:
    bucket = _bucket_of(clauses, literals_of(clauses, clause))
    clauses.cells[clause + _NEXT_IN_BUCKET] = clauses.buckets[bucket]
    clauses.buckets[bucket] = clause


@kernel
def store_draft(clauses: Clauses, clause_id: int) -> int:
    cells, clause = clauses.cells, 1
    clauses.stored += 1
    if clauses.stored > clauses.buckets.size:
        clauses.buckets.reset(4 * clauses.buckets.size)
        while clause < cells.size:
            if has_flag(clauses, clause, ACTIVE):
                _file(clauses, clause)
            clause = after(clauses, clause)
    clause = cells.size
    cells.resize(clause + LITERALS)
    cells[clause + SIZE], cells[clause + ID] = clauses.draft.size, clause_id
    cells[clause + FLAGS] = ACTIVE
    for literal in clauses.draft:
        cells.push(literal)
    _file(clauses, clause)
    return clause


@kernel
def find_draft(clauses: Clauses) -> int:
    """An active clause with just the draft's literals, or 0."""
    clause = clauses.buckets[_bucket_of(clauses, clauses.draft.span(0, clauses.draft.size))]
    while clause:
        if clauses.cells[clause + SIZE] == clauses.draft.size:
            shared = 0
            for literal in literals_of(clauses, clause):
                shared += clauses.in_draft[literal] == clauses.stamp
            if shared == clauses.draft.size and has_flag(clauses, clause, ACTIVE):
                break
        clause = clauses.cells[clause + _NEXT_IN_BUCKET]
    return clause


@kernel
def unfile(clauses: Clauses, clause: int) -> None:
    cells, bucket = clauses.cells, _bucket_of(clauses, literals_of(clauses, clause))
    before = clauses.buckets[bucket]
    if before == clause:
        clauses.buckets[bucket] = cells[clause + _NEXT_IN_BUCKET]
        return
    while cells[before + _NEXT_IN_BUCKET] != clause:
        before = cells[before + _NEXT_IN_BUCKET]
    cells[before + _NEXT_IN_BUCKET] = cells[clause + _NEXT_IN_BUCKET]


@kernel
def _list_occurrences(clauses: Clauses) -> None:
    first, clause = clauses.first_occurrence, 1
    first.reset(clauses.in_draft.size + 2)
    while clause < clauses.cells.size:
        for literal in literals_of(clauses, clause):
            first[literal + 2] += 1
        clause = after(clauses, clause)
    for literal in range(1, first.size):
        first[literal] += first[literal - 1]
    clauses.occurrences.resize(first.last())
    clause = 1
    while clause < clauses.cells.size:
        for literal in literals_of(clauses, clause):
            clauses.occurrences[first[literal + 1]] = clause
            first[literal + 1] += 1
        clause = after(clauses, clause)


@kernel
def clauses_with(clauses: Clauses, literal: int) -> Span[int]:
    """Active or not, in the order of their ids. The whole proof must have been read."""
    if not clauses.first_occurrence.size:
        _list_occurrences(clauses)
    first = clauses.first_occurrence[literal]
    return clauses.occurrences.span(first, clauses.first_occurrence[literal + 1] - first)
