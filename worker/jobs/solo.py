"""A job that one worker solves from start to end."""

import logging
import math
import time
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from redis import Redis, RedisError

from satbound.contract.job import Job, now
from satbound.contract.options import Options
from satbound.contract.result import Progress, Result
from solver import solve
from solver.resuming import Place, Resumable, can_resume
from worker.jobs.attempt import Order, Run
from worker.jobs.memory import memory_limit
from worker.jobs.watcher import Watcher, host
from worker.storage import keys, scripts
from worker.storage.queue import collected_tasks, new_task_id, task_queue

log = logging.getLogger("satbound")

# A job is asked to make way for another owner's only after so long, and at no cost after longer.
_SHORTEST_STAY, _FAIR_STAY = 1.0, 10.0


class Claim(NamedTuple):
    """A job that is marked as running, and the name of the run that did so."""

    name: str
    job: Job


def claimed_job(reply: list[bytes]) -> Job:
    return Job.from_hash(dict(zip(reply[::2], reply[1::2], strict=True)))


class Solo(Run):
    _started = math.inf
    _yields_freely = False

    def work(self) -> bool:
        job = self.claim()
        return job is not None and self.work_on(job)

    def work_on(self, job: Job) -> bool:
        """`work`, once the job is claimed under this run's name."""
        # `auto` would lose what `cdcl` has learnt.
        self._yields_freely = can_resume(job.options) and not _may_use_cdcl(job.options)
        self._started, watcher = time.monotonic(), Watcher(self)
        result = self._solve(job, watcher)
        if result and (result.reason != "cancelled" or watcher.order == "cancelled"):
            self.finish(result)
        elif watcher.order == "yield":
            self._make_way()
        elif watcher.order != "superseded":
            self.release()
            log.info("The job goes back to the queue.")
            return True
        return False

    def claim(self) -> Job | None:
        """Mark the job as running. None means that it has ended and there is nothing to do."""
        reply = scripts.CLAIM(self._redis, self._job_id, run=self.name, now=now())
        return claimed_job(reply) if reply else None

    def check_in(self, redis: Redis, progress: Progress | None) -> Order | None:
        report, stayed = (
            progress.model_dump_json() if progress else "",
            time.monotonic() - self._started,
        )
        may_yield = "if unfair" if stayed >= _SHORTEST_STAY else "no"
        if stayed >= _FAIR_STAY and self._yields_freely:
            may_yield = "freely"
        order = scripts.CHECK_IN(
            redis, self._job_id, run=self.name, progress=report, may_yield=may_yield
        )
        return order.decode() if order else None

    def release(self) -> None:
        """Hand the job back, to the front of the queue."""
        scripts.RELEASE(self._redis, self._job_id, run=self.name)

    def _make_way(self) -> None:
        task = new_task_id(self._job_id)
        commands = collected_tasks(task_queue(self._redis), [task])
        scripts.YIELD(
            self._redis, self._job_id, *scripts.commands_in(commands), run=self.name, task=task
        )
        log.info("The job makes way for another key's.")

    def _solve(self, job: Job, watcher: Watcher) -> Result | None:
        """None if it has stored its place and paused."""
        limits, options = host.get().limits, job.options
        try:
            with memory_limit(limits.memory_mb):
                formula = self.load_formula(job)
                if not can_resume(options):
                    return solve(
                        formula,
                        watch=watcher,
                        max_proof_bytes=limits.proof_bytes,
                        **options.model_dump(),
                    )
                # Only an earlier attempt can have left a place.
                stored: Any = job.attempts > 1 and self._redis.get(keys.place(job.id))
                search = Resumable(
                    formula, options, Place.unpack(stored), partial(self._save, watcher)
                )
                return search.solve(watcher.allowing_a_pause, watcher.wants_pause)
        except MemoryError:
            # The formula or the model itself does not fit; inside a search `solve` reports it.
            return Result.unsearched(options, "memory")

    def _save(self, watcher: Watcher, place: Place) -> None:
        # The search must not wait out an outage for this; the place before will do.
        with suppress(RedisError):
            scripts.SAVE_PLACE(watcher.redis, self._job_id, run=self.name, place=place.pack())


def _may_use_cdcl(options: Options) -> bool:
    return (options.algorithm, options.mode) == ("auto", "fast")
