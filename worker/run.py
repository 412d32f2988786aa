"""The task itself: claim a job, solve it, store the result. It runs in a forked process."""

import logging
import sys

from redis import RedisError
from rq import Retry, get_current_job
from structlog.contextvars import bind_contextvars

from solver import Result, solve
from solver.cdcl import EngineDied
from worker.lifecycle import Run
from worker.memory import memory_limit
from worker.record import Job
from worker.watcher import Watcher, host

log = logging.getLogger("satbound")


def run_job(job_id: str) -> Retry | None:
    task = get_current_job()
    assert task is not None, "run_job is called by rq only"
    bind_contextvars(job=job_id)
    run = Run(task.connection, job_id)
    try:
        return _attempt(run)
    except (RedisError, EngineDied):
        # Not the job's fault: rq or the reaper starts it again.
        raise
    except Exception as error:
        log.exception("The job failed.")
        run.fail(f"{type(error).__name__}: {error}")
        return None


def _attempt(run: Run) -> Retry | None:
    job = run.claim()
    if job is None:
        return None
    watcher = Watcher(run)
    result = _solve(run, job, watcher)
    if result.reason == "cancelled" and watcher.order is None:
        run.release()
        log.info("The job goes back to the queue.")
        # A returned Retry queues the task again without using up the retries kept for crashes.
        return Retry(max=sys.maxsize, enqueue_at_front=True)
    if result.reason != "cancelled" or watcher.order == "cancelled":
        run.finish(result)
        outcome = result.model_dump(include={"answer", "reason", "algorithm"})
        log.info("The job ended.", extra=outcome | {"seconds": result.stats.seconds})
    return None


def _solve(run: Run, job: Job, watcher: Watcher) -> Result:
    limits, options = host.get().limits, job.options.model_dump()
    try:
        with memory_limit(limits.memory_mb):
            formula = run.load_formula(job)
            return solve(formula, watch=watcher, max_proof_bytes=limits.proof_bytes, **options)
    except MemoryError:
        # The formula or the model itself does not fit; inside a search `solve` reports it.
        return Result.unsearched(job.options, "memory")
