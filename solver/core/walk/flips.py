"""Balint and Schöning's probSAT: flip a variable of a random falsified clause, the likelier the
fewer clauses that breaks. It is seeded and resumable."""

import numpy as np
from numpy.typing import NDArray

from ...native.cache import entry
from ...native.jit import inlined, kernel
from ...native.pausing import Pause, pause_if_due
from ...native.structs import F32, I32, Shared, Span, Struct, Vec, struct
from ..store import Halted

MOST_BREAKS = 63
# A clause's state: the sum of its true literals' variables, whether it is listed, and their count.
# The sum is shifted by so many bits, and the other two are masks.
_SUM = 32
_LISTED = 1 << 31
_COUNT = (1 << 31) - 1
# Loading asks for memory so many literals before it needs it, so that the waits overlap.
_AHEAD = 24
# With more variables each flip waits for main memory, so a start that saves flips pays.
_MANY_VARIABLES = 100_000


@struct
class Walk(Struct):
    cells: Vec[I32]
    starts: Vec[I32]  # per clause, in `cells`
    occurrences: Vec[I32]
    first_occurrence: Vec[I32]  # per literal
    model: Vec[I32]  # per variable, its true literal
    states: Vec[int]
    breaks: Vec[I32]  # per variable, the clauses in which it alone is true; a power of two long
    falsified: Vec[I32]  # a clause stays listed until it is drawn and found satisfied
    listed: int
    odds: Vec[F32]  # by the number of clauses that a flip breaks
    sums: Vec[F32]
    random: int
    flips: int
    work: int
    pause: Pause
    halt: Shared


@inlined
def _spend_on_loading(walk: Walk, literals: int) -> None:
    walk.work += 2 + literals
    pause_if_due(walk.pause, walk.work)
    if walk.halt:
        raise Halted


@inlined
def _random_bits(walk: Walk) -> int:
    """The top 31 bits of Knuth's 64-bit linear congruential generator."""
    walk.random = walk.random * 6364136223846793005 + 1442695040888963407
    return walk.random >> 33 & _COUNT


@inlined
def agrees(walk: Walk, literal: int) -> bool:
    return walk.model[literal >> 1] == literal


@inlined
def _cells_of(walk: Walk, clause: int) -> Span[int]:
    return walk.cells.span(walk.starts[clause], walk.starts[clause + 1] - walk.starts[clause])


@inlined
def _clauses_with(walk: Walk, literal: int) -> Span[int]:
    first = walk.first_occurrence[literal]
    return walk.occurrences.span(first, walk.first_occurrence[literal + 1] - first)


@kernel
def _copy_clauses(walk: Walk, own: NDArray[np.int32], starts: NDArray[np.int64]) -> None:
    walk.cells.reserve(len(own))
    walk.starts.reserve(len(starts))
    walk.starts.push(0)
    for clause in range(len(starts) - 1):
        _spend_on_loading(walk, starts[clause + 1] - starts[clause])
        for at in range(starts[clause], starts[clause + 1]):
            walk.cells.push(own[at])
        walk.sums.resize(max(walk.sums.size, walk.cells.size - walk.starts.last()))
        walk.starts.push(walk.cells.size)


@kernel
def _list_occurrences(walk: Walk) -> None:
    first = walk.first_occurrence
    for at in range(walk.cells.size):
        first.prefetch(walk.cells[min(at + _AHEAD, walk.cells.size - 1)])
        first[walk.cells[at]] += 1
    for literal in range(1, first.size):
        first[literal] += first[literal - 1]
    walk.occurrences.resize(walk.cells.size)
    for clause in range(walk.starts.size - 2, -1, -1):
        _spend_on_loading(walk, len(_cells_of(walk, clause)))
        for at in range(walk.starts[clause], walk.starts[clause + 1]):
            first.prefetch(walk.cells[max(at - 2 * _AHEAD, 0)])
            walk.occurrences.prefetch(first[walk.cells[max(at - _AHEAD, 0)]] - 1)
            literal = walk.cells[at]
            first[literal] -= 1
            walk.occurrences[first[literal]] = clause


