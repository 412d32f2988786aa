"""The types of chain, and their characteristic values by the linear program of Definition 4.

A type lists how each clause overlaps the next: `n` one variable negated, `p` one literal, `t`
two variables negated. The last clause gets `*`.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .bases import LOG_C3

OVERLAPS = "*npt"

# The draft's stopping rule: a chain of any other type ends, and the search starts afresh.
_GROWING = ["", "n", "p", "t", "nn", "np", "nt", "pn", "tn"]
_GROWING += ["nnn", "nnp", "npn", "ntn", "pnn", "tnn", "tnp", "tnnn"]

# After `t` one variable is left, and the next clause can only hold it negated.
TYPES = ["*"] + [
    f"{overlaps}{overlap}*"
    for overlaps in _GROWING
    for overlap in ("n" if overlaps.endswith("t") else "npt")
]


def is_forced(chain: str) -> bool:
    return chain.removesuffix("*") not in _GROWING


def variable_count(chain: str) -> int:
    return 1 + 2 * len(chain) - chain.count("t")


def clauses_of(chain: str) -> list[list[int]]:
    """One chain of this type. All others differ only in the names and signs of variables."""
    clauses, used = [[1, 2, 3]], 3
    for overlap in chain.removesuffix("*"):
        *_, before, last = clauses[-1]
        shared = {"n": [-last], "p": [last], "t": [-before, -last]}[overlap]
        clauses.append([*shared, *range(used + 1, used + 4 - len(shared))])
        used = clauses[-1][-1]
    return clauses


def solution_space(clauses: Sequence[Sequence[int]], variables: int) -> NDArray[np.int64]:
    """The satisfying assignments, each a word whose bit v - 1 is the value of variable v."""
    words = np.arange(1 << variables)
    for clause in clauses:
        true = [(words >> (abs(literal) - 1)) & 1 == (literal > 0) for literal in clause]
        words = words[np.any(true, axis=0)]
    return words


def characteristic_value(clauses: Sequence[Sequence[int]], k: int) -> Fraction:
    """Solve LP_A. Its equalities have one solution, so the program only has to be feasible."""
    words = solution_space(clauses, max(abs(literal) for c in clauses for literal in c))
    distances = np.bitwise_count(words[:, None] ^ words[None, :])
    scaled = np.linalg.solve((1 / (k - 1)) ** distances.astype(float), np.ones(len(words)))
    if scaled.min() < -1e-9:
        raise ValueError("LP_A is infeasible for this chain")
    return Fraction(1 / scaled.sum()).limit_denominator(10**6)


def weight(chain: str, value: Fraction) -> float:
    """Chains whose weights add up to n bring the ball search down to c_3^n."""
    log_cube = math.log(4 / 3)
    return (variable_count(chain) * log_cube + math.log(value)) / (log_cube - LOG_C3)


def potentials(weights: Mapping[str, float]) -> dict[str, tuple[float, float, float]]:
    """The recursion behind the weights: by type, and by the last clause's unassigned variables,
    the most leaves below a node. A leaf counts c_3^-w, for the weight w that its path adds."""
    found: dict[str, tuple[float, float, float]] = {}

    def child(chain: str, overlap: str, unassigned: int) -> float:
        longer = f"{chain[:-1]}{overlap}*"
        if longer not in found:
            return 0
        return found[longer][unassigned] * math.exp(LOG_C3 * (weights[chain] - weights[longer]))

    # A new chain counts 1, so a fresh start, with its two children, counts 2.
    new_chain, stop = 1.0, 2.0
    for chain in sorted(TYPES, key=len, reverse=True):
        usual = stop if is_forced(chain) else max(new_chain, child(chain, "n", 2))
        # With `p` the child 11 conflicts. With `t` it has no variable left, and the others one.
        with_p = 2 * max(usual, child(chain, "p", 2))
        with_t = 2 * child(chain, "t", 1) + child(chain, "t", 0)
        found[chain] = (stop, usual + stop, max(usual + stop, 3 * usual, with_p, with_t))
    return found


def values_module() -> str:
    values = {chain: characteristic_value(clauses_of(chain), 3) for chain in TYPES}
    return (
        '"""Characteristic values, as written by `chains.values_module`."""\n\n'
        "from fractions import Fraction\n\nLAMBDA = {\n"
        + "".join(f'    "{chain}": {value!r},\n' for chain, value in values.items())
        + "}\n"
    )
