"""DRAT, checked forwards: each line must be RUP, or RAT on its first literal.

A literal is 2 * variable + sign. What propagation has fixed stays fixed, as a unit clause that is
never deleted.
"""

import numpy as np
from numpy.typing import NDArray

from ...native.cache import entry
from ...native.jit import inlined, kernel
from ...native.structs import I32, Shared, Span, Struct, Vec, struct

# A clause in `cells`: its size (0 once deleted), the next clause in its bucket and in the list of
# each of its two watched literals, then its literals. Place 0 ends a list.
_SIZE, _IN_BUCKET, _WATCHING, _LITERALS = 0, 1, 2, 4
_BUCKETS, _MOST_VARIABLES = 1 << 18, 1 << 30
_MINUS, _ZERO, _NINE, _D, _SPACE = b"-09d "


@struct
class State(Struct):
    cells: Vec[I32]
    buckets: Vec[I32]
    watchers: Vec[I32]  # per literal
    latest_use: Vec[I32]  # per literal, in `uses`
    uses: Vec[I32]  # pairs: a clause, and the literal's use before it
    is_true: Vec[I32]  # per literal
    in_line: Vec[I32]  # per literal
    trail: Vec[I32]
    propagated: int
    line: Vec[I32]
    lines: int
    number: int  # being read; -1 between numbers
    is_negative: bool
    is_deletion: bool
    is_refuted: bool
    has_failed: bool
    halted: Shared


@inlined
def _assign(state: State, literal: int) -> None:
    state.is_true[literal] = 1
    state.trail.push(literal)


@inlined
def _literals_of(state: State, clause: int) -> Span[int]:
    return state.cells.span(clause + _LITERALS, state.cells[clause + _SIZE])


@inlined
def _watch(state: State, clause: int, side: int) -> None:
    literal = state.cells[clause + _LITERALS + side]
    state.cells[clause + _WATCHING + side] = state.watchers[literal]
    state.watchers[literal] = clause


@inlined
def _watch_another(state: State, clause: int, side: int) -> bool:
    cells, first = state.cells, clause + _LITERALS
    for at in range(first + 2, first + cells[clause + _SIZE]):
        if not state.is_true[cells[at] ^ 1]:
            cells[at], cells[first + side] = cells[first + side], cells[at]
            _watch(state, clause, side)
            return True
    return False


@kernel
def _propagates_to_conflict(state: State) -> bool:
    cells = state.cells
    while state.propagated < state.trail.size:
        false = state.trail[state.propagated] ^ 1
        state.propagated += 1
        link, clause = 0, state.watchers[false]
        while clause:
            side = 1 if cells[clause + _LITERALS] != false else 0
            other, later = cells[clause + _LITERALS + 1 - side], cells[clause + _WATCHING + side]
            is_open = not state.is_true[other]
            if cells[clause + _SIZE] == 0 or (is_open and _watch_another(state, clause, side)):
                if link:
                    cells[link] = later
                else:
                    state.watchers[false] = later
            else:
                if state.is_true[other ^ 1]:
                    return True
                if is_open:
                    _assign(state, other)
                link = clause + _WATCHING + side
            clause = later
    return False


@kernel
def _undo(state: State, length: int) -> None:
    while state.trail.size > length:
        state.is_true[state.trail.pop()] = 0
    state.propagated = length


@kernel
def _denial_conflicts(state: State, literals: Span[int], spared: int) -> bool:
    for literal in literals:
        if literal != spared and not state.is_true[literal ^ 1]:
            if state.is_true[literal]:
                return True
            _assign(state, literal ^ 1)
    return _propagates_to_conflict(state)


@kernel
def _all_resolvents_follow(state: State, opposite: int) -> bool:
    """With the line denied already."""
    denied, use, link = state.trail.size, state.latest_use[opposite], 0
    while use:
        clause, earlier = state.uses[use], state.uses[use + 1]
        if state.cells[clause + _SIZE]:
            follows = _denial_conflicts(state, _literals_of(state, clause), opposite)
            _undo(state, denied)
            if not follows:
                return False
            link = use + 1
        elif link:
            state.uses[link] = earlier
        else:
            state.latest_use[opposite] = earlier
        use = earlier
    return True


