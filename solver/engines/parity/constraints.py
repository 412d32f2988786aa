"""Recovering parity (XOR) constraints from clauses, in whatever order and form they are written."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula

# A constraint on k variables takes 2^(k-1) clauses, so encoders cut longer ones.
WIDEST = 10
# Times 2^32, which spreads consecutive numbers evenly.
_GOLDEN_RATIO = np.uint32(2_654_435_769)

Constraint = tuple[list[int], int]  # variables, and how many of them are true, modulo 2


def digests_of(formula: Formula, first: int, end: int) -> NDArray[np.uint32]:
    """Of these clauses. Two on the same variables have the same digest."""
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
    codes = np.sort(2 * np.abs(literals).astype(np.int64) + (literals < 0), axis=1)
    codes = codes[(np.diff(codes >> 1, axis=1) != 0).all(axis=1)]
    # A clause rules out the assignment in which its negated variables are true.
    ruled_out = (codes & 1) @ (1 << np.arange(width))
    keys = np.column_stack([codes >> 1, np.bitwise_count(ruled_out) & 1])
    order = np.lexsort((ruled_out, *keys.T))
    keys, ruled_out = keys[order], ruled_out[order]
    starts_group = np.diff(keys, axis=0, prepend=-1).any(axis=1)
    is_new = starts_group | (np.diff(ruled_out, prepend=-1) != 0)
    distinct = np.bincount(np.cumsum(starts_group)[is_new] - 1)
    for *variables, parity in keys[starts_group][distinct == needed].tolist():
        yield variables, parity ^ 1
