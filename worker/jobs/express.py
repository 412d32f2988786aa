"""Small jobs get one short try while they wait, so that none stands behind a long one.

The job stays in the queue meanwhile, and whoever ends it first wins. No worker has to give up its
job for this, which `cdcl` could not do without losing its work.
"""

import logging
import time
from contextlib import suppress
from typing import NoReturn

from redis import Redis, RedisError
from structlog.contextvars import bind_contextvars

from satbound.contract.job import now
from solver import solve, warm_up
from worker.jobs.memory import memory_limit
from worker.jobs.solo import Solo
from worker.jobs.watcher import JobLimits
from worker.storage import scripts
from worker.storage.connection import connect

log = logging.getLogger("satbound")

_WAITED_SECONDS, _TRY_SECONDS, _POLL_SECONDS = 1.0, 0.5, 0.2
_MOST_BYTES = 2**20


def try_waiting_jobs(redis_url: str, limits: JobLimits) -> NoReturn:
    warm_up()
    redis, owner = connect(redis_url), b""
    while True:
        taken = None
        with suppress(RedisError):
            taken = scripts.TAKE_UNTRIED(
                redis, "", waited=_WAITED_SECONDS, most_bytes=_MOST_BYTES, last_owner=owner
            )
        if not taken:
            time.sleep(_POLL_SECONDS)
            continue
        job_id, owner = taken
        bind_contextvars(job=job_id.decode())
        # Whatever goes wrong here, a worker will take the job later.
        with suppress(RedisError, LookupError, MemoryError):
            _try(redis, job_id.decode(), limits)


def _try(redis: Redis, job_id: str, limits: JobLimits) -> None:
    attempt, started_at = Solo(redis, job_id), now()
    job = attempt.read()
    options = job.options.model_dump() | {
        "timeout": min(job.options.timeout, _TRY_SECONDS),
        "parallel": 1,
    }
    with memory_limit(limits.memory_mb):
        result = solve(attempt.load_formula(job), max_proof_bytes=limits.proof_bytes, **options)
    if result.reason in (None, "max_nodes"):
        attempt.finish(result, started_at)
