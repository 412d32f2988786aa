"""Small jobs get one short try while they wait, so that none stands behind a long one.

The job stays in the queue meanwhile, and whoever ends it first wins. No worker has to give up its
job for this, which `cdcl` could not do without losing its work.
"""

import logging
import os
import time
from contextlib import suppress
from typing import NoReturn

from redis import Redis, RedisError
from structlog.contextvars import bind_contextvars

from satbound.contract.job import now
from satbound.contract.result import Result
from solver.native.cache import loading_only
from worker.jobs.memory import memory_limit
from worker.jobs.solo import Solo, driver_for
from worker.jobs.watcher import JobLimits
from worker.storage import scripts
from worker.storage.connection import connect

log = logging.getLogger("satbound")

# A job gets its try after waiting so long, since a worker usually takes it sooner.
_WAITED_SECONDS = 1.0
# The length of a try, for which the next small job has to wait.
_TRY_SECONDS = 0.5
# Between two looks at a queue that has nothing to try.
_POLL_SECONDS = 0.2


def try_waiting_jobs(redis_url: str, limits: JobLimits) -> NoReturn:
    redis, owner = connect(redis_url), b""
    while True:
        taken = None
        with suppress(RedisError):
            taken = scripts.TAKE_UNTRIED(redis, "", waited=_WAITED_SECONDS, last_owner=owner)
        if not taken:
            time.sleep(_POLL_SECONDS)
            continue
        job_id, owner = taken
        bind_contextvars(job=job_id.decode())
        # Whatever goes wrong here, a worker will take the job later.
        with suppress(Exception):
            _try(redis, job_id.decode(), limits)
        with suppress(RedisError):
            scripts.GIVE_UP_TRYING(redis, job_id.decode())


def _try(redis: Redis, job_id: str, limits: JobLimits) -> None:
    attempt, started_at = Solo(redis, job_id), now()
    job = attempt.read()
    short_try = {"timeout": min(job.options.timeout, _TRY_SECONDS), "parallel": 1}
    result = None
    with memory_limit(limits.memory_mb) as memory, loading_only():
        formula, options = attempt.load_formula(job), job.options.model_copy(update=short_try)
        driver = driver_for(formula, options, limits)
        result = driver.run(memory.guarding(), backstop=_start_afresh)
    # Its kernels are still being compiled.
    if result is None:
        return
    had_all_its_time = result.reason == "timeout" and job.options.timeout <= _TRY_SECONDS
    if result.reason in (None, "max_nodes") or had_all_its_time:
        attempt.finish(result, started_at)


def _start_afresh(_result: Result) -> NoReturn:
    """End this process, so that the supervisor starts a new one."""
    os._exit(1)
