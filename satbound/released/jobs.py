"""The released classes for one attempt at a job. Each holds a lease today."""

import secrets
from typing import Any, NamedTuple

from redis import Redis

from satbound.contract.formula import Formula
from satbound.contract.job import Job
from satbound.contract.result import Progress, Reason, Result
from worker.jobs import ending
from worker.jobs.host import Host, JobLimits, host
from worker.jobs.loading import JobGone, load_formula, read_job
from worker.parallel.counts import result_so_far
from worker.run import work_on
from worker.storage.lease import Lease, Taken
from worker.storage.scripts import MAX_DEATHS, as_hash

__all__ = ["Host", "JobGone", "JobLimits", "host"]

_ORDERS = {"cancelled": "cancelled", "lost": "superseded", "preempted": "yield"}


def new_run_name() -> str:
    return secrets.token_hex(8)


class Claim(NamedTuple):
    name: str
    job: Job


def claimed_job(reply: list[bytes]) -> Job:
    return Job.from_hash(as_hash(reply))


class Run:
    def __init__(self, redis: Redis, job_id: str, name: str | None = None) -> None:
        self.name = name or new_run_name()
        self.lease = Lease(redis, job_id, self.name)
        earlier = Lease.left_by(redis, self.name)
        self.lease.token = earlier.token if earlier.job_id == job_id else ""

    def take(self) -> Taken | None:
        """Again, it gets the subproblem that it holds."""
        lease = self.lease
        return (lease.take_another("") if lease.token else None) or lease.take(lease.job_id)

    def work(self) -> bool:
        if taken := self.take():
            work_on(self.lease, taken)
        return bool(taken and host.get().stopping.value)

    def check_in(self, redis: Redis, progress: Progress | None) -> str | None:
        text = progress.model_dump_json() if progress else ""
        return _ORDERS.get(self.lease.renew(redis, progress=text))

    def read(self) -> Job:
        return read_job(self.lease.redis, self.lease.job_id)

    def load_formula(self, job: Job) -> Formula:
        return load_formula(self.lease.redis, job)

    def finish(self, result: Result, started_at: str = "") -> None:
        ending.finish(self.lease, result, started_at)

    def fail(self, error: str) -> None:
        ending.fail(self.lease, error)

    def note_death(self, how: str) -> None:
        self.lease.release("died", cause=how)

    def fail_exhausted(self, how: str = "the worker's log has the cause") -> None:
        ending.give_up(self.lease, f"The process solving this job died {MAX_DEATHS} times; {how}.")


class Solo(Run):
    def claim(self) -> Job | None:
        return self.read() if self.take() else None

    def work_on(self, job: Job) -> bool:
        return self.work()

    def release(self) -> None:
        self.lease.release("stopped")


class Lane(Run):
    def __init__(self, redis: Redis, job: Job, task_id: str) -> None:
        super().__init__(redis, job.id, task_id)
        self._options = job.options

    def stop(self, reason: Reason | None, last: Any = None) -> None:
        """An answer of the `last` turn stands by itself."""
        if last and last.result.answer == "SAT":
            self.finish(last.result)
        elif result := result_so_far(self.lease, self._options, reason):
            self.finish(result)
        elif reason:
            self.finish(Result.unsearched(self._options, reason))


class Watcher:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.start_over()

    def start_over(self) -> None:
        self.order: str | None = None

    def __call__(self, progress: Progress) -> bool:
        self.order = self._run.check_in(host.get().brief_redis, progress)
        return self.order is not None or host.get().stopping.value

    def wants_pause(self) -> bool:
        return self.order == "yield" or (self.order is None and host.get().stopping.value)

    def allowing_a_pause(self, progress: Progress) -> bool:
        return self(progress) and not self.wants_pause()
