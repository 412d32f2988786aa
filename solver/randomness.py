"""Whether a formula looks like hard random k-SAT, however it is named, signed or ordered."""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula

_MOST_PAIRS = 60_000
# A count shows structure only if it is so many times what chance gives,
_EXCESS = 1.25
# and so many standard deviations beyond that.
_DEVIATIONS = 5


def random_width(formula: Formula) -> int | None:
    """The width of its clauses, if they are independent and as many as in hard random formulas."""
    widths, variables = np.diff(formula.starts), int(np.count_nonzero(formula.degrees))
    if len(widths) == 0 or not 3 <= (width := int(widths.min())) == widths.max() <= 30:
        return None
    if len(widths) < 0.4 * 2**width * variables:
        return None
    degrees = formula.degrees[formula.degrees > 0]
    if not _is_chance(degrees.var() / degrees.mean() * variables / 2, variables / 2):
        return None
    # A fixed stride would meet the period of a formula that is written in order.
    rows = np.random.default_rng(0).permutation(min(len(widths), 10 * _MOST_PAIRS))
    sample = formula.literals.reshape(-1, width)[rows[: _MOST_PAIRS // math.comb(width, 2)]]
    names = np.abs(sample).astype(np.int64)
    is_independent = _pairs_are_chance(names, variables) and _pairs_are_chance(
        2 * names + (sample < 0), 2 * variables
    )
    return width if is_independent else None


def random_tree_work(formula: Formula) -> float:
    """The work to expect of its tree search if it looks random, and infinity otherwise."""
    if not (width := random_width(formula)):
        return math.inf
    variables = int(np.count_nonzero(formula.degrees))
    # Fitted to threshold formulas of widths 3 to 7. Wider ones are searched in the dense form.
    log2_nodes = min(0.07 * (width - 2.3) * variables, 100)
    work_per_node = (2.4 if width == 3 else 1.5) * len(formula.literals)
    return float(work_per_node * 2**log2_nodes)


def _pairs_are_chance(clauses: NDArray[np.int64], kinds: int) -> bool:
    """Do no more clauses share a pair of variables, or of literals, than independent ones would?"""
    columns = np.sort(clauses, axis=1).T
    pairs = np.concatenate([low << 32 | high for low, high in combinations(columns, 2)])
    times = np.unique(pairs, return_counts=True)[1]
    return _is_chance(
        float(times @ (times - 1)) / 2, math.comb(len(pairs), 2) / math.comb(kinds, 2)
    )


def _is_chance(seen: float, expected: float) -> bool:
    return seen <= _EXCESS * expected + _DEVIATIONS * (math.sqrt(expected) + 1)
