"""The notes from which `solver/tracing/` makes a trace. Unless they are wanted, none is taken.

A *mark* begins something that the search does. The edits that follow it are read off the store's
trail at the next mark, so the store itself knows nothing of this, and no work is counted for it.
"""

from ...native.jit import inlined, kernel
from ...native.structs import I32, Span, Struct, Vec, struct
from ..store import NONE, Store, edits
from .counters import IN_TRIAL, Counters

# Marks. ENTER: depth, place. RULE: rule, two literals for its wording. UNCOUNTED: one of the
# reasons below. BRANCH: step. LEAF: satisfied, any step that left no child. CALL. PAUSE: no more.
ENTER, RULE, UNCOUNTED, BRANCH, LEAF, CALL, PAUSE = range(7)
# Edits. ADDED, DELETED: clause. SHORTENED: clause, literal. ASSIGNED: literal. IMPLIED: a literal
# made true outside the store. SAVED: the size of the extension stack.
ADDED, DELETED, SHORTENED, ASSIGNED, IMPLIED, SAVED = range(7, 13)
# Details. LITERAL belongs to the note before it. CHILD: outcome, in debt. CLEANED: rule. NAMED: the
# rule that an UNCOUNTED mark turned out to be. LINK: chain type. REPAIR: its extension record.
LITERAL, CHILD, CLEANED, NAMED, LINK, REPAIR = range(13, 19)

# Why the formula changes although no rule is counted.
ATTEMPT, CLOSURE, SUB_MODEL, CENTRE = range(4)


@struct
class Note(Struct):
    kind: I32
    subject: I32
    first: I32
    second: I32


@struct
class Notes(Struct):
    wanted: bool
    room: int  # past this many, `wanted` goes off at the next mark
    read: int  # how much of the trail has been noted
    taken: Vec[Note]
    tried: Vec[Note]  # in measured children, to be taken over if they are entered as they stand
    numbers: Vec[float]  # per branching its size, and each child's drop and share
    in_trial: bool


@kernel
def note(notes: Notes, kind: int, subject: int, first: int, second: int) -> None:
    added = notes.tried.add() if notes.in_trial else notes.taken.add()
    added.kind, added.subject, added.first, added.second = kind, subject, first, second


@kernel
def note_literals(notes: Notes, literals: Span[int]) -> None:
    for literal in literals:
        note(notes, LITERAL, literal, 0, 0)


@inlined
def is_noting(notes: Notes, counters: Counters) -> bool:
    """Like `count_rule`: not while paused, unless for measuring a child."""
    return notes.wanted and (counters.paused == 0 or counters.paused == IN_TRIAL)


@kernel
def note_edits(notes: Notes, store: Store) -> None:
    """After an undo the trail is shorter than was read, and this only catches up."""
    for at in range(notes.read, store.trail.size):
        change = store.trail[at]
        if change.kind == edits.ADDED:
            # A clause keeps its cells, in some order, however it is shortened later.
            start = store.clauses[change.subject].start
            note(notes, ADDED, change.subject, 0, 0)
            note_literals(notes, store.cells.span(start, change.end - start))
        elif change.kind == edits.DELETED:
            note(notes, DELETED, change.subject, 0, 0)
        elif change.kind == edits.SHORTENED:
            note(notes, SHORTENED, change.subject, store.cells[change.end], 0)
        elif change.kind == edits.ASSIGNED:
            note(notes, ASSIGNED, change.subject, 0, 0)
    if notes.read < store.trail.size:
        note(notes, SAVED, store.extension.size, 0, 0)
    notes.read = store.trail.size


@kernel
def mark(notes: Notes, store: Store, kind: int, subject: int, first: int, second: int) -> None:
    note_edits(notes, store)
    if notes.taken.size >= notes.room and not notes.in_trial:
        kind, notes.wanted = PAUSE, False
    note(notes, kind, subject, first, second)


@kernel
def take_over(notes: Notes, first: int, count: int) -> None:
    for tried in notes.tried.span(first, count):
        note(notes, tried.kind, tried.subject, tried.first, tried.second)


@kernel
def note_repairs(notes: Notes, store: Store) -> None:
    """The values that `build_model` has left in each record of the extension stack."""
    end = store.extension.size
    while end:
        count = store.extension[end - 1]
        chosen = end - 2 - count
        end = chosen - 2 * store.extension[end - 2]
        note(notes, REPAIR, end, NONE, NONE)
        note_literals(notes, store.extension.span(chosen, count))
