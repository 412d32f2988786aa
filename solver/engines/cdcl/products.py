"""Whether bounded variable addition, CaDiCaL's `factor`, would shrink a formula by much.

It looks for *products*: a literals and b rests of clauses, such that each literal forms a clause
with each rest. One new variable turns those a * b clauses into a + b. A constraint that at most
one of many variables is true has large products. A circuit has none.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula

# With a smaller estimate of the saving, `factor` cost more than it gained on the benchmarks.
_LEAST_SAVING = 0.125
# So many clauses are looked at, which gives the saving to about 0.05.
_SAMPLES = 40
# Savings that add up to this much above or below the least ones settle the matter.
_CLEAR_SURPLUS = 1.5
# A product is looked for among so many literals, and so many rests. Larger ones save little more.
_MOST_LITERALS = 16
_MOST_RESTS = 64
# Times 2^32, which spreads consecutive numbers evenly.
_GOLDEN_RATIO = np.uint32(2_654_435_769)

Hashes = NDArray[np.uint32]


def is_worth_factoring(formula: Formula) -> bool:
    """It stops sampling once the answer is clear, so that a small job hardly pays for it."""
    surplus = 0.0
    for saving in _savings(formula):
        surplus += saving - _LEAST_SAVING
        if abs(surplus) >= _CLEAR_SURPLUS:
            break
    return surplus > 0


def estimated_saving(formula: Formula) -> float:
    """About what part of the clauses would go. The formula must be clean."""
    return sum(_savings(formula)) / _SAMPLES


def _savings(formula: Formula) -> Iterator[float]:
    """For each sampled clause, the part of its largest product that would go."""
    widths = np.diff(formula.starts)
    candidates = np.flatnonzero(widths > 1)
    if len(candidates) == 0:
        return
    # A clause's hash is the sum of its literals' hashes, so a rest's is a difference.
    literals = _hashes_of(formula.literals)
    sums = np.concatenate([[np.uint32(0)], np.cumsum(literals, dtype=np.uint32)])
    clauses = np.diff(sums[formula.starts])
    rests = np.repeat(clauses, widths) - literals
    clauses.sort()
    for clause in np.random.default_rng(0).choice(candidates, _SAMPLES):
        start, end = formula.starts[clause : clause + 2]
        # CaDiCaL too begins with the most frequent literals.
        at = start + formula.degrees[np.abs(formula.literals[start:end])].argmax()
        with_this_rest = literals[rests == rests[at]][:_MOST_LITERALS]
        if len(with_this_rest) == 1:
            yield 0.0
            continue
        with_this_literal = rests[literals == literals[at]][:_MOST_RESTS]
        yield _saving_of_a_product(with_this_rest, with_this_literal, clauses)


def _hashes_of(literals: NDArray[np.int32]) -> Hashes:
    spread = literals.astype(np.uint32) * _GOLDEN_RATIO
    hashes = (spread ^ spread >> 15) * _GOLDEN_RATIO
    return (hashes ^ hashes >> 15).astype(np.uint32, copy=False)


def _saving_of_a_product(literals: Hashes, rests: Hashes, sorted_clauses: Hashes) -> float:
    """Grow a product one literal at a time, beginning with those that fit the most rests."""
    wanted = literals[:, None] + rests
    is_a_clause = sorted_clauses.take(sorted_clauses.searchsorted(wanted), mode="clip") == wanted
    best_first = is_a_clause[np.argsort(-is_a_clause.sum(axis=1), kind="stable")]
    rest_counts = np.logical_and.accumulate(best_first).sum(axis=1)
    literal_counts = np.arange(1, len(literals) + 1)
    left = (literal_counts + rest_counts) / np.maximum(literal_counts * rest_counts, 1)
    return max(1 - float(left.min()), 0.0)
