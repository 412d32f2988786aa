"""The ball search, which is the paper's derandomized local search (DLS): every ball
of a product of covering codes.

The first levels of the tree choose one codeword per block, so the product is never stored. Below
them a ball is searched. Fixing a variable assigns it in the store; `centre` values the rest.
The paper only cites searchball-fast, and this is our reconstruction of it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..core.search import (
    Search,
    also_decide,
    branch_unmeasured,
    enter_next,
    entered_child,
    entered_tag,
    finish_leaf,
    mark_uncounted,
    propose,
    propose_undecided,
    proposed,
)
from ..core.search.notes import CENTRE
from ..core.store import NONE, check_halt, literals, width
from ..core.store.edits import assign
from ..core.store.marks import Marks, clear_marks, is_marked, mark
from ..native.bits import bit_count
from ..native.cache import entry
from ..native.jit import inlined, kernel
from ..native.structs import I32, Struct, Vec, struct
from .codes import BALL_CLAUSES, BALL_MISSES
from .keys import BALL_CODE, BALL_STEP, BALL_SUBSETS, CODEWORD

# Cursors of the store, used as values that backtracking restores.
_RADIUS, _PLAIN, _FLIPS, _DISJOINT, CURSORS = range(5)
_PROGRESS = BALL_CLAUSES - 2 * BALL_MISSES


@struct
class BlockCode(Struct):
    first_literal: I32
    size: I32
    first_word: I32  # in `codewords`, where a centre and its radius alternate
    word_count: I32


@struct
class State(Struct):
    search: Search
    blocks: Vec[BlockCode]
    block_literals: Vec[I32]
    codewords: Vec[I32]
    ball_code: Vec[I32]  # empty unless searchball-fast is used
    log_constant: float
    log_growth: float
    centre: Vec[I32]  # per variable, its true literal
    flips: Vec[I32]
    disjoint: Vec[I32]  # the literals of G, for each node on the path that has one
    taken: Marks
    balls: int
    ball_start: int
    ball_log_limit: float


@inlined
def _is_falsified(state: State, clause: int) -> bool:
    for literal in literals(state.search.store, clause):
        if state.centre[literal >> 1] == literal:
            return False
    return True


@kernel
def _shortest_falsified(state: State) -> int:
    store, shortest = state.search.store, NONE
    store.work += store.length
    for clause in store.live_clauses:
        if shortest == NONE or width(store, clause) < width(store, shortest):
            if _is_falsified(state, clause):
                shortest = clause
    return shortest


@kernel
def _propose_plain(state: State, clause: int) -> None:
    """Flip and fix each literal in turn."""
    for literal in literals(state.search.store, clause):
        propose(state.search, literal, 1)


@kernel
def _fix_earlier_flips(search: Search) -> None:
    """What earlier children flipped stays as it is. Listing it in each would take width^2 room."""
    frame = search.frames.last()
    for sibling in search.children.span(frame.first_child, frame.entered - 1):
        check_halt(search.store)
        assign(search.store, search.decisions[sibling.first] ^ 1)


@kernel
def _collect_disjoint(state: State) -> int:
    """Push G, a maximal set of disjoint falsified 3-clauses, and return its size."""
    store, size = state.search.store, 0
    clear_marks(state.taken, store.variables.size)
    for clause in store.live_clauses:
        joins = width(store, clause) == 3 and _is_falsified(state, clause)
        for literal in literals(store, clause):
            joins &= not is_marked(state.taken, literal >> 1)
        if joins:
            size += 1
            for literal in literals(store, clause):
                mark(state.taken, literal >> 1)
                if size <= BALL_CLAUSES:
                    state.disjoint.push(literal)
    store.cursors[_DISJOINT] = state.disjoint.size
    return size


@kernel
def _propose_subsets(state: State, size: int) -> None:
    """Every way to flip a non-empty subset of each clause of G, with all of G then fixed."""
    search, first = state.search, state.disjoint.size - 3 * size
    for subset in range(1 << (3 * size)):
        allowed = bit_count(subset) <= search.store.cursors[_RADIUS]
        for clause in range(size):
            allowed &= (subset >> (3 * clause)) & 7 != 0
        if allowed:
            propose_undecided(search, bit_count(subset))
            for bit in range(3 * size):
                also_decide(search, state.disjoint[first + bit] ^ (~subset >> bit & 1))


@kernel
def _propose_in_ball(state: State, falsified: int) -> int:
    """Propose the children of a node whose centre is no model; none if the ball is exhausted."""
    search, cursors = state.search, state.search.store.cursors
    size = 0 if cursors[_PLAIN] else _collect_disjoint(state)
    if cursors[_RADIUS] < max(size, 1):
        return NONE
    if size >= BALL_CLAUSES:
        for word in range(state.ball_code.size // BALL_CLAUSES):
            propose_undecided(search, word)
        return BALL_CODE
    cursors[_PLAIN] = 1
    if size:
        _propose_subsets(state, size)
        return BALL_SUBSETS
    _propose_plain(state, falsified)
    return BALL_STEP


@kernel
def _follow_tag(state: State) -> None:
    """Move the centre and the radius as the child just entered asks."""
    cursors, depth = state.search.store.cursors, state.search.frames.size
    tag = entered_tag(state.search)
    if depth <= state.blocks.size:
        block = state.blocks[depth - 1]
        word = state.codewords[block.first_word + 2 * tag]
        cursors[_RADIUS] += state.codewords[block.first_word + 2 * tag + 1]
        for bit in range(block.size):
            literal = state.block_literals[block.first_literal + bit]
            state.centre[literal >> 1] = literal ^ (~word >> bit & 1)
    elif cursors[_PLAIN]:
        cursors[_RADIUS] -= tag
        if entered_child(state.search).count == 1:
            _fix_earlier_flips(state.search)
    else:
        # Up to BALL_MISSES of these flips may be wrong, so nothing is fixed.
        cursors[_RADIUS] -= _PROGRESS
        for clause in range(BALL_CLAUSES):
            choice = state.ball_code[BALL_CLAUSES * tag + clause]
            literal = state.disjoint[state.disjoint.size - 3 * (BALL_CLAUSES - clause) + choice]
            state.centre[literal >> 1] ^= 1
            state.flips.push(literal >> 1)
        cursors[_FLIPS] = state.flips.size


@kernel
def _audit_ball(state: State) -> None:
    """A ball of radius r takes at most (r + 2) * constant * growth^r nodes."""
    counters, radius = state.search.counters, state.search.store.cursors[_RADIUS]
    if state.search.frames.size == state.blocks.size:
        state.balls += 1
        state.ball_start = counters.nodes
        state.ball_log_limit = math.log(radius + 2) + state.log_constant + radius * state.log_growth
    counters.violations += math.log(counters.nodes - state.ball_start + 1) > state.ball_log_limit


@kernel
def _expand(state: State) -> None:
    search, store = state.search, state.search.store
    while state.flips.size > store.cursors[_FLIPS]:
        state.centre[state.flips.pop()] ^= 1
    state.disjoint.size = store.cursors[_DISJOINT]
    if search.frames.size:
        _follow_tag(state)
    else:
        state.centre.reset(store.variables.size)
        store.cursors[_PLAIN] = state.ball_code.size == 0
    if search.frames.size < state.blocks.size:
        for word in range(state.blocks[search.frames.size].word_count):
            propose_undecided(search, word)
        store.work += 8
        branch_unmeasured(search, CODEWORD)
        return
    _audit_ball(state)
    falsified = _shortest_falsified(state)
    if falsified == NONE:
        mark_uncounted(search, CENTRE)
        while store.live_variables.size:
            assign(store, state.centre[store.live_variables.last()])
        finish_leaf(search, True)
        return
    step = _propose_in_ball(state, falsified)
    if len(proposed(search)):
        search.counters.audited += 1
        branch_unmeasured(search, step)
    else:
        finish_leaf(search, False)


@entry
def run(state: State) -> None:
    while enter_next(state.search):
        _expand(state)


@entry
def add_block(state: State, block: NDArray[np.int64], code: NDArray[np.int64]) -> None:
    record = state.blocks.add()
    record.first_literal, record.size = state.block_literals.size, len(block)
    record.first_word, record.word_count = state.codewords.size, len(code) // 2
    for literal in block:
        state.block_literals.push(literal)
    for number in code:
        state.codewords.push(number)


@entry
def set_ball_code(state: State, letters: NDArray[np.int64]) -> None:
    for letter in letters:
        state.ball_code.push(letter)
