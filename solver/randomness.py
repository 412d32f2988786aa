"""Whether a formula looks like hard random k-SAT, however it is named, signed or ordered."""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.generators import THRESHOLDS

_MOST_PAIRS = 60_000
# A count shows structure only if it is so many times what chance gives,
_EXCESS = 1.25
# and so many standard deviations beyond that.
_DEVIATIONS = 5
# With so many times the threshold's clauses, only a small formula can have a model by chance.
_MOST_SATISFIABLE_DENSITY = 1.02
# Up to this part of the clauses may be shorter than the rest. Assumptions are, and so are a few
# clauses from any generator that may draw a variable twice.
_MOST_SHORTER = 0.001


def random_width(formula: Formula) -> int | None:
    """The width of its clauses, if they are independent and as many as in hard random formulas."""
    width = independent_width(formula)
    return width if width and is_hard(formula, width) else None


def is_hard(formula: Formula, width: int) -> bool:
    """Of a formula with independent clauses. With fewer of them, any method finds a model."""
    return formula.clause_count >= 0.4 * (1 << width) * int(np.count_nonzero(formula.degrees))


def independent_width(formula: Formula) -> int | None:
    """The width of its clauses, if they have one and look as if each was drawn by itself."""
    widths, variables = np.diff(formula.starts), int(np.count_nonzero(formula.degrees))
    if not 3 <= (width := int(widths.max(initial=0))) <= 30:
        return None
    if np.count_nonzero(widths < width) > _MOST_SHORTER * len(widths):
        return None
    degrees = formula.degrees[formula.degrees > 0]
    if not _is_chance(degrees.var() / degrees.mean() * variables / 2, variables / 2):
        return None
    # A fixed stride would meet the period of a formula that is written in order.
    rows = np.random.default_rng(0).permutation(min(len(widths), 10 * _MOST_PAIRS))
    rows = rows[widths[rows] == width][: _MOST_PAIRS // math.comb(width, 2)]
    sample = formula.literals[formula.starts[rows, None] + np.arange(width)]
    names = np.abs(sample).astype(np.int64)
    is_independent = _pairs_are_chance(names, variables) and _pairs_are_chance(
        2 * names + (sample < 0), 2 * variables
    )
    return width if is_independent else None


def is_likely_satisfiable(formula: Formula, width: int) -> bool:
    """Of a formula with independent clauses."""
    return _density(formula, width) <= _MOST_SATISFIABLE_DENSITY


def random_tree_work(formula: Formula, width: int) -> float:
    """The work to expect of the tree search, on a formula that looks random."""
    variables = int(np.count_nonzero(formula.degrees))
    # Fitted to threshold formulas of widths 3 to 7. Wider ones are searched in the dense form.
    log2_nodes = 0.07 * (width - 2.3) * variables
    # Above the threshold the tree is smaller, by Beame, Karp, Pitassi and Saks (2002).
    log2_nodes /= max(_density(formula, width), 1) ** (1 / (width - 2))
    work_per_node = (2.4 if width == 3 else 1.5) * len(formula.literals)
    return float(work_per_node * 2 ** min(log2_nodes, 100))


def _density(formula: Formula, width: int) -> float:
    """Its clauses, over the number at which half of such formulas have a model."""
    threshold = THRESHOLDS.get(width, 2**width * math.log(2))
    return float(formula.clause_count / (threshold * int(np.count_nonzero(formula.degrees))))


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
