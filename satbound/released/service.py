"""Adapters for released functions of the service."""

from collections.abc import Iterable
from typing import Any

from solver.tree.merging import merged
from solver.tree.recording import Recording
from worker.parallel.planning import plan_part


def plan_turn(open_subtrees: int, lanes: int, elapsed: float) -> dict[str, Any]:
    plan = plan_part(open_subtrees, lanes, elapsed)
    return {"seconds": plan.seconds, "most_pieces": plan.most_pieces}


def joined(packed: Iterable[bytes], *others: Recording) -> Recording:
    return merged([*map(Recording.unpack, packed), *others])
