"""The clause store: the current formula, and the questions that rules ask of it.

Variables count from 0. Literal 2v is variable v and 2v + 1 its negation, so `x ^ 1` negates x
and `x >> 1` is its variable. Occurrence lists hold live clauses only. `edits.py` changes the
formula and `undo.py` takes changes back.
"""

from ...native.jit import inlined, kernel
from ...native.pausing import Pause, pause_if_due
from ...native.structs import I32, Shared, Span, Struct, Vec, struct
from .marks import Marks

NONE = -1

# Measures are summed in whole units of this size, so that rounding errors cannot add up.
WEIGHT_UNIT = 100_000
# From this degree on, each further occurrence of a variable weighs the same.
STEADY_DEGREE = 7


class Halted(Exception):
    """Raised inside a kernel once `Store.halt` is set. The search cannot go on afterwards."""


@struct
class Clause(Struct):
    start: I32  # in `cells`; removed literals stay behind the live ones
    width: I32
    place: I32  # in `live_clauses`
    deleted: bool


@struct
class Occurrences(Struct):
    start: I32  # in `occurrence_clause` and `occurrence_cell`
    count: I32
    capacity: I32


@struct
class Variable(Struct):
    degree: I32
    place: I32  # in `live_variables`, while its degree is positive
    true_literal: I32  # NONE while unassigned
    last_touch: I32  # in `touches`


@struct
class Change(Struct):
    kind: I32
    subject: I32
    detail: I32
    end: I32  # for a change to a clause, where its live cells end afterwards


@struct
class Touch(Struct):
    variable: I32
    previous: I32


@struct
class Store(Struct):
    clauses: Vec[Clause]
    cells: Vec[I32]
    slots: Vec[I32]  # per cell, its position in its literal's occurrence list
    occurrences: Vec[Occurrences]
    occurrence_clause: Vec[I32]
    occurrence_cell: Vec[I32]
    variables: Vec[Variable]
    live_clauses: Vec[I32]
    live_variables: Vec[I32]
    input_clauses: int
    has_empty_clause: bool

    length: int
    weight: int  # the sum of the variables' weights, in WEIGHT_UNIT
    weight_step: Vec[int]  # what a variable's d-th occurrence adds to its weight
    clause_weight: int

    trail: Vec[Change]
    savepoints: Vec[int]
    units: Vec[I32]
    units_done: int
    pures: Vec[I32]
    pures_done: int
    touches: Vec[Touch]
    trail_touched: int
    touched_clauses: Marks
    cursors: Vec[int]  # per rule, how far it has read; restored on backtracking
    extension: Vec[I32]

    draft: Vec[I32]
    draft_marks: Marks
    draft_is_tautology: bool
    draft_repeats: int

    # Roughly, the literals visited. It limits `fast` mode's reductions, so the tree depends on it.
    work: int
    scanned: int  # the part of `work` that read compact lists in order, which is far quicker
    dense_work: int  # the part of `work` that was done in the dense form
    checks: int  # the calls of `check_halt`, which count the loops that add no `work`
    pause: Pause
    halt: Shared


@inlined
def spend_densely(store: Store, steps: int) -> None:
    store.work += steps
    store.dense_work += steps


@inlined
def check_halt(store: Store) -> None:
    """Called in every loop whose length can grow with the formula. It may pause the search."""
    store.checks += 1
    pause_if_due(store.pause, store.work + store.checks)
    if store.halt:
        raise Halted


@inlined
def literals(store: Store, clause: int) -> Span[int]:
    return store.cells.span(store.clauses[clause].start, store.clauses[clause].width)


@inlined
def width(store: Store, clause: int) -> int:
    return store.clauses[clause].width


@inlined
def is_live(store: Store, clause: int) -> bool:
    return not store.clauses[clause].deleted


@inlined
def clauses_with(store: Store, literal: int) -> Span[int]:
    """The live clauses that hold `literal`. Edits to them reorder this list."""
    occurrences = store.occurrences[literal]
    return store.occurrence_clause.span(occurrences.start, occurrences.count)


@inlined
def count(store: Store, literal: int) -> int:
    """In how many live clauses `literal` is."""
    return store.occurrences[literal].count


@inlined
def degree(store: Store, literal: int) -> int:
    """In how many live clauses the variable of `literal` is."""
    return store.variables[literal >> 1].degree


@inlined
def has_counts(store: Store, literal: int, own: int, negated: int) -> bool:
    """Is it an (own, negated)-literal?"""
    return count(store, literal) == own and count(store, literal ^ 1) == negated


@inlined
def is_assigned(store: Store, literal: int) -> bool:
    return store.variables[literal >> 1].true_literal != NONE


@inlined
def is_true(store: Store, literal: int) -> bool:
    return store.variables[literal >> 1].true_literal == literal


@inlined
def partner(store: Store, clause: int, literal: int) -> int:
    """The other literal of a 2-clause."""
    pair = literals(store, clause)
    return pair[0] ^ pair[1] ^ literal


@kernel
def cell_of(store: Store, clause: int, literal: int) -> int:
    """Where a live clause holds `literal`, or NONE. Searches the shorter of the two lists."""
    occurrences, start = store.occurrences[literal], store.clauses[clause].start
    store.work += 2
    if width(store, clause) <= occurrences.count:
        for cell in range(start, start + width(store, clause)):
            if store.cells[cell] == literal:
                return cell
    else:
        for position in range(occurrences.start, occurrences.start + occurrences.count):
            if store.occurrence_clause[position] == clause:
                return store.occurrence_cell[position]
    return NONE


@inlined
def contains(store: Store, clause: int, literal: int) -> bool:
    start, size = store.clauses[clause].start, width(store, clause)
    if size >> 1 != 1:
        return cell_of(store, clause, literal) != NONE
    # Most clauses have two or three literals, and a loop over so few would be mispredicted.
    cells = store.cells
    return (
        (cells[start] == literal)
        | (cells[start + 1] == literal)
        | (cells[start + size - 1] == literal)
    )


@kernel
def clause_with_both(store: Store, first: int, second: int, other_than: int) -> int:
    """A clause that holds both literals, or NONE."""
    if count(store, first) > count(store, second):
        first, second = second, first
    store.work += count(store, first)
    for clause in clauses_with(store, first):
        if contains(store, clause, second) and clause != other_than:
            return clause
    return NONE


@kernel
def count_of_width(store: Store, literal: int, wanted: int) -> int:
    """In how many clauses of the wanted width `literal` is."""
    found = 0
    for clause in clauses_with(store, literal):
        found += width(store, clause) == wanted
    return found


@inlined
def is_decided(store: Store) -> bool:
    return store.has_empty_clause or store.live_clauses.size == 0


@inlined
def measure(store: Store) -> float:
    """The size of the formula by the running algorithm's measure; 0 once it is decided."""
    if store.has_empty_clause:
        return 0.0
    return (store.weight + store.clause_weight * store.live_clauses.size) / WEIGHT_UNIT
