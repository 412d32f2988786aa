"""Adapters for released functions of the service."""

from collections.abc import Iterable
from typing import Any

from solver.parallel.planning import plan_subproblem
from solver.tree.merging import merged
from solver.tree.recording import Recording


def plan_turn(open_subtrees: int, lanes: int, elapsed: float) -> dict[str, Any]:
    plan = plan_subproblem(open_subtrees, lanes, elapsed)
    return {"seconds": plan.seconds, "most_pieces": plan.most_pieces}


def joined(packed: Iterable[bytes], *others: Recording) -> Recording:
    return merged([*map(Recording.unpack, packed), *others])
