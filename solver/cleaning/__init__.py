"""The clean form of a formula: it has no repeated literal, no repeated clause and no tautology.

It has the same models, and a proof that refutes it refutes the submitted formula too.
"""

from functools import cache
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula

from ..native.cache import entry
from ..native.jit import inlined
from ..native.structs import I32, Struct, Vec, struct

# A slot of the table has a clause's number, from 1, in so many low bits. Its hash is above them.
_NUMBER_BITS = 32
_NUMBER_MASK = (1 << _NUMBER_BITS) - 1
# Two odd numbers from Knuth's 64-bit generator, which spread a literal over all bits.
_SPREAD = 6364136223846793005
_SPREAD_AGAIN = 1442695040888963407
# Memory is asked for so many clauses before it is needed, so that the waits overlap.
_AHEAD = 12

# None stands for a formula that is clean already.
_clean_forms = WeakKeyDictionary[Formula, Formula | None]()


@struct
class _Copy(Struct):
    """The clauses that are kept so far, and then the one that is being read."""

    literals: Vec[I32]
    starts: Vec[int]
    # Per variable: the number of the latest clause that had it, with the sign that it had there.
    marks: Vec[I32]
    table: Vec[int]  # of the kept clauses, open-addressed


def cleaned(formula: Formula) -> Formula:
    """Clauses and literals keep their order. The work is done once for each formula."""
    if formula not in _clean_forms:
        _clean_forms[formula] = clean = _without_repeats(formula)
        if clean:
            _clean_forms[clean] = None
    return _clean_forms[formula] or formula


@cache
def prepare() -> None:
    cleaned(Formula.from_clauses([[1]]))


def _without_repeats(formula: Formula) -> Formula | None:
    """None if there is nothing to take out."""
    copy = _Copy()
    try:
        _copy_clauses(copy, formula.literals, formula.starts, len(formula.degrees))
        if (copy.literals.size, copy.starts.size) == (len(formula.literals), len(formula.starts)):
            return None
        copy.table.release()
        return Formula(formula.variables, copy.literals.array().copy(), copy.starts.array().copy())
    finally:
        copy.release()


@inlined
def _mark_of(literal: int, number: int) -> int:
    return number if literal > 0 else -number


@inlined
def _hash_of(literal: int) -> int:
    """A clause's hash is the sum of these, so that the order of its literals does not matter."""
    spread = literal * _SPREAD
    return (spread ^ spread >> 29) * _SPREAD_AGAIN


@inlined
def _prefetch(copy: _Copy, literals: NDArray[np.int32], start: int, end: int) -> None:
    hashed = 0
    for at in range(start, end):
        copy.marks.prefetch(abs(literals[at]))
        hashed += _hash_of(literals[at])
    copy.table.prefetch(hashed >> _NUMBER_BITS & copy.table.size - 1)


@inlined
def _is_the_clause_being_read(copy: _Copy, kept: int, number: int) -> bool:
    """Does this kept clause have the same literals as clause `number`, whose own are marked?"""
    start, end = copy.starts[kept - 1], copy.starts[kept]
    shared = 0
    for literal in copy.literals.span(start, end - start):
        shared += copy.marks[abs(literal)] == _mark_of(literal, number)
    return shared == end - start == copy.literals.size - copy.starts.last()


@inlined
def _keep_if_new(copy: _Copy, number: int, hashed: int) -> None:
    """Enter the clause that was just read in the table, unless it is there."""
    tag, mask = hashed >> _NUMBER_BITS, copy.table.size - 1
    slot = tag & mask
    while copy.table[slot]:
        if copy.table[slot] >> _NUMBER_BITS == tag:
            if _is_the_clause_being_read(copy, copy.table[slot] & _NUMBER_MASK, number):
                return
        slot = (slot + 1) & mask
    copy.table[slot] = tag << _NUMBER_BITS | copy.starts.size
    copy.starts.push(copy.literals.size)


@entry
def _copy_clauses(
    copy: _Copy, literals: NDArray[np.int32], starts: NDArray[np.int64], variables: int
) -> None:
    # The table stays at most two thirds full.
    slots = 2
    while 2 * slots < 3 * len(starts):
        slots *= 2
    copy.table.reset(slots)
    copy.marks.reset(variables)
    copy.literals.reserve(len(literals))
    copy.starts.reserve(len(starts))
    copy.starts.push(0)
    for number in range(1, len(starts)):
        later = min(number + _AHEAD, len(starts) - 1)
        _prefetch(copy, literals, starts[later - 1], starts[later])
        hashed, is_tautology = 0, False
        for at in range(starts[number - 1], starts[number]):
            literal = literals[at]
            mark = _mark_of(literal, number)
            is_tautology |= copy.marks[abs(literal)] == -mark
            if copy.marks[abs(literal)] != mark:
                copy.marks[abs(literal)] = mark
                copy.literals.push(literal)
                hashed += _hash_of(literal)
        if not is_tautology:
            _keep_if_new(copy, number, hashed)
        copy.literals.size = copy.starts.last()
