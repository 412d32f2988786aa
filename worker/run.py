"""The rq task: take the next job and work on it. It runs in a forked process."""

import logging
import time
from contextlib import suppress

from redis import RedisError
from rq import get_current_job
from structlog.contextvars import bind_contextvars

from solver.engines.process import EngineDied
from solver.proofs.checker import WrongProof
from solver.proofs.model_check import WrongModel
from worker.jobs.ending import end_if_hopeless, fail, give_up, note_death
from worker.jobs.host import host
from worker.jobs.loading import JobGone, read_job
from worker.jobs.memory import oom_kills
from worker.jobs.plain import PlainSearch
from worker.jobs.renewal import Renewal
from worker.parallel.search import ParallelSearch
from worker.storage.lease import Lease, Taken

log = logging.getLogger("satbound")

# A task takes further jobs for so many seconds, since rq's work on it costs more than a small job.
# Only between tasks is a fork that has grown replaced.
_TASK_SECONDS = 1.0


def take_jobs() -> None:
    lease, until = _lease_of_this_task(), time.monotonic() + _TASK_SECONDS
    while not host.get().stopping.value and (taken := lease.take()):
        work_on(lease, taken)
        if time.monotonic() >= until:
            return


def run_job(job_id: str) -> None:
    """A task for one job. It does nothing if that job has no use for another worker."""
    lease = _lease_of_this_task()
    if taken := lease.take(job_id):
        work_on(lease, taken)


def _lease_of_this_task() -> Lease:
    """It is held under the task's id, by which the worker finds it if this process dies."""
    task = get_current_job()
    assert task is not None, "a task is called by rq only"
    return Lease(task.connection, holder=task.id)


def work_on(lease: Lease, taken: Taken) -> None:
    """Search until the job has ended, or the lease is given back or lost."""
    bind_contextvars(job=lease.job_id)
    oom_kills_before = oom_kills()
    with Renewal(lease) as renewal:
        try:
            if not end_if_hopeless(lease, taken):
                _search(lease, renewal, taken)
        except JobGone:
            pass
        except EngineDied as error:
            log.warning("An engine died: %s", error)
            note_death(lease, str(error), oom_kills_before)
        except RedisError:
            # It is not the job's fault. If this fails too, the lease expires.
            with suppress(RedisError):
                lease.release("stopped", redis=host.get().brief_redis)
            raise
        except Exception as error:
            log.exception("The job failed.")
            # A failed check is the one fault that takes a known answer away.
            end = fail if isinstance(error, WrongProof | WrongModel) else give_up
            end(lease, f"{type(error).__name__}: {error}")


def _search(lease: Lease, renewal: Renewal, taken: Taken) -> None:
    job = read_job(lease.redis, lease.job_id)
    if job.options.parallel > 1:
        ParallelSearch(lease, renewal, job, taken).run()
    else:
        PlainSearch(lease, renewal, job).run()
