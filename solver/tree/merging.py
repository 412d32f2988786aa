"""Joining the recordings of a tree's parts. Each part also lists the path down to its subtree."""

from collections.abc import Sequence

import numpy as np

from ..core.search.top_nodes import FIRST_CALL, MOST_NODES, UNCOUNTED
from .recording import Recording


def merged(parts: Sequence[Recording]) -> Recording:
    """What one search of all these parts would have recorded."""
    rows = np.concatenate([part.rows for part in parts])
    depth, limit = rows["depth"], min(part.depth_limit for part in parts)
    places, positions = rows["place"].astype(np.int64) - FIRST_CALL + 1, np.arange(len(rows))

    # Rank each row by its path down to one more level. Rows of equal rank become one node.
    rank = np.zeros(len(rows), np.int64)
    for level in range(1, min(limit, int(depth.max(initial=0))) + 1):
        ancestor = np.maximum.accumulate(np.where(depth == level, positions, 0))
        child = np.where(depth >= level, places[ancestor], 0)
        paths, finer = np.unique(rank << 32 | child, return_inverse=True)
        if len(paths) > MOST_NODES:
            limit = level - 1
            break
        rank = finer

    best_first = np.lexsort((rows["satisfied"] == 0, rows["step"] == UNCOUNTED, depth, rank))
    starts = np.unique(rank[best_first], return_index=True)[1]
    joined = rows[best_first[starts]]
    for name in ("nodes", "unfinished"):
        joined[name] = np.add.reduceat(rows[name][best_first], starts)
    return Recording(parts[0].legend, limit, joined)
