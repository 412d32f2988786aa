"""The task itself: claim a job, solve it, store the result. It runs in a forked process."""

import logging
import sys

from redis import RedisError
from rq import Retry, get_current_job
from structlog.contextvars import bind_contextvars

from solver import Result, solve
from solver.cdcl import EngineDied
from worker.lanes import Lane
from worker.lifecycle import JobGone, Run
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
        job = run.read()
        if job.options.parallel > 1:
            interrupted = Lane(task.connection, job, task.id).work()
        else:
            interrupted = _attempt(run)
        # A returned Retry queues the task again without using up the retries kept for crashes.
        return Retry(max=sys.maxsize, enqueue_at_front=True) if interrupted else None
    except JobGone:
        return None
    except (RedisError, EngineDied):
        # Not the job's fault: rq or the reaper starts it again.
        raise
    except Exception as error:
        log.exception("The job failed.")
        run.fail(f"{type(error).__name__}: {error}")
        return None


def _attempt(run: Run) -> bool:
    """True if the worker's stop interrupted it."""
    job = run.claim()
    if job is None:
        return False
    watcher = Watcher(run)
    result = _solve(run, job, watcher)
    if result.reason == "cancelled" and watcher.order is None:
        run.release()
        log.info("The job goes back to the queue.")
        return True
    if result.reason != "cancelled" or watcher.order == "cancelled":
        run.finish(result)
    return False


def _solve(run: Run, job: Job, watcher: Watcher) -> Result:
    limits, options = host.get().limits, job.options.model_dump()
    try:
        with memory_limit(limits.memory_mb):
            formula = run.load_formula(job)
            return solve(formula, watch=watcher, max_proof_bytes=limits.proof_bytes, **options)
    except MemoryError:
        # The formula or the model itself does not fit; inside a search `solve` reports it.
        return Result.unsearched(job.options, "memory")
