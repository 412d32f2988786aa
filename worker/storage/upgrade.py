"""Sharing a Redis with other versions of satbound."""

import logging
from typing import Any

from redis import Redis
from rq import Queue

from satbound.contract.job import UnknownFormat
from worker.storage import keys, scripts
from worker.storage.queue import QUEUE_NAME, collected_tasks, new_task_id

log = logging.getLogger("satbound")

# The reaper queues such a job again every few seconds, which renews the warning.
_LATER_FORMAT_SECONDS = 30
# Jobs in one sweep, which must stay short: after a long one the reaper suspects an outage.
_ADOPTED_AT_ONCE = 200


def _live_workers(redis: Any, register: str) -> list[bool]:
    """For each live worker in this register, whether it is of the current format."""
    found = (redis.hmget(worker, "queues", "death") for worker in redis.smembers(register))
    return [queues == QUEUE_NAME.encode() for queues, death in found if queues and not death]


def adopt_format_1(queue: Queue) -> None:
    """Take over the unfinished jobs and batches of format 1, once no worker of theirs is left."""
    redis: Any = queue.connection
    if not redis.exists(keys.FORMAT_1_UNFINISHED, keys.FORMAT_1_UNFINISHED_BATCHES):
        return
    has_earlier_workers = not all(_live_workers(redis, keys.FORMAT_1_WORKERS))
    if has_earlier_workers or not _live_workers(redis, keys.WORKERS):
        return
    for batch_id in redis.srandmember(keys.FORMAT_1_UNFINISHED_BATCHES, _ADOPTED_AT_ONCE):
        redis.smove(keys.FORMAT_1_UNFINISHED_BATCHES, keys.UNFINISHED_BATCHES, batch_id)
    for job_id in map(bytes.decode, redis.srandmember(keys.FORMAT_1_UNFINISHED, _ADOPTED_AT_ONCE)):
        task = new_task_id(job_id)
        commands = scripts.commands_in(collected_tasks(queue, [task]))
        if scripts.ADOPT(redis, job_id, *commands, task=task):
            log.info("The job of an earlier version is taken over.", extra={"job": job_id})


def leave_alone(redis: Redis, error: UnknownFormat) -> None:
    """Note for `/healthz` that a job of a later format waits, which this worker cannot take."""
    warning = f"A job waits for a worker of a later version: {error}."
    log.warning(warning)
    redis.set(keys.LATER_FORMAT, warning, ex=_LATER_FORMAT_SECONDS)


def warnings(redis: Redis) -> list[str]:
    later: Any = redis.get(keys.LATER_FORMAT)
    found = [later.decode()] if later else []
    if earlier := _live_workers(redis, keys.FORMAT_1_WORKERS).count(False):
        found.append(
            f"Workers of an earlier version, which take no new jobs, are running: {earlier}."
        )
    return found
