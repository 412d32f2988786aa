"""A parallel job: several rq tasks take its parts, and search each for a short while.

No task waits for another. One that finds nothing to take ends, and a later split starts a new one.
"""

import json
import logging
import os
import time
import zlib
from functools import cached_property
from typing import NoReturn, Protocol

from redis import Redis

from satbound.contract.job import Job
from satbound.contract.result import Progress, Reason, Result
from solver.driver import Driver
from solver.driver.checkpoint import Checkpoint
from solver.driver.cubes import Cube
from solver.driver.parts import WHOLE_FORMULA, Seed, parse_part
from solver.driver.results import result_of_parts
from solver.driver.searcher import PartSearcher
from solver.driver.team import Clauses, Team
from solver.portfolio.choice import prepare_for
from worker.jobs.attempt import Attempt, Order, length_of_stay
from worker.jobs.memory import memory_limit
from worker.jobs.watcher import Watcher, host
from worker.parallel.planning import Preference, Taken, plan_part
from worker.parallel.stored_parts import FOLLOW_UPS, StoredParts, totals_of

log = logging.getLogger("satbound")

# What each reply to a check-in means to a search. No reply means that the part is another's.
_ORDERS: dict[bytes | None, Order | None] = {
    None: "superseded",
    b"held": None,
    b"hungry": None,
    b"cancelled": "cancelled",
    b"give way": "yield",
    b"yield": "yield",
    b"yield if free": "yield",
}


class LastPart(Protocol):
    """One that has found a model or was stopped, and is not stored."""

    @property
    def result(self) -> Result: ...

    @property
    def counts(self) -> Checkpoint: ...


