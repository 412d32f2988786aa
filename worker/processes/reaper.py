"""Ends the leases that have expired, and sees that waiting jobs have tasks.

It also deletes the jobs and batches whose retention has run out, takes over the jobs of earlier
formats, and recounts the storage.
"""

import logging
import time
from contextlib import suppress
from typing import Any, NoReturn

from redis import Redis, RedisError, ResponseError

from satbound.contract.job import UnknownFormat
from worker.jobs.loading import JobGone, read_job
from worker.storage import keys, scripts
from worker.storage.connection import connect
from worker.storage.fitness import cause_of_loss
from worker.storage.formulas import make_room
from worker.storage.queue import task_queue, wake_workers
from worker.storage.upgrade import adopt_earlier_jobs, leave_alone

log = logging.getLogger("satbound")

# Between two sweeps.
_SWEEP_SECONDS = 1
# Jobs that one sweep looks at, or deletes. The rest wait, so that a sweep stays short.
_JOBS_PER_SWEEP = 500
# Steps in which one sweep drops a batch's pins, a hundred at a time.
_UNPINNINGS_PER_SWEEP = 20
# Records in one step of a recount. Redis serves nobody else meanwhile, for about 5 ms.
RECOUNTED_AT_ONCE = 1000
# Between two steps, however many reapers there are.
_RECOUNT_STEP_SECONDS = 0.5
# Between the end of one recount and the start of the next.
_RECOUNT_SECONDS = 5
_EXPIRY = "the last time its whole worker fell silent, as when a container runs out of memory"


def reap(redis_url: str) -> NoReturn:
    reaper, was_available = Reaper(connect(redis_url)), True
    while True:
        try:
            reaper.sweep()
            was_available = True
        except RedisError as error:
            if was_available:
                log.warning("Redis is not available: %s", error)
            was_available = False
        time.sleep(_SWEEP_SECONDS)


class Reaper:
    def __init__(self, redis: Redis) -> None:
        self._redis: Any = redis
        self._next_recount = {"ours": 0.0, "earlier": 0.0}

    def sweep(self) -> None:
        due = scripts.WATCH(self._redis, "", server=self._server_run(), most=_JOBS_PER_SWEEP)
        self._tend_jobs(list(map(bytes.decode, due)))
        adopt_earlier_jobs(self._redis)
        now, _microseconds = self._redis.time()
        self._delete_expired(now)
        self._tend_batches(now)
        wake_workers(task_queue(self._redis), scripts.COUNT_WANTED(self._redis, ""))
        make_room(self._redis, 0)
        for ledger in self._next_recount:
            self._recount(ledger)

    def _server_run(self) -> str:
        """What changes when Redis restarts. A managed one may refuse to tell."""
        with suppress(ResponseError):
            return str(self._redis.info("server").get("run_id", ""))
        return ""

    def _tend_jobs(self, job_ids: list[str]) -> None:
        findings = self._run_for_each(scripts.TEND, job_ids, cause=_EXPIRY)
        for job_id, found in zip(job_ids, findings, strict=True):
            if found == b"expired":
                log.warning("A lease has expired, so its worker is lost.", extra={"job": job_id})
            elif found == b"no record":
                cause = cause_of_loss(self._redis)
                log.error("Redis has lost the job's record. %s", cause, extra={"job": job_id})
            elif found == b"later format":
                self._report_format_of(job_id)

    def _report_format_of(self, job_id: str) -> None:
        try:
            with suppress(JobGone):
                read_job(self._redis, job_id)
        except UnknownFormat as error:
            leave_alone(self._redis, error)

    def _delete_expired(self, now: int) -> None:
        """A batch's runs have expired before it."""
        for script, lists in (
            (scripts.DELETE, (keys.EXPIRY, keys.EARLIER_EXPIRY)),
            (scripts.BATCH_DELETE, (keys.BATCH_EXPIRY, keys.EARLIER_BATCH_EXPIRY)),
        ):
            for expiry in lists:
                self._run_for_each(script, self._due_in(expiry, now))

    def _tend_batches(self, now: int) -> None:
        for batch_id in map(bytes.decode, self._redis.smembers(keys.UNFINISHED_BATCHES)):
            if scripts.BATCH_TEND(self._redis, batch_id) == b"gone":
                scripts.BATCH_DELETE(self._redis, batch_id)
        for _ in range(_UNPINNINGS_PER_SWEEP):
            if not self._run_for_each(scripts.UNPIN, self._due_in(keys.UNPIN_AT, now)[:1]):
                return

    def _recount(self, ledger: str) -> None:
        """Take one step of a recount, if one is due. The script gives None until its last step."""
        if time.monotonic() < self._next_recount[ledger]:
            return
        pace = {"records": RECOUNTED_AT_ONCE, "pause_seconds": _RECOUNT_STEP_SECONDS}
        change = scripts.RECOUNT(self._redis, "", ledger=ledger, **pace)
        if change is not None:
            self._next_recount[ledger] = time.monotonic() + _RECOUNT_SECONDS
        if change:
            log.warning("The storage totals were off by %d bytes, and are corrected.", change)

    def _due_in(self, sorted_set: str, now: int) -> list[str]:
        due = self._redis.zrangebyscore(sorted_set, 0, f"({now}", 0, _JOBS_PER_SWEEP)
        return list(map(bytes.decode, due))

    def _run_for_each(self, script: scripts.LuaScript, ids: list[str], **named: str) -> list[Any]:
        with self._redis.pipeline(transaction=False) as calls:
            for one in ids:
                script(calls, one, **named)
            return list(calls.execute())
