"""Sharing a Redis with other versions of satbound."""

import logging
from typing import Any

from redis import Redis
from rq import Queue

from satbound.contract.job import UnknownFormat
from worker.storage import keys, scripts
from worker.storage.earlier import EARLIER_FORMATS, EarlierFormat
from worker.storage.queue import QUEUE_NAME

log = logging.getLogger("satbound")

# The reaper looks at such a job every 3 s, which renews the warning.
_LATER_FORMAT_SECONDS = 30
# Jobs in one sweep, which must stay short.
_ADOPTED_AT_ONCE = 200


def _live_workers(redis: Any, register: str, queue_name: str) -> int:
    """Ours are in the earlier registers too, so a worker's queue tells its version."""
    found = (redis.hmget(worker, "queues", "death") for worker in redis.smembers(register))
    return sum(queues == queue_name.encode() and not death for queues, death in found)


def adopt_earlier_jobs(redis: Redis) -> None:
    """Take over the unfinished jobs and batches of each earlier format that has no worker left."""
    for earlier in EARLIER_FORMATS:
        if not redis.exists(earlier.key("unfinished"), earlier.key("unfinished-batches")):
            continue
        has_its_own_workers = _live_workers(redis, earlier.workers, earlier.queue_name)
        if not has_its_own_workers and _live_workers(redis, keys.WORKERS, QUEUE_NAME):
            _adopt(redis, earlier)


def _adopt(redis: Any, earlier: EarlierFormat) -> None:
    # Its tasks name their jobs, so a worker of that version that starts later would run them too.
    Queue(earlier.queue_name, connection=redis).empty()
    untried = earlier.key("untried")
    for kind, name in (("batch", "unfinished-batches"), ("job", "unfinished")):
        listed = earlier.key(name)
        for own in map(bytes.decode, redis.srandmember(listed, _ADOPTED_AT_ONCE)):
            if scripts.ADOPT(redis, own, kind=kind, set=listed, untried=untried):
                log.info("The %s of an earlier version is taken over.", kind, extra={kind: own})


def leave_alone(redis: Redis, error: UnknownFormat) -> None:
    """Note for `/healthz` that a job of a later format waits, which this worker cannot take."""
    warning = f"A job waits for a worker of a later version: {error}."
    log.warning(warning)
    redis.set(keys.LATER_FORMAT, warning, ex=_LATER_FORMAT_SECONDS)


def warnings(redis: Redis) -> list[str]:
    later: Any = redis.get(keys.LATER_FORMAT)
    found = [later.decode()] if later else []
    if count := sum(_live_workers(redis, own.workers, own.queue_name) for own in EARLIER_FORMATS):
        found.append(
            f"Workers of an earlier version, which take no new jobs, are running: {count}."
        )
    return found
