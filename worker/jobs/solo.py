"""A job that one worker solves from start to end."""

import logging
import os
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn

from redis import Redis, RedisError

from satbound.contract.formula import Formula
from satbound.contract.job import Job, now
from satbound.contract.options import Options
from satbound.contract.result import Progress, Result
from solver.driver import Driver
from solver.driver.checkpoint import Checkpoint
from solver.driver.follow_ups import most_solutions
from solver.portfolio.choice import prepare_for
from worker.jobs.attempt import Attempt, Order, length_of_stay
from worker.jobs.memory import memory_limit
from worker.jobs.watcher import JobLimits, Watcher, host
from worker.storage import keys, scripts
from worker.storage.queue import collected_tasks, new_task_id, task_queue

log = logging.getLogger("satbound")

# A death loses at most so many seconds of a search that can keep its position.
_CHECKPOINT_SECONDS = 3.0


class Claim(NamedTuple):
    """A job that is marked as running, and the name of the attempt that did so."""

    name: str
    job: Job


def claimed_job(reply: list[bytes]) -> Job:
    return Job.from_hash(scripts.as_hash(reply))


def driver_for(
    formula: Formula, options: Options, limits: JobLimits, start: Checkpoint | None = None
) -> Driver:
    """A driver that keeps to the server's limits on what a job puts out."""
    if isinstance(options.solutions, int):
        most = min(options.solutions, most_solutions(formula, options))
        options = options.model_copy(update={"solutions": most})
    return Driver(formula, options, start, max_proof_bytes=limits.proof_bytes)


class Solo(Attempt):
    _driver: Driver | None = None
    _checkpoints_fit = True
    _has_seen_answer = False
    _has_stored_answer = False
    _next_checkpoint = _CHECKPOINT_SECONDS

    def work(self) -> bool:
        job = self.claim()
        return job is not None and self.work_on(job)

    def work_on(self, job: Job) -> bool:
        """Do what `work` does, for a job that is already claimed under this attempt's name."""
        watcher = Watcher(self)
        return self._conclude(self._solve(job, watcher), watcher)

    def claim(self) -> Job | None:
        """Mark the job as running. None means that it has ended and there is nothing to do."""
        reply = scripts.CLAIM(self._redis, self._job_id, attempt=self.name, now=now())
        return claimed_job(reply) if reply else None

    def check_in(self, redis: Redis, progress: Progress | None) -> Order | None:
        # A poll shows no answer that could still be lost.
        if progress and not self._has_stored_answer:
            progress.answer = progress.stage = progress.advice = None
            progress.engines = [
                own.model_copy(update={"answered": False}) for own in progress.engines
            ]
        stayed = self._driver.seconds if self._driver else 0
        order = scripts.CHECK_IN(
            redis,
            self._job_id,
            attempt=self.name,
            progress=progress.model_dump_json() if progress else "",
            stay=length_of_stay(stayed),
            pause="free" if self._pause_is_free() else "costly",
        )
        return order.decode() if order else None

    def release(self) -> None:
        """Hand the job back, to the front of the queue."""
        scripts.RELEASE(self._redis, self._job_id, attempt=self.name)

    def _pause_is_free(self) -> bool:
        """Would a pause now throw away no work?"""
        return bool(self._driver and self._checkpoints_fit and not self._driver.seconds_at_risk)

    def _conclude(self, result: Result | None, watcher: Watcher) -> bool:
        """Finish the job, make way, or hand it back. True if its task must run again."""
        if self._driver:
            log.info("An attempt is over.", extra={"seconds": round(self._driver.seconds, 3)})
        if result and (result.reason != "cancelled" or watcher.order == "cancelled"):
            self.finish(result)
        elif watcher.order in ("yield", "yield if free"):
            self._make_way(lost_work=watcher.order == "yield")
        elif watcher.order != "superseded":
            self.release()
            log.info("The job goes back to the queue.")
            return True
        return False

    def _make_way(self, lost_work: bool) -> None:
        task = new_task_id(self._job_id)
        commands = scripts.commands_in(collected_tasks(task_queue(self._redis), [task]))
        scripts.YIELD(
            self._redis, self._job_id, *commands, attempt=self.name, task=task, lost=int(lost_work)
        )
        log.info("The job makes way for a waiting one.", extra={"lost_work": lost_work})

    def _solve(self, job: Job, watcher: Watcher) -> Result | None:
        """Search from the stored checkpoint. None if the search has paused."""
        limits = host.get().limits
        try:
            with memory_limit(limits.memory_mb) as memory:
                formula = self.load_formula(job)
                prepare_for(formula, job.options, memory.not_counting)
                # Only an earlier attempt can have left a checkpoint.
                stored: Any = job.attempts > 1 and self._redis.get(keys.checkpoint(job.id))
                driver = driver_for(formula, job.options, limits, Checkpoint.unpack(stored))
                self._driver = driver
                result = driver.run(
                    watch=memory.guarding(watcher.allowing_a_pause),
                    should_pause=partial(self._pauses, driver, watcher),
                    backstop=partial(self._end_process, driver, watcher),
                )
        except MemoryError:
            # The formula or the model itself does not fit; inside a search the driver reports it.
            return Result.unsearched(job.options, "memory")
        return self._unless_paused(driver, watcher, result)

    def _pauses(self, driver: Driver, watcher: Watcher) -> bool:
        """Between slices: store a checkpoint if one is due, and say whether to pause here."""
        must_pause = watcher.wants_pause()
        may_pause = watcher.order == "yield if free" and self._pause_is_free()
        has_new_answer = driver.has_answer and not self._has_seen_answer
        is_due = driver.seconds >= self._next_checkpoint
        if not (must_pause or may_pause or has_new_answer or is_due):
            return False
        self._has_seen_answer = driver.has_answer
        is_kept = self._save(watcher, driver.checkpoint())
        self._next_checkpoint = driver.seconds + _CHECKPOINT_SECONDS
        return must_pause or (may_pause and is_kept)

    def _unless_paused(self, driver: Driver, watcher: Watcher, result: Result) -> Result | None:
        # A slice that outlasted the wish to pause was halted, and its time must still be stored.
        if result.reason == "cancelled" and watcher.wants_pause():
            self._save(watcher, driver.checkpoint())
        return None if driver.is_paused else result

    def _end_process(self, driver: Driver, watcher: Watcher, result: Result) -> NoReturn:
        """The backstop, for a search that ignores its halt."""
        try:
            self._conclude(self._unless_paused(driver, watcher, result), watcher)
        finally:
            os._exit(1)

    def _save(self, watcher: Watcher, checkpoint: Checkpoint) -> bool:
        """Store the checkpoint. If its position does not fit, store the rest and return False."""
        # The search must not wait out an outage for this; the checkpoint before will do.
        with suppress(RedisError):
            fits = scripts.SAVE_CHECKPOINT(
                watcher.redis,
                self._job_id,
                attempt=self.name,
                checkpoint=checkpoint.pack(),
                smallest=checkpoint.without_position().pack(),
            )
            self._checkpoints_fit = bool(fits)
            self._has_stored_answer = checkpoint.answered is not None
            return self._checkpoints_fit
        return False
