"""The counts and recordings of a parallel job's parts, which wait in a list until it ends."""

from typing import Any

from redis import Redis

from solver.driver.checkpoint import Checkpoint
from worker.storage import keys, scripts

# Parts. Joining more often would mostly merge the same recording again.
_JOINED_AT_ONCE = 16


def keep_few(redis: Redis, job_id: str) -> None:
    """Join the parts now and then, so that a long job stores no more than a short one."""
    count: Any = redis.llen(keys.tree_parts(job_id))
    # Only at a multiple, or every task that passes meanwhile would do the same work.
    if count == 0 or count % _JOINED_AT_ONCE:
        return
    with redis.pipeline() as snapshot:
        snapshot.hget(keys.tally(job_id), "joins")
        snapshot.lrange(keys.tree_parts(job_id), 0, -1)
        joins, parts = snapshot.execute()
    if parts:
        joined = Checkpoint.summed(map(Checkpoint.unpack, parts)).pack()
        scripts.JOIN_TREE_PARTS(redis, job_id, joins=joins or "", count=len(parts), joined=joined)
