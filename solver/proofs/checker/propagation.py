"""Unit propagation with two watched literals. Clauses that the proof has used already come first.

The trail starts with the fixed literals. Above them, each level begins with an assumed literal.
"""

from ...native.jit import inlined, kernel
from ...native.structs import I32, Struct, Vec, struct
from .clauses import LITERALS, SIZE, USED, Clauses, has_flag

_NOT_FALSE = 1 << 31


@struct
class WatchList(Struct):
    start: I32  # in `watches`, which has a clause and one of its other literals for each entry
    size: I32
    room: I32


@struct
class Variable(Struct):
    reason: I32
    position: I32  # on the trail
    unit_id: I32  # once it is fixed, of the unit clause that says so
    is_used: bool  # that unit clause
    seen: int


@struct
class Propagation(Struct):
    clauses: Clauses
    lists: Vec[WatchList]  # per literal: of the unused clauses, and of the used ones
    watches: Vec[I32]
    is_true: Vec[bool]  # per literal
    variables: Vec[Variable]
    trail: Vec[I32]
    levels: Vec[I32]  # where each starts on the trail
    used_head: int
    unused_head: int
    unused_visited: int  # in the list at `unused_head`


@inlined
def fixed_count(own: Propagation) -> int:
    return own.levels[0] if own.levels.size else own.trail.size


@inlined
def assign(own: Propagation, literal: int, reason: int) -> None:
    own.is_true[literal] = True
    variable = own.variables[literal >> 1]
    variable.reason, variable.position = reason, own.trail.size
    own.trail.push(literal)


@kernel
def shorten_trail(own: Propagation, length: int) -> None:
    while own.trail.size > length:
        own.is_true[own.trail.pop()] = False
    own.used_head = min(own.used_head, length)
    own.unused_head, own.unused_visited = fixed_count(own), 0


@kernel
def drop_levels_from(own: Propagation, position: int) -> None:
    """Undo the level that holds this position of the trail, and those above it."""
    length = own.trail.size
    while own.levels.size and length > position:
        length = own.levels.pop()
    shorten_trail(own, length)


@kernel
def _move_list(own: Propagation, index: int) -> None:
    watching, start = own.lists[index], own.watches.size
    watching.room = max(2 * watching.room, 4)
    own.watches.resize(start + watching.room)
    for offset in range(watching.size):
        own.watches[start + offset] = own.watches[watching.start + offset]
    watching.start = start


@inlined
def _watch(own: Propagation, index: int, clause: int, blocker: int) -> None:
    watching = own.lists[index]
    if watching.size == watching.room:
        _move_list(own, index)
    at = watching.start + watching.size
    own.watches[at], own.watches[at + 1] = clause, blocker
    watching.size += 2


@inlined
def _remove_watch(own: Propagation, watching: WatchList, at: int) -> None:
    watching.size -= 2
    last = watching.start + watching.size
    own.watches[at], own.watches[at + 1] = own.watches[last], own.watches[last + 1]


@inlined
def _rank(own: Propagation, literal: int) -> int:
    return own.variables[literal >> 1].position if own.is_true[literal ^ 1] else _NOT_FALSE


@kernel
def attach(own: Propagation, clause: int) -> None:
    """It watches literals that are not false, or else those that became false last."""
    cells, first = own.clauses.cells, clause + LITERALS
    if cells[clause + SIZE] < 2:
        return
    for watched in range(first, first + 2):
        best, at = watched, watched + 1
        while at < first + cells[clause + SIZE] and own.is_true[cells[best] ^ 1]:
            if _rank(own, cells[at]) > _rank(own, cells[best]):
                best = at
            at += 1
        cells[watched], cells[best] = cells[best], cells[watched]
    is_used = has_flag(own.clauses, clause, USED)
    _watch(own, 2 * cells[first] + is_used, clause, cells[first + 1])
    _watch(own, 2 * cells[first + 1] + is_used, clause, cells[first])
    # The level that made it a unit has been propagated without it.
    if is_used and fixed_count(own) <= _rank(own, cells[first + 1]) < _NOT_FALSE:
        drop_levels_from(own, _rank(own, cells[first + 1]))


@kernel
def detach(own: Propagation, clause: int) -> None:
    cells = own.clauses.cells
    if cells[clause + SIZE] < 2:
        return
    for literal in cells.span(clause + LITERALS, 2):
        watching = own.lists[2 * literal + has_flag(own.clauses, clause, USED)]
        at = watching.start + watching.size - 2
        while own.watches[at] != clause:
            at -= 2
        _remove_watch(own, watching, at)


@kernel
def position_implied_by(own: Propagation, clause: int) -> int:
    """That of the literal whose reason it is, or -1."""
    cells = own.clauses.cells
    for literal in cells.span(clause + LITERALS, min(cells[clause + SIZE], 2)):
        if own.is_true[literal] and own.variables[literal >> 1].reason == clause:
            return own.variables[literal >> 1].position
    return -1


@inlined
def _visit(own: Propagation, false: int, used: int, visited: int) -> int:
    """Returns a falsified clause or 0. Among unused clauses it stops at the first unit."""
    cells, watches, is_true = own.clauses.cells, own.watches, own.is_true
    watching = own.lists[2 * false + used]
    at = watching.start + visited
    while at < watching.start + watching.size:
        if is_true[watches[at + 1]]:
            at += 2
            continue
        clause = watches[at]
        first = clause + LITERALS
        other = cells[first] ^ cells[first + 1] ^ false
        watches[at + 1] = other
        if is_true[other]:
            at += 2
            continue
        spare, end = first + 2, first + cells[clause + SIZE]
        while spare < end and is_true[cells[spare] ^ 1]:
            spare += 1
        if spare < end:
            literal = cells[spare]
            cells[first], cells[first + 1], cells[spare] = other, literal, false
            _watch(own, 2 * literal + used, clause, other)
            _remove_watch(own, watching, at)
            continue
        if is_true[other ^ 1]:
            return clause
        assign(own, other, clause)
        at += 2
        if not used:
            own.unused_visited = at - watching.start
            return 0
    if not used:
        own.unused_head, own.unused_visited = own.unused_head + 1, 0
    return 0


@kernel
def propagate_used(own: Propagation) -> int:
    conflict = 0
    while not conflict and own.used_head < own.trail.size:
        own.used_head += 1
        conflict = _visit(own, own.trail[own.used_head - 1] ^ 1, 1, 0)
    return conflict


@kernel
def propagate(own: Propagation) -> int:
    """Returns a falsified clause, or 0."""
    while True:
        conflict = propagate_used(own)
        if conflict or own.unused_head == own.trail.size:
            return conflict
        conflict = _visit(own, own.trail[own.unused_head] ^ 1, 0, own.unused_visited)
        if conflict:
            return conflict
