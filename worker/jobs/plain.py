"""The search of a plain job, whose one subproblem is the whole formula with its follow-ups."""

import logging
import os
from contextlib import suppress
from typing import NoReturn

from redis import RedisError

from satbound.contract.job import Job
from satbound.contract.result import Progress, Result
from solver.driver import Driver
from solver.driver.checkpoint import Checkpoint
from solver.portfolio.choice import prepare_for
from worker.jobs.ending import finish, give_back
from worker.jobs.host import host
from worker.jobs.loading import driver_for, load_checkpoint, load_formula
from worker.jobs.memory import memory_limit
from worker.jobs.renewal import Renewal
from worker.storage.lease import Commit, Lease

log = logging.getLogger("satbound")

# A death loses at most so many seconds of a search that can keep its position.
_CHECKPOINT_SECONDS = 3.0
# A checkpoint is progress only if it loses less than this part of the work.
_MOST_LOST_PART = 0.5


class PlainSearch:
    def __init__(self, lease: Lease, renewal: Renewal, job: Job) -> None:
        self._lease, self._renewal, self._job, self._host = lease, renewal, job, host.get()
        self._stored = Checkpoint()
        self._checkpoints_fit = True
        self._has_seen_answer = False
        # A later renewal may say to go on, when the search has already paused.
        self._order_at_the_pause = renewal.order
        self._next_checkpoint = _CHECKPOINT_SECONDS

    def run(self) -> None:
        """Search from the stored checkpoint, and then finish the job or give it back."""
        redis, job, limits = self._lease.redis, self._job, self._host.limits
        try:
            with memory_limit(limits.memory_mb) as memory:
                formula = load_formula(redis, job)
                prepare_for(formula, job.options, memory.not_counting)
                # Only an earlier attempt can have left a checkpoint.
                if job.attempts > 1:
                    self._stored = load_checkpoint(redis, job.id)
                self._driver: Driver = driver_for(formula, job.options, limits, self._stored)
                result = self._driver.run(
                    memory.guarding(self._watch), self._pauses, self._end_process
                )
        except MemoryError:
            # The formula or the model itself does not fit; inside a search the driver reports it.
            finish(self._lease, Result.unsearched(job.options, "memory"))
        else:
            self._conclude(result)

    def _watch(self, progress: Progress) -> bool:
        # A poll shows no answer that could still be lost.
        if self._stored.answered is None:
            progress.answer = progress.stage = progress.advice = None
            progress.engines = [
                own.model_copy(update={"answered": False}) for own in progress.engines
            ]
        report = progress if self._renewal.is_report_due else None
        self._renewal.renew(report, is_pause_free=self._is_pause_free())
        return self._renewal.must_halt()

    def _is_pause_free(self) -> bool:
        """Would a pause now throw away no work?"""
        return self._checkpoints_fit and not self._driver.seconds_at_risk

    def _pauses(self) -> bool:
        """Between slices: store a checkpoint if one is due, and say whether to pause here."""
        driver, must_pause = self._driver, self._renewal.wants_pause
        may_pause = self._renewal.order == "preempted if free" and self._is_pause_free()
        has_new_answer = driver.has_answer and not self._has_seen_answer
        is_due = driver.seconds >= self._next_checkpoint
        if not (must_pause or may_pause or has_new_answer or is_due):
            return False
        self._has_seen_answer = driver.has_answer
        self._order_at_the_pause = self._renewal.order
        is_kept = self._commit(driver.checkpoint())
        self._next_checkpoint = driver.seconds + _CHECKPOINT_SECONDS
        return must_pause or (may_pause and is_kept)

    def _conclude(self, result: Result) -> None:
        driver, order = self._driver, self._renewal.order
        log.info("An attempt is over.", extra={"seconds": round(driver.seconds, 3)})
        if driver.is_paused:
            give_back(self._lease, self._order_at_the_pause)
        elif result.reason != "cancelled" or order == "cancelled":
            finish(self._lease, result)
        else:
            # A slice has outlasted the wish to pause, and its time must still be stored.
            self._commit(driver.checkpoint())
            give_back(self._lease, order)

    def _end_process(self, result: Result) -> NoReturn:
        """The hard timeout, for a search that ignores its halt."""
        try:
            self._conclude(result)
        finally:
            os._exit(1)

    def _commit(self, checkpoint: Checkpoint) -> bool:
        """Store the checkpoint. If its position does not fit, store the rest and return False."""
        # The search must not wait out an outage for this; the checkpoint before will do.
        with suppress(RedisError):
            self._checkpoints_fit = self._lease.commit(
                Commit(is_progress=self._is_progress(checkpoint)),
                checkpoint=checkpoint.pack(),
                smallest=checkpoint.without_position().pack(),
                redis=self._host.brief_redis,
            )
            self._stored = checkpoint
            return self._checkpoints_fit
        return False

    def _is_progress(self, checkpoint: Checkpoint) -> bool:
        """Would the next attempt be further on? Not if most work went to engines that restart."""
        if checkpoint.answered:
            return self._stored.answered is None
        has_moved = checkpoint.nodes > self._stored.nodes
        return has_moved and self._driver.portfolio.lost_part < _MOST_LOST_PART