@inlined
def _first_literal(walk: Walk, variable: int, goes_by_majority: bool) -> int:
    """The variable's true literal at the start: a random one, or the one in more clauses."""
    positive = 2 * variable
    lead = len(_clauses_with(walk, positive)) - len(_clauses_with(walk, positive + 1))
    if goes_by_majority and lead:
        return positive + (lead < 0)
    return positive + (_random_bits(walk) >> 30)


@entry
def start(
    walk: Walk,
    own: NDArray[np.int32],
    starts: NDArray[np.int64],
    variables: int,
    odds: NDArray[np.float64],
) -> None:
    """Load clean clauses, none of them empty, whose literals are numbered as in the store."""
    for chance in odds:
        walk.odds.push(chance)
    walk.first_occurrence.reset(2 * variables + 1)
    _copy_clauses(walk, own, starts)
    _list_occurrences(walk)
    for variable in range(variables):
        walk.model.push(_first_literal(walk, variable, variables > _MANY_VARIABLES))
    walk.breaks.reset(1)
    while walk.breaks.size < variables:
        walk.breaks.resize(2 * walk.breaks.size)
    walk.falsified.resize(walk.starts.size)
    walk.states.reserve(walk.starts.size)
    for clause in range(walk.starts.size - 1):
        _spend_on_loading(walk, len(_cells_of(walk, clause)))
        state = 0
        for at in range(walk.starts[clause], walk.starts[clause + 1]):
            later_variable = walk.cells[min(at + _AHEAD, walk.cells.size - 1)] >> 1
            walk.model.prefetch(later_variable)
            walk.breaks.prefetch(later_variable)
            literal = walk.cells[at]
            state += agrees(walk, literal) * ((literal >> 1 << _SUM) + 1)
        walk.breaks[state >> _SUM & (walk.breaks.size - 1)] += state & _COUNT == 1
        walk.falsified[walk.listed] = clause
        walk.listed += state == 0
        walk.states.push(state or _LISTED)


@inlined
def _choose(walk: Walk, clause: int) -> int:
    cells, total = _cells_of(walk, clause), 0.0
    for index in range(len(cells)):
        total += walk.odds[min(walk.breaks[cells[index] >> 1], MOST_BREAKS)]
        walk.sums[index] = total
    drawn, chosen = _random_bits(walk) * (total / (1 << 31)), 0
    for index in range(len(cells) - 1):
        chosen += walk.sums[index] < drawn
    return cells[chosen]


@inlined
def _make_true(walk: Walk, literal: int) -> None:
    """With no branch on a clause's count, which no processor could predict."""
    states, breaks, mask = walk.states, walk.breaks, walk.breaks.size - 1
    step, made, listed = (literal >> 1 << _SUM) + 1, 0, walk.listed
    for clause in _clauses_with(walk, literal):
        state = states[clause]
        breaks[state >> _SUM & mask] -= state & _COUNT == 1
        made += state & _COUNT == 0
        states[clause] = state + step
    for clause in _clauses_with(walk, literal ^ 1):
        state = states[clause] - step
        breaks[state >> _SUM & mask] += state & _COUNT == 1
        walk.falsified[listed] = clause
        listed += state == 0
        states[clause] = state | (state == 0) * _LISTED
    walk.model[literal >> 1], breaks[literal >> 1], walk.listed = literal, made, listed
    walk.work += (
        16 + (len(_clauses_with(walk, literal)) + len(_clauses_with(walk, literal ^ 1))) // 2
    )


@entry
def walk_on(walk: Walk, work_limit: int) -> bool:
    """Flip until the work is spent. True once `model` satisfies every clause."""
    while walk.listed and walk.work < work_limit:
        place = _random_bits(walk) * walk.listed >> 31
        clause = walk.falsified[place]
        if walk.states[clause] & _COUNT:
            walk.states[clause] ^= _LISTED
            walk.listed -= 1
            walk.falsified[place] = walk.falsified[walk.listed]
        else:
            _make_true(walk, _choose(walk, clause))
            walk.flips += 1
    return walk.listed == 0