@kernel
def _line_follows(state: State) -> bool:
    line, fixed = state.line, state.trail.size
    has_pivot = line.size > 0 and not state.is_true[line[0] ^ 1]
    follows = _denial_conflicts(state, line.span(0, line.size), -1)
    if has_pivot and not follows:
        follows = _all_resolvents_follow(state, line[0] ^ 1)
    _undo(state, fixed)
    return follows


@kernel
def _bucket_of_line(state: State) -> int:
    mixed = 0
    for literal in state.line:
        spread = literal * 6364136223846793005
        mixed += (spread ^ spread >> 29) * 1442695040888963407
    return mixed >> 40 & _BUCKETS - 1


@kernel
def _add_line(state: State) -> None:
    cells, clause, bucket = state.cells, state.cells.size, _bucket_of_line(state)
    cells.resize(clause + _LITERALS)
    cells[clause + _SIZE], cells[clause + _IN_BUCKET] = state.line.size, state.buckets[bucket]
    state.buckets[bucket], first, possible = clause, clause + _LITERALS, 0
    for literal in state.line:
        cells.push(literal)
        if not state.is_true[literal ^ 1]:
            cells[cells.size - 1] = cells[first + possible]
            cells[first + possible] = literal
            possible += 1
        state.uses.push(clause)
        state.uses.push(state.latest_use[literal])
        state.latest_use[literal] = state.uses.size - 2
    if possible > 1:
        _watch(state, clause, 0)
        _watch(state, clause, 1)
    elif possible == 0:
        state.is_refuted = True
    elif not state.is_true[cells[first]]:
        _assign(state, cells[first])
        state.is_refuted = _propagates_to_conflict(state)


@kernel
def _delete_line(state: State) -> None:
    cells, bucket = state.cells, _bucket_of_line(state)
    before, clause = 0, state.buckets[bucket]
    while clause:
        shared = 0
        for literal in _literals_of(state, clause):
            shared += state.in_line[literal]
        if shared == state.line.size == cells[clause + _SIZE]:
            cells[clause + _SIZE] = 0
            if before:
                cells[before + _IN_BUCKET] = cells[clause + _IN_BUCKET]
            else:
                state.buckets[bucket] = cells[clause + _IN_BUCKET]
            return
        before, clause = clause, cells[clause + _IN_BUCKET]


@inlined
def _extend_line(state: State, literal: int) -> None:
    if not state.in_line[literal]:
        state.in_line[literal] = 1
        state.line.push(literal)


@kernel
def _clear_line(state: State) -> None:
    while state.line.size:
        state.in_line[state.line.pop()] = 0


@kernel
def _end_line(state: State) -> None:
    state.lines += 1
    if state.is_deletion:
        _delete_line(state)
    elif _line_follows(state):
        _add_line(state)
    else:
        state.has_failed = True
    state.is_deletion = False
    _clear_line(state)


@inlined
def _make_room(state: State, names: int) -> None:
    """A line may introduce a variable."""
    if state.is_true.size < 2 * names:
        state.watchers.resize(2 * names)
        state.latest_use.resize(2 * names)
        state.is_true.resize(2 * names)
        state.in_line.resize(2 * names)


@entry
def load(state: State, literals: NDArray[np.int32], starts: NDArray[np.int64], names: int) -> None:
    """Every variable is below `names`."""
    _make_room(state, names)
    state.buckets.reset(_BUCKETS)
    state.cells.reset(1)
    state.uses.reset(2)
    state.number = -1
    for clause in range(len(starts) - 1):
        if state.is_refuted or state.halted:
            return
        for at in range(starts[clause], starts[clause + 1]):
            _extend_line(state, 2 * abs(literals[at]) + (literals[at] < 0))
        _add_line(state)
        _clear_line(state)


@entry
def read(state: State, text: NDArray[np.uint8]) -> None:
    """A piece of the proof, which may end anywhere."""
    for byte in text:
        if state.is_refuted or state.has_failed or state.halted:
            return
        if _ZERO <= byte <= _NINE:
            state.number = 10 * max(state.number, 0) + byte - _ZERO
            state.has_failed = state.number >= _MOST_VARIABLES
        elif byte == _MINUS:
            state.is_negative = True
        elif byte == _D:
            state.is_deletion = True
        elif byte > _SPACE:
            state.has_failed = True
        elif state.number >= 0:
            if state.number:
                _make_room(state, state.number + 1)
                _extend_line(state, 2 * state.number + state.is_negative)
            else:
                _end_line(state)
            state.number, state.is_negative = -1, False
