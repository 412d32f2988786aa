"""Raw counts of a tree or part of one. They add up, and turn into the reported statistics."""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import zip_longest
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from satbound.contract.result import Bound, ChainStats, Promise, Stage, Stats, Vector

from ..core.search.counters import VECTOR_SCALE, Counters
from ..core.search.keys import Keys

# So many of the most frequent vectors are read from a kernel.
KEPT_VECTORS = 256
# So many of those are in a result.
_REPORTED_VECTORS = 12
# The fields of `Stats` that describe a tree.
TREE_FIELDS = (
    "nodes",
    "leaves",
    "max_depth",
    "nodes_by_depth",
    "reductions",
    "branchings",
    "vectors",
    "bound",
    "chain",
    "paper_share",
)
_ROUNDING = 1e-9


@dataclass
class Tally:
    leaves: int = 0
    nodes_by_depth: list[int] = field(default_factory=list)
    reductions: Counter[str] = field(default_factory=Counter)
    branchings: Counter[str] = field(default_factory=Counter)
    vectors: Counter[tuple[float, ...]] = field(default_factory=Counter)
    worst_factor: float = 1.0
    violations: int = 0
    audited: int = 0
    # Leaves promised by sub-searches that the caller's own bound does not cover.
    log10_extra_leaves: float | None = None
    chain: ChainStats | None = None

    @classmethod
    def of(
        cls, counters: Counters, rules: Keys, steps: Keys, vectors: int = KEPT_VECTORS
    ) -> "Tally":
        """What one kernel has counted."""
        tally = cls(
            leaves=counters.leaves,
            nodes_by_depth=counters.nodes_by_depth.array().tolist(),
            vectors=_vectors(counters.vectors.array(), vectors),
            worst_factor=math.exp(counters.worst_log_factor),
            violations=counters.violations,
            audited=counters.audited,
        )
        reductions = counters.reductions.array().tolist()
        for rule in counters.reductions_in_order.array():
            if name := rules.name(rule):
                tally.reductions[name] += reductions[rule]
        for step, times in enumerate(counters.branchings.array().tolist()):
            if times:
                tally.branchings[steps.name(step)] += times
        return tally

    def add(self, other: "Tally") -> None:
        """Add another part of the same tree."""
        self.add_sub_search(other, prefix="", depth=0)
        self.vectors += other.vectors
        self.worst_factor = max(self.worst_factor, other.worst_factor)

    def add_sub_search(self, other: "Tally", prefix: str, depth: int) -> None:
        """Add a tree rooted at `depth`. Its vectors are in another measure, and stay out."""
        self.leaves += other.leaves
        self.violations += other.violations
        self.audited += other.audited
        self.log10_extra_leaves = log10_sum(self.log10_extra_leaves, other.log10_extra_leaves)
        if other.chain:
            self.chain = _merged(self.chain, other.chain) if self.chain else other.chain
        if other.nodes_by_depth:
            pairs = zip_longest(
                self.nodes_by_depth, [0] * depth + other.nodes_by_depth, fillvalue=0
            )
            self.nodes_by_depth = [own + added for own, added in pairs]
        self.reductions.update({prefix + key: times for key, times in other.reductions.items()})
        self.branchings.update({prefix + key: times for key, times in other.branchings.items()})

    def stats(self, promise: Promise, seconds: float) -> Stats:
        log10_leaves = math.log10(max(self.leaves, 1))
        allowed = log10_sum(promise.log10_leaves, self.log10_extra_leaves) or 0.0
        frequent = sorted(self.vectors.items(), key=lambda item: (-item[1], item[0]))
        return Stats(
            nodes=sum(self.nodes_by_depth),
            leaves=self.leaves,
            max_depth=max(len(self.nodes_by_depth) - 1, 0),
            seconds=round(seconds, 6),
            nodes_by_depth=self.nodes_by_depth,
            reductions=self.reductions,
            branchings=self.branchings,
            vectors=[
                Vector(vector=list(drops), count=times, factor=round(factor(drops), 4))
                for drops, times in frequent[:_REPORTED_VECTORS]
            ],
            bound=Bound(
                measure=promise.measure,
                size=promise.size,
                base=promise.base,
                log10_leaves=round(allowed, 4),
                log10_published=promise.log10_published,
                observed_base=round(10 ** (log10_leaves / max(promise.size, 1)), 6),
                worst_factor=round(self.worst_factor, 6),
                violations=self.violations + (log10_leaves > allowed + _ROUNDING),
                kept=log10_leaves <= promise.log10_leaves + _ROUNDING,
                audited=self.audited,
            ),
            chain=self.chain,
        )


def _vectors(table: NDArray[Any], most: int) -> Counter[tuple[float, ...]]:
    frequent = table[np.argsort(-table["times"], kind="stable")[:most]]
    return Counter(
        {
            tuple((key - 1) / VECTOR_SCALE for key in keys if key): times
            for *keys, times in frequent.tolist()
            if times
        }
    )


def log10_sum(first: float | None, second: float | None) -> float | None:
    """Add two numbers given as logarithms, where None stands for zero."""
    if first is None or second is None:
        return second if first is None else first
    return max(first, second) + math.log10(1 + 10 ** -abs(first - second))


def _merged(first: ChainStats, second: ChainStats) -> ChainStats:
    return ChainStats(
        k=max(first.k, second.k),
        chains=Counter(first.chains) + Counter(second.chains),
        max_weight=max(first.max_weight, second.max_weight),
        stage=max(first.stage, second.stage, key=get_args(Stage).index),
        balls=first.balls + second.balls,
        local_search_base=max(first.local_search_base or 0, second.local_search_base or 0) or None,
    )


@lru_cache(maxsize=4096)
def factor(drops: tuple[float, ...]) -> float:
    """The branching factor: the x for which the sum of x ** -drop is 1."""
    low, high = 1.0, 16.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if sum(middle**-drop for drop in drops) > 1 else (low, middle)
    return low
