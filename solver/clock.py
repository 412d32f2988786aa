"""Work: a count that repeats exactly and stands in for time, so that engines can share a core.

Each engine counts its own kinds of step, and gives each a weight in units of work. The weights are
fitted so that a unit takes the same time everywhere; `python -m benchmarks.clock` shows how well.
"""

import math

# So many units take a millisecond on the Xeon of docs/benchmarks.md.
MILLISECOND = 160_000
SECOND = 1000 * MILLISECOND

# A formula of so many literals, with an engine's lists, still fits in the processor's caches.
_LITERALS_IN_CACHE = 100_000
# What each doubling beyond that adds to the cost of a step.
_PENALTY_PER_DOUBLING = 0.55


def cache_penalty(literals: int) -> float:
    """How much dearer a step that jumps about in memory is on a formula of this size."""
    return 1 + _PENALTY_PER_DOUBLING * math.log2(max(literals / _LITERALS_IN_CACHE, 1))
