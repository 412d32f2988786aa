"""The rq task: work on one job, alone or beside other tasks. It runs in a forked process."""

import logging
import sys
import time

from redis import RedisError
from rq import Retry, get_current_job
from rq.job import Job as Task
from structlog.contextvars import bind_contextvars

from satbound.contract.job import UnknownFormat
from solver.engines.process import EngineDied
from solver.proofs.checker import WrongProof
from solver.proofs.model_check import WrongModel
from worker.batches.feeding import claim_next, feed
from worker.jobs.attempt import Attempt, JobGone
from worker.jobs.memory import oom_kills
from worker.jobs.solo import Claim, Solo
from worker.jobs.watcher import host
from worker.parallel.attempt import ParallelAttempt
from worker.storage import keys
from worker.storage.queue import current_job, task_queue
from worker.storage.upgrade import leave_alone

log = logging.getLogger("satbound")

# A task goes on with its batch for this long. Only between tasks is a grown fork replaced.
_BATCH_SECONDS = 1.0


def run_job(job_id: str) -> Retry | None:
    task = get_current_job()
    assert task is not None, "run_job is called by rq only"
    job_id = current_job(task.connection, task.id, job_id)
    in_batch = keys.batch_and_run(job_id)
    was_interrupted = _work_through(task, in_batch[0], job_id) if in_batch else _work(task, job_id)
    # A returned Retry queues the task again without using up the retries kept for crashes.
    return Retry(max=sys.maxsize, enqueue_at_front=True) if was_interrupted else None


def _work_through(task: Task, batch_id: str, job_id: str) -> bool:
    """Work on a batch's runs, one after another, for a while. True if a stop interrupted one."""
    queue, until = task_queue(task.connection), time.monotonic() + _BATCH_SECONDS
    feed(queue, batch_id, just_taken=job_id)
    claim = None
    while not _work(task, job_id, claim):
        may_go_on = time.monotonic() < until and not host.get().stopping.value
        if not (may_go_on and (claim := claim_next(queue, batch_id, task.id, job_id))):
            return False
        job_id = claim.job.id
    return True


def _work(task: Task, job_id: str, claim: Claim | None = None) -> bool:
    """Work on one job. True if the worker's stop interrupted it."""
    bind_contextvars(job=job_id)
    solo = Solo(task.connection, job_id, claim.name if claim else None)
    attempt: Attempt = solo
    oom_kills_before = oom_kills()
    try:
        if claim:
            return solo.work_on(claim.job)
        if (job := attempt.read()).options.parallel > 1:
            attempt = ParallelAttempt(task.connection, job, task.id)
        return attempt.work()
    except JobGone:
        return False
    except UnknownFormat as error:
        leave_alone(task.connection, error)
        return False
    except EngineDied as error:
        attempt.note_death(str(error), oom_kills_before)
        raise
    except RedisError:
        # Not the job's fault: rq or the reaper starts it again.
        raise
    except Exception as error:
        log.exception("The job failed.")
        # A failed check is the one fault that takes a known answer away.
        end = attempt.fail if isinstance(error, WrongProof | WrongModel) else attempt.give_up
        end(f"{type(error).__name__}: {error}")
        return False
