"""The task itself: claim a job, solve it, store the result. It runs in a forked process."""

import logging
import sys
from contextvars import ContextVar
from ctypes import c_bool

from redis import RedisError
from rq import Retry, get_current_job

from solver import solve
from worker.lifecycle import Run

log = logging.getLogger("satbound")

# Memory shared with the worker that forked this process; true once it has been told to stop.
worker_stopping: ContextVar[c_bool] = ContextVar("worker_stopping")


def run_job(job_id: str) -> Retry | None:
    task = get_current_job()
    assert task is not None, "run_job is called by rq only"
    run = Run(task.connection, job_id)
    try:
        return _attempt(run)
    except RedisError:
        # Not the job's fault: rq or the reaper starts it again.
        raise
    except Exception as error:
        log.exception("Job %s failed.", job_id)
        run.fail(f"{type(error).__name__}: {error}")
        return None


def _attempt(run: Run) -> Retry | None:
    job = run.claim()
    if job is None:
        return None
    stopping = worker_stopping.get()
    result = solve(
        run.load_formula(job), watch=lambda _: stopping.value, **job.options.model_dump()
    )
    if result.reason == "cancelled":
        run.release()
        log.info("Job %s goes back to the queue.", job.id)
        # A returned Retry queues the task again without using up the retries kept for crashes.
        return Retry(max=sys.maxsize, enqueue_at_front=True)
    run.finish(result)
    log.info("Job %s: %s in %.3f s.", job.id, result.answer, result.stats.seconds)
    return None
