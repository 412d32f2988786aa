"""A job that one worker solves from start to end."""

import logging
from contextlib import suppress
from typing import Any, NamedTuple

from redis import Redis, RedisError

from satbound.contract.job import Job, now
from satbound.contract.result import Progress, Result
from solver.driver import Driver
from solver.driver.checkpoint import Checkpoint
from worker.jobs.attempt import Attempt, Order
from worker.jobs.memory import memory_limit
from worker.jobs.watcher import Watcher, host
from worker.storage import keys, scripts
from worker.storage.queue import collected_tasks, new_task_id, task_queue

log = logging.getLogger("satbound")

# A job is asked to make way for another owner's only after so long, and at no cost after longer.
_SHORTEST_STAY, _FAIR_STAY = 1.0, 10.0
_CHECKPOINT_SECONDS = 3.0


class Claim(NamedTuple):
    """A job that is marked as running, and the name of the attempt that did so."""

    name: str
    job: Job


def claimed_job(reply: list[bytes]) -> Job:
    return Job.from_hash(dict(zip(reply[::2], reply[1::2], strict=True)))


class Solo(Attempt):
    _driver: Driver | None = None

    def work(self) -> bool:
        job = self.claim()
        return job is not None and self.work_on(job)

    def work_on(self, job: Job) -> bool:
        """`work`, once the job is claimed under this attempt's name."""
        watcher = Watcher(self)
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
        reply = scripts.CLAIM(self._redis, self._job_id, attempt=self.name, now=now())
        return claimed_job(reply) if reply else None

    def check_in(self, redis: Redis, progress: Progress | None) -> Order | None:
        report = progress.model_dump_json() if progress else ""
        stayed = self._driver.seconds if self._driver else 0
        may_yield = "if unfair" if stayed >= _SHORTEST_STAY else "no"
        if self._driver and stayed >= _FAIR_STAY and not self._driver.seconds_at_risk:
            may_yield = "freely"
        order = scripts.CHECK_IN(
            redis, self._job_id, attempt=self.name, progress=report, may_yield=may_yield
        )
        return order.decode() if order else None

    def release(self) -> None:
        """Hand the job back, to the front of the queue."""
        scripts.RELEASE(self._redis, self._job_id, attempt=self.name)

    def _make_way(self) -> None:
        task = new_task_id(self._job_id)
        commands = collected_tasks(task_queue(self._redis), [task])
        scripts.YIELD(
            self._redis, self._job_id, *scripts.commands_in(commands), attempt=self.name, task=task
        )
        log.info("The job makes way for another key's.")

    def _solve(self, job: Job, watcher: Watcher) -> Result | None:
        """None if it has paused."""
        limits, due = host.get().limits, _CHECKPOINT_SECONDS

        def pauses() -> bool:
            nonlocal due
            if (is_paused := watcher.wants_pause()) or driver.seconds >= due:
                self._save(watcher, driver.checkpoint())
                due = driver.seconds + _CHECKPOINT_SECONDS
            return is_paused

        try:
            with memory_limit(limits.memory_mb):
                formula = self.load_formula(job)
                # Only an earlier attempt can have left a checkpoint.
                stored: Any = job.attempts > 1 and self._redis.get(keys.checkpoint(job.id))
                start = Checkpoint.unpack(stored)
                driver = Driver(formula, job.options, start, max_proof_bytes=limits.proof_bytes)
                self._driver = driver
                result = driver.run(watcher.allowing_a_pause, pauses)
        except MemoryError:
            # The formula or the model itself does not fit; inside a search the driver reports it.
            return Result.unsearched(job.options, "memory")
        if result.reason == "cancelled" and watcher.wants_pause():
            self._save(watcher, driver.checkpoint())
        return None if driver.is_paused else result

    def _save(self, watcher: Watcher, checkpoint: Checkpoint) -> None:
        # The search must not wait out an outage for this; the checkpoint before will do.
        with suppress(RedisError):
            scripts.SAVE_CHECKPOINT(
                watcher.redis, self._job_id, attempt=self.name, checkpoint=checkpoint.pack()
            )
