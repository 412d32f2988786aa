"""A worker process: rq's forking worker, with the defaults that lose or stall jobs replaced."""

import gc
import logging
import mmap
import os
import signal
import time
from ctypes import c_bool
from types import FrameType

from redis import RedisError
from redis.client import Pipeline
from rq import Queue, worker_registration
from rq.exceptions import StopRequested
from rq.job import Job as Task
from rq.serializers import JSONSerializer
from rq.worker import WorkerStatus

import worker.run  # noqa: F401  (loaded once here, not in every fork)
from solver.driver.checkpoint import tree_version
from worker.jobs.ending import note_death
from worker.jobs.host import Host, JobLimits, host
from worker.jobs.memory import oom_kills
from worker.processes.compiling import load_compiled, prepare_to_take_jobs
from worker.processes.reused_horse import ReusedHorseWorker
from worker.storage.connection import connect_patiently
from worker.storage.earlier import EARLIER_FORMATS
from worker.storage.lease import Lease
from worker.storage.queue import task_queue

log = logging.getLogger("satbound")

# A worker that has been silent for so many seconds is no longer counted. No job depends on this.
HEARTBEAT_SECONDS = 6


def work(redis_url: str, limits: JobLimits) -> None:
    """Take jobs until SIGTERM."""
    # Jobs run in a fork of this process, and so find the kernels loaded and their version known.
    prepare_to_take_jobs()
    tree_version()
    # A flag in shared memory reaches the solving process even in the middle of a kernel.
    host.set(Host(redis_url, limits, stopping=c_bool.from_buffer(mmap.mmap(-1, 1))))
    # A collection in a fork would copy every page that holds one of these objects.
    gc.freeze()
    try:
        SolverWorker(task_queue(connect_patiently(redis_url))).work(logging_level="WARNING")
    except RedisError as error:
        log.warning("The worker stops, because Redis is away or full: %s", error)


class SolverWorker(ReusedHorseWorker):
    max_connection_wait_time = 1.0

    def __init__(self, queue: Queue) -> None:
        super().__init__(
            [queue],
            connection=queue.connection,
            serializer=JSONSerializer,
            job_monitoring_interval=1,
        )
        self._next_heartbeat = 0.0
        self._lacks_kernels = True
        self._oom_kills = 0

    @property
    def dequeue_timeout(self) -> int:
        """An idle worker must wake often enough to keep its heartbeat alive."""
        return HEARTBEAT_SECONDS // 3

    def fork_work_horse(self, job: Task, queue: Queue) -> None:
        # Others may have compiled more since the last job. Loaded here, every later fork has it.
        if self._lacks_kernels:
            self._lacks_kernels = bool(load_compiled())
        self._oom_kills = oom_kills()
        super().fork_work_horse(job, queue)

    def register_birth(self) -> None:
        super().register_birth()  # type: ignore[no-untyped-call]
        log.info("Worker %d is ready.", os.getpid())

    def register_death(self) -> None:
        for earlier in EARLIER_FORMATS:
            self.connection.srem(earlier.workers, self.key)
        super().register_death()  # type: ignore[no-untyped-call]

    def get_heartbeat_ttl(self, job: Task, working_time: float = 0.0) -> int:
        return HEARTBEAT_SECONDS

    def heartbeat(self, timeout: int | None = None, pipeline: Pipeline | None = None) -> None:
        """Write at most once a second. rq asks nine times per job, and writes wait for the disk."""
        if pipeline is not None:
            super().heartbeat(HEARTBEAT_SECONDS, pipeline)
            # An outage may have let the worker's key expire and struck it from the register.
            pipeline.hset(self.key, mapping=self.serialize())
            self.set_state(self._state, pipeline)
            worker_registration.register(self, pipeline)
            # An earlier API counts its workers there, and this one takes its jobs too.
            for earlier in EARLIER_FORMATS:
                pipeline.sadd(earlier.workers, self.key)
        elif time.monotonic() >= self._next_heartbeat:
            with self.connection.pipeline() as own_pipeline:
                self.heartbeat(pipeline=own_pipeline)
                own_pipeline.execute()
            self._next_heartbeat = time.monotonic() + 1

    def set_state(self, state: str, pipeline: Pipeline | None = None) -> None:
        """Without a transaction to join, the state waits for the next heartbeat."""
        self._state = state
        if pipeline is not None:
            super().set_state(state, pipeline)

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        """Interrupt the running job, where rq would wait for it however long it takes."""
        if self._stop_requested:
            return
        self._stop_requested = host.get().stopping.value = True
        if self.get_state() != WorkerStatus.BUSY:
            raise StopRequested

    def handle_work_horse_killed(
        self, job: Task, retpid: int, ret_val: int, rusage: object
    ) -> None:
        """Release the dead process's lease at once, so that the retry need not wait."""
        lease = Lease.left_by(self.connection, job.id)
        if not lease.token:
            return
        if self._stop_requested:
            lease.release("stopped")
            return
        code = os.waitstatus_to_exitcode(ret_val)
        cause = signal.Signals(-code).name if code < 0 else f"exit status {code}"
        log.warning("The solving process died of %s.", cause, extra={"job": lease.job_id})
        note_death(lease, f"the last time of {cause}", self._oom_kills)

    def check_for_suspension(self, burst: bool) -> None:
        """Supporting `rq suspend` would cost one more write to disk per job."""

    def unsubscribe(self) -> None:
        """rq's version races with its listener thread and can hang the exit for 60 s."""
