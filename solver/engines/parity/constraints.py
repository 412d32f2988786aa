"""Recovering parity (XOR) constraints from clauses, in whatever order and form they are written."""

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula

# A constraint on k variables takes 2^(k-1) clauses, so encoders cut longer ones.
WIDEST = 10
# Times 2^32, which spreads consecutive numbers evenly.
_GOLDEN_RATIO = np.uint32(2_654_435_769)
# The clauses that one step reads. It may not be paused.
_CLAUSES_AT_ONCE = 8192
# With so many hash slots for each clause, few unrelated clauses share one.
_SLOTS_PER_CLAUSE = 4
# The work of hashing a literal, and of sorting one.
_WORK_PER_HASHED = 5
_WORK_PER_SORTED = 35
# The work of listing one variable of a constraint.
_WORK_PER_LISTED = 140
# The work of a step's calls into NumPy, however little they read.
_WORK_PER_CALL = 20_000

Constraint = tuple[list[int], int]  # variables, and how many of them are true, modulo 2


def constraints_in(formula: Formula) -> Generator[int, None, list[Constraint]]:
    """Yields the work of each step. Only clauses with the same variables are compared."""
    groups = yield from _candidate_groups(formula)
    constraints: list[Constraint] = []
    for clauses in groups:
        widths = formula.starts[clauses + 1] - formula.starts[clauses]
        for width in np.unique(widths[widths > 0]).tolist():
            of_this_width = clauses[widths == width]
            found = list(constraints_of_width(formula, width, of_this_width))
            constraints += found
            work_per_column = _WORK_PER_SORTED * len(of_this_width) + _WORK_PER_LISTED * len(found)
            yield _WORK_PER_CALL + width * work_per_column
    return constraints


def _candidate_groups(formula: Formula) -> Generator[int, None, list[NDArray[np.int64]]]:
    """The clauses that may be part of a constraint, in groups that each take about one step.

    Clauses on the same variables hash to the same slot, and so come in the same group.
    """
    count = formula.clause_count
    steps = [(at, min(at + _CLAUSES_AT_ONCE, count)) for at in range(0, count, _CLAUSES_AT_ONCE)]
    slot_of = np.empty(count, np.uint32)
    clauses_in_slot = np.zeros(_SLOTS_PER_CLAUSE * count + 1, np.int32)
    for first, end in steps:
        slot_of[first:end] = digests_of(formula, first, end) % len(clauses_in_slot)
        np.add.at(clauses_in_slot, slot_of[first:end], np.int32(1))
        yield _WORK_PER_CALL + _WORK_PER_HASHED * int(formula.starts[end] - formula.starts[first])
    groups: list[list[NDArray[np.int64]]] = [[] for _ in steps]
    for first, end in steps:
        # A clause of k literals needs 2^(k-1) clauses in its slot, itself included.
        widths = np.diff(formula.starts[first : end + 1])
        needed = 1 << np.clip(widths - 1, 0, WIDEST)
        has_company = (widths <= WIDEST) & (clauses_in_slot[slot_of[first:end]] >= needed)
        candidates = first + np.flatnonzero(has_company)
        group_of = slot_of[candidates] % len(groups)
        for group in np.unique(group_of):
            groups[group].append(candidates[group_of == group])
        yield _WORK_PER_CALL + _WORK_PER_HASHED * (end - first)
    return [np.concatenate(pieces) for pieces in groups if pieces]


def digests_of(formula: Formula, first: int, end: int) -> NDArray[np.uint32]:
    """For each of these clauses, the sum of its variables' hashes, whatever their order or sign."""
    starts = formula.starts[first : end + 1]
    spread = np.abs(formula.literals[starts[0] : starts[-1]]).astype(np.uint32) * _GOLDEN_RATIO
    sums = np.zeros(len(spread) + 1, np.uint32)
    np.cumsum((spread ^ spread >> 15) * _GOLDEN_RATIO, out=sums[1:])
    digests: NDArray[np.uint32] = np.diff(sums[starts - starts[0]])
    return digests


def constraints_of_width(
    formula: Formula, width: int, among: NDArray[np.int64] | None = None
) -> Iterator[Constraint]:
    """The sets of variables on which clauses rule out every assignment of one parity."""
    clauses = np.arange(formula.clause_count) if among is None else among
    starts = formula.starts[clauses]
    starts = starts[formula.starts[clauses + 1] - starts == width]
    needed = 2 ** (width - 1)
    if len(starts) < needed:
        return
    literals = formula.literals[starts[:, None] + np.arange(width)]
    # A code is twice the variable, plus one if it is negated. No variable may come twice.
    codes = np.sort(2 * np.abs(literals).astype(np.int64) + (literals < 0), axis=1)
    codes = codes[(np.diff(codes >> 1, axis=1) != 0).all(axis=1)]
    # A clause rules out the assignment in which its negated variables are true.
    ruled_out = (codes & 1) @ (1 << np.arange(width))
    # Clauses are grouped by their variables and by the parity of what they rule out.
    keys = np.column_stack([codes >> 1, np.bitwise_count(ruled_out) & 1])
    order = np.lexsort((ruled_out, *keys.T))
    keys, ruled_out = keys[order], ruled_out[order]
    starts_group = np.diff(keys, axis=0, prepend=-1).any(axis=1)
    # A group is a constraint if it rules out all assignments of its parity. Duplicates count once.
    is_new = starts_group | (np.diff(ruled_out, prepend=-1) != 0)
    distinct = np.bincount(np.cumsum(starts_group)[is_new] - 1)
    for *variables, parity in keys[starts_group][distinct == needed].tolist():
        yield variables, parity ^ 1
