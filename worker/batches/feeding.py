"""Turning a batch's runs into jobs as workers come free. `batch.lua` has the rule."""

from typing import Any

from rq import Queue

from satbound.contract.job import now
from worker.jobs.attempt import new_attempt_name
from worker.jobs.solo import Claim, claimed_job
from worker.storage import keys, scripts
from worker.storage.queue import collected_tasks, new_task_id

# Expired batches are deleted so many at a time, so that one sweep stays short.
_DELETED_AT_ONCE = 100


def feed(queue: Queue, batch_id: str, just_taken: str = "") -> bool:
    """Queue the batch's next run.

    Have one run waiting, beside one that a worker has just taken. False if the batch is gone.
    """
    task = new_task_id(batch_id)
    commands = scripts.commands_in(collected_tasks(queue, [task]))
    reply = scripts.BATCH_FEED(
        queue.connection, batch_id, *commands, task=task, taken=just_taken, now=now()
    )
    return bool(reply != b"gone")


def claim_next(queue: Queue, batch_id: str, task_id: str, ended: str) -> Claim | None:
    """The run that this task goes on with, if the batch is next in the queue anyway."""
    name = new_attempt_name()
    reply = scripts.BATCH_NEXT(
        queue.connection,
        batch_id,
        task=task_id,
        ended=ended,
        attempt=name,
        now=now(),
    )
    return Claim(name, claimed_job(reply)) if reply else None


def tend_batches(queue: Queue) -> None:
    """Feed those whose waiting run was stopped or lost, and delete those that have expired."""
    redis: Any = queue.connection
    unfinished = map(bytes.decode, redis.smembers(keys.UNFINISHED_BATCHES))
    gone = [batch_id for batch_id in unfinished if not feed(queue, batch_id)]
    seconds, _microseconds = redis.time()
    before_now = f"({seconds}"
    expired = redis.zrangebyscore(keys.BATCH_EXPIRY, 0, before_now, start=0, num=_DELETED_AT_ONCE)
    # Their runs have expired before them.
    for batch_id in [*gone, *map(bytes.decode, expired)]:
        scripts.BATCH_DELETE(redis, batch_id)
