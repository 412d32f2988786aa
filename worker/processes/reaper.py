"""Finds jobs that nobody is working on or will pick up, and queues them again.

It also deletes the jobs and batches whose retention has run out, keeps batches fed, takes
over the jobs of format 1, and recounts the storage.
"""

import logging
import time
from typing import Any, NoReturn

from redis import Redis, RedisError

from worker.batches.feeding import tend_batches
from worker.storage import keys, scripts
from worker.storage.connection import connect, connect_once
from worker.storage.fitness import cause_of_loss
from worker.storage.queue import (
    HEARTBEAT_SECONDS,
    current_job,
    enqueue,
    job_of,
    new_task_id,
    task_queue,
)
from worker.storage.upgrade import adopt_format_1

log = logging.getLogger("satbound")

# A task is in neither the queue nor the registry for a moment while a worker takes it.
_MISSING_SECONDS = 3
# A lock that a killed process has left blocks recovery for at most this long.
_LOCK_SECONDS = 3
# A longer gap between two sweeps means that this machine was frozen or asleep.
_PAUSE_SECONDS = 4
# Expired jobs. The rest wait, so that lost jobs are still found in time.
_DELETIONS_PER_SWEEP = 500
# Records in one step of a recount. Redis serves nobody else meanwhile, for about 5 ms.
RECOUNTED_AT_ONCE = 1000
# Between two steps, however many reapers there are.
_RECOUNT_STEP_SECONDS = 0.5
# Between the end of one recount and the start of the next.
_RECOUNT_SECONDS = 5


def reap(redis_url: str) -> NoReturn:
    while True:
        try:
            with connect_once(redis_url) as redis:
                _sweep_until_paused(Reaper(redis))
        except RedisError as error:
            log.warning("Redis is not available: %s", error)
        # An outage or a freeze silences live tasks too, so they get time to report back.
        with connect(redis_url) as redis:
            _await_redis(redis)
        time.sleep(HEARTBEAT_SECONDS - 1)


def _sweep_until_paused(reaper: "Reaper") -> None:
    # By the wall clock, which heartbeats use, and which goes on while a machine sleeps.
    latest = time.time()
    while True:
        time.sleep(1)
        if time.time() - latest > _PAUSE_SECONDS:
            return
        latest = time.time()
        reaper.sweep()


def _await_redis(redis: Redis) -> None:
    while True:
        try:
            redis.ping()
        except RedisError:
            time.sleep(0.25)
        else:
            return


class Reaper:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._queue = task_queue(redis)
        self._started = self._queue.started_job_registry
        # By job: when it was first seen without a task.
        self._missing_since: dict[str, float] = {}
        self._next_recount = 0.0

    def sweep(self) -> None:
        self._delete_expired()
        self._recount_storage()
        adopt_format_1(self._queue)
        self._retry_silent_tasks()
        tend_batches(self._queue)
        now = time.monotonic()
        self._missing_since = {
            job_id: self._missing_since.get(job_id, now) for job_id in self._jobs_without_task()
        }
        lost = {job for job, at in self._missing_since.items() if now - at >= _MISSING_SECONDS}
        # Every host has a reaper. After one has acted, the others see the new tasks.
        if lost and self._redis.set(keys.REAPER_LOCK, 1, nx=True, ex=_LOCK_SECONDS):
            self._enqueue_again(lost)

    def _delete_expired(self) -> None:
        now, _ = self._redis.time()
        expired: Any = self._redis.zrangebyscore(keys.EXPIRY, 0, f"({now}", 0, _DELETIONS_PER_SWEEP)
        with self._redis.pipeline(transaction=False) as deletions:
            for job_id in expired:
                scripts.DELETE(deletions, job_id.decode())
            deletions.execute()

    def _recount_storage(self) -> None:
        """Take one step of a recount, if one is due. The script gives None until its last step."""
        if time.monotonic() < self._next_recount:
            return
        change = scripts.RECOUNT(
            self._redis, "", records=RECOUNTED_AT_ONCE, pause_seconds=_RECOUNT_STEP_SECONDS
        )
        if change is not None:
            self._next_recount = time.monotonic() + _RECOUNT_SECONDS
        if change:
            log.warning("The storage totals were off by %d bytes, and are corrected.", change)

    def _retry_silent_tasks(self) -> None:
        # A process killed inside rq's clean-up leaves locks that block recovery for minutes.
        for lock in (self._started.cleanup_lock_key, self._queue.registry_cleaning_key):
            if self._redis.ttl(lock) > _LOCK_SECONDS:
                self._redis.expire(lock, _LOCK_SECONDS)
        if self._started.get_expired_job_ids():
            self._started.cleanup()

    def _jobs_without_task(self) -> set[str]:
        # One transaction, or a task moving between the two lists could be missed in both.
        with self._redis.pipeline() as snapshot:
            snapshot.smembers(keys.UNFINISHED)
            snapshot.lrange(self._queue.key, 0, -1)
            snapshot.zrange(self._started.key, 0, -1)
            unfinished, waiting, running = snapshot.execute()
        tasks = {task_id.decode() for task_id in waiting + running}
        missing = {job_id.decode() for job_id in unfinished} - set(map(job_of, tasks))
        return {job_id for job_id in missing if not self._has_task(job_id, tasks)}

    def _has_task(self, job_id: str, tasks: set[str]) -> bool:
        """The task of a batch's run is named after the batch."""
        stored: Any = keys.batch_and_run(job_id) and self._redis.hget(keys.record(job_id), "task")
        task = stored.decode() if stored else ""
        return task in tasks and current_job(self._redis, task, "") == job_id

    def _enqueue_again(self, job_ids: set[str]) -> None:
        """Give each lost job a new task. One whose record is gone is deleted instead."""
        for job_id in [job for job in job_ids if not self._redis.exists(keys.record(job))]:
            # A job that was deleted since the sweep began has left this set too.
            if self._redis.sismember(keys.UNFINISHED, job_id):
                cause = cause_of_loss(self._redis)
                log.error("Redis has lost the job's record. %s", cause, extra={"job": job_id})
            scripts.DELETE(self._redis, job_id)
            job_ids.remove(job_id)
        taken = self._queue.intermediate_queue
        # Left where they are, rq would revive these a minute later, beside their replacements.
        never_started = [
            task
            for task in taken.get_job_ids()
            if current_job(self._redis, task, job_of(task)) in job_ids
        ]
        with self._redis.pipeline() as transaction:
            transaction.multi()
            for task_id in never_started:
                transaction.lrem(taken.key, 0, task_id)
                transaction.delete(keys.rq_task(task_id))
            for job_id in job_ids:
                log.warning("The job lost its worker and is queued again.", extra={"job": job_id})
                enqueue(self._queue, new_task_id(job_id), transaction, at_front=True)
                del self._missing_since[job_id]
            transaction.execute()
