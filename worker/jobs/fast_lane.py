"""While every worker is busy, small jobs get one short try, so that none stands behind a long one.

The job stays in the queue meanwhile, and whoever ends it first wins. No worker has to give up its
job for this, which `cdcl` could not do without losing its work.
"""

import os
import time
from contextlib import suppress
from typing import NoReturn

from redis import Redis, RedisError
from structlog.contextvars import bind_contextvars

from satbound.contract.job import now
from satbound.contract.result import Result
from solver.native.cache import loading_only
from worker.jobs.ending import finish
from worker.jobs.host import JobLimits
from worker.jobs.loading import driver_for, load_formula, read_job
from worker.jobs.memory import memory_limit
from worker.storage import keys, scripts
from worker.storage.connection import connect
from worker.storage.lease import Lease
from worker.storage.queue import all_workers_are_busy

# A job gets its try after waiting so long, since a worker that is between two jobs takes it sooner.
_WAITED_SECONDS = 0.1
# The length of a try. Only a smaller job cuts it short.
_TRY_SECONDS = 0.5
# Between two looks at a queue that has nothing to try.
_POLL_SECONDS = 0.05


def try_waiting_jobs(redis_url: str, limits: JobLimits) -> NoReturn:
    redis, owner = connect(redis_url), b""
    while True:
        taken = None
        with suppress(RedisError):
            if all_workers_are_busy(redis):
                taken = scripts.TAKE_UNTRIED(redis, "", waited=_WAITED_SECONDS, last_owner=owner)
        if not taken:
            time.sleep(_POLL_SECONDS)
            continue
        job_id, owner, size = taken
        bind_contextvars(job=job_id.decode())
        was_interrupted = False
        # Whatever goes wrong here, a worker will take the job later.
        with suppress(Exception):
            was_interrupted = _try(redis, job_id.decode(), size, limits)
        with suppress(RedisError):
            scripts.END_TRY(redis, job_id.decode(), size=size if was_interrupted else "")


def _try(redis: Redis, job_id: str, size: int, limits: JobLimits) -> bool:
    """True if a smaller job has cut the try short."""
    job, started_at = read_job(redis, job_id), now()
    short_try = {"timeout": min(job.options.timeout, _TRY_SECONDS), "parallel": 1}
    result = None
    with memory_limit(limits.memory_mb) as memory, loading_only():
        formula, options = load_formula(redis, job), job.options.model_copy(update=short_try)
        watch = memory.guarding(lambda _: bool(redis.zcount(keys.UNTRIED, 0, size - 1)))
        result = driver_for(formula, options, limits).run(watch, backstop=_start_afresh)
    # Its kernels are still being compiled.
    if result is None:
        return False
    had_all_its_time = result.reason == "timeout" and job.options.timeout <= _TRY_SECONDS
    if result.reason in (None, "max_nodes") or had_all_its_time:
        finish(Lease(redis, job_id), result, started_at)
    return result.reason == "cancelled"


def _start_afresh(_result: Result) -> NoReturn:
    """End this process, so that the supervisor starts a new one."""
    os._exit(1)