class ParallelAttempt(Attempt, Team):
    def __init__(self, redis: Redis, job: Job, task_id: str) -> None:
        super().__init__(redis, job.id)
        self._job, self._task_id = job, task_id
        self._parts = StoredParts(redis, job, task_id, self.name)
        self._started = time.monotonic()
        # What it asks for at its next take.
        self._prefers, self._seed = "", b""
        self._reduction: bytes | None = None
        # Of the part in hand.
        self._reply: bytes | None = None
        self._way_to_make: bytes | None = None
        self._is_pause_free = False

    @cached_property
    def _watcher(self) -> Watcher:
        return Watcher(self)

    @cached_property
    def _searcher(self) -> PartSearcher:
        formula = self.load_formula(self._job)
        prepare_for(formula, self._job.options, self._memory.not_counting)
        return PartSearcher(formula, self._job.options, zlib.crc32(self._task_id.encode()))

    @cached_property
    def _preference(self) -> Preference:
        return Preference(self._searcher.formula)

    def work(self) -> bool:
        """Search parts until there is none to take, or the worker is needed elsewhere."""
        try:
            with memory_limit(host.get().limits.memory_mb) as self._memory:
                self.watch = self._memory.guarding(self._watcher.allowing_a_pause)
                self.backstop = self._end_process
                while self._works_on_a_part():
                    if host.get().stopping.value:
                        return True
        except MemoryError:
            self.stop("memory")
        finally:
            if searcher := vars(self).get("_searcher"):
                searcher.release()
        return False

    def _works_on_a_part(self) -> bool:
        """Take a part and search it. False once this task has nothing more to do."""
        reply = self._parts.take(self._prefers, self._seed)
        if not isinstance(reply, list):
            self._act_on(reply)
            return False
        taken = Taken.parse(reply)
        if taken.seconds >= self._job.options.timeout:
            self.stop("timeout")
            return False
        self._watcher.start_over()
        self._reply, self._way_to_make, self._is_pause_free = None, None, False
        self._memory.impose()
        goes_on = self._follow_up(taken) if taken.text == FOLLOW_UPS else self._search(taken)
        return goes_on and not self._makes_way()

    def _search(self, taken: Taken) -> bool:
        """Search the part, and store what came of it. False if that has ended the job."""
        part, searcher = parse_part(taken.text), self._searcher
        if taken.reduction and taken.reduction != self._reduction:
            searcher.reduce_by(json.loads(taken.reduction))
            self._reduction = taken.reduction
        if isinstance(part, Seed):
            self._seed = taken.text
        # Beside the whole formula no worker runs dry, since each can take a seed.
        tasks = self._job.options.parallel
        open_parts = taken.still_open + (tasks if taken.has_cubes else 0)
        plan = plan_part(open_parts, tasks, taken.seconds, taken.workers, taken.walk_work)
        self._is_pause_free = part != WHOLE_FORMULA
        outcome = searcher.search(Checkpoint(part, taken.seconds), plan, self)
        # Storing what was found must not fail for the memory that finding it took.
        self._memory.lift()
        result = outcome.result
        # A model must never be stored as a finished part: a crash would then leave UNSAT.
        if result.answer == "SAT" or self._ends_the_job(result.reason):
            self.stop(result.reason, outcome)
            return False
        if outcome.remaining is None:
            self._parts.put_back()
            return True
        self._parts.commit(
            outcome.counts, outcome.remaining, outcome.reduction, refutes_all=outcome.refutes_all
        )
        added = totals_of(outcome.counts)
        totals = {name: getattr(taken, name) + amount for name, amount in added.items()}
        self._prefers = self._preference.after(taken._replace(**totals))
        return True

    def _follow_up(self, taken: Taken) -> bool:
        """Do the follow-ups of a refuted formula. False if that has ended the job.

        They are held like a part, so that after a death they are done again.
        """
        if not (answer := self._result_of_parts(None)):
            return True
        start = Checkpoint(seconds=taken.seconds).with_answer(answer)
        self._parts.keep_answer(start)
        formula, options = self.load_formula(self._job), self._job.options
        prepare_for(formula, options, self._memory.not_counting)
        driver = Driver(formula, options, start, max_proof_bytes=host.get().limits.proof_bytes)
        result = driver.run(self.watch, self.must_leave, self.backstop)
        self._memory.lift()
        if driver.is_paused or (result.reason and not self._ends_the_job(result.reason)):
            self._parts.put_back()
            return True
        self.finish(result)
        return False

    def _ends_the_job(self, reason: Reason | None) -> bool:
        """Does a search that stopped for this reason end the whole job?

        A search is also cancelled when only this worker is to stop.
        """
        if reason == "cancelled":
            return self._watcher.order == "cancelled"
        return reason is not None and self._watcher.order != "superseded"

    def _makes_way(self) -> bool:
        """Hand the job back to the queue, if a check-in has told its last worker to."""
        lost_work = self._way_to_make == b"yield"
        if not (self._way_to_make and self._parts.make_way(lost_work)):
            return False
        log.info("The job makes way for a waiting one.", extra={"lost_work": lost_work})
        return True

    def is_hungry(self) -> bool:
        return self._reply == b"hungry"

    def must_leave(self) -> bool:
        return self._watcher.wants_pause()

    def share(self, counts: Checkpoint, reduction: Clauses) -> None:
        self._parts.commit(counts, [Cube()], reduction, stays=True)

    def open_cubes(self) -> list[Cube]:
        return self._parts.open_cubes()

    def check_in(self, redis: Redis, progress: Progress | None) -> Order | None:
        self._reply = self._parts.check_in(
            redis,
            progress=progress.model_dump_json() if progress else "",
            stay=length_of_stay(time.monotonic() - self._started),
            pause="free" if self._is_pause_free else "costly",
        )
        if self._reply in (b"yield", b"yield if free"):
            self._way_to_make = self._reply
        return _ORDERS[self._reply]

    def stop(self, reason: Reason | None, last: LastPart | None = None) -> None:
        """End the whole job. With no reason and no last part, the formula is refuted."""
        if result := self._result_of_parts(reason, last):
            self.finish(result)
        # Without its counts, a job that looked refuted is left for the reaper to start again.
        elif last or reason:
            self.finish(last.result if last else Result.unsearched(self._job.options, reason))

    def _result_of_parts(
        self, reason: Reason | None, last: LastPart | None = None
    ) -> Result | None:
        """The job's result, or None if counts are lost or nothing has ended the job yet."""
        if not (summed := self._parts.sum_up(last.counts if last else None)):
            return None
        counts, is_refuted = summed
        model = last.result.assignment if last else None
        if not (reason or is_refuted or model is not None):
            return None
        options = self._job.options
        return result_of_parts(counts, options, reason, is_refuted=is_refuted, model=model)

    def _end_process(self, result: Result) -> NoReturn:
        """The backstop. Unless the job is over, another task takes the part."""
        try:
            if self._ends_the_job(result.reason):
                self.stop(result.reason)
        finally:
            os._exit(1)

    def _act_on(self, reply: bytes | None) -> None:
        """Do what Redis has replied in place of a part."""
        if reply == b"refuted":
            self.stop(None)
        elif reply == b"cancelled":
            self.stop("cancelled")
        elif reply == b"give way":
            self._parts.give_way()
        elif reply == b"evicted":
            self.give_up(
                "Redis keeps losing this job's subtrees. Set its maxmemory-policy to noeviction."
            )
