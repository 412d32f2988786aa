"""One worker of a parallel job, which takes one subproblem after another under the same lease.

No worker waits for another. One that finds nothing to take leaves, and a later split wakes another.
"""

import hashlib
import json
import os
import zlib
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NoReturn

from redis import RedisError

from satbound.contract.job import Job
from satbound.contract.result import Progress, Reason, Result
from solver.driver.checkpoint import Checkpoint
from solver.driver.subtrees import WHOLE_FORMULA
from solver.parallel.cubes import Cube
from solver.parallel.planning import Preference, Totals, plan_subproblem
from solver.parallel.searcher import Outcome, Searcher
from solver.parallel.subproblems import Seed, Subproblem, parse_subproblem
from solver.parallel.team import Clauses, Team
from solver.portfolio.choice import prepare_for
from worker.jobs.ending import end_if_hopeless, finish, give_back
from worker.jobs.host import host
from worker.jobs.loading import driver_for, load_formula
from worker.jobs.memory import memory_limit
from worker.jobs.renewal import Renewal
from worker.parallel.counts import keep_few, progress_of_all, read_sums, result_so_far, sums_of
from worker.storage import keys, scripts
from worker.storage.lease import Commit, Lease, Taken
from worker.storage.queue import all_workers_are_busy

# A worker that leaves one of these loses work that no commit can keep.
_COSTLY_TO_LEAVE = (scripts.WHOLE_FORMULA, scripts.FOLLOW_UPS)


def _digest_of(reduction: bytes) -> str:
    return hashlib.sha1(reduction, usedforsecurity=False).hexdigest()


class ParallelSearch(Team):
    def __init__(self, lease: Lease, renewal: Renewal, job: Job, taken: Taken) -> None:
        self._lease, self._renewal, self._job, self._taken = lease, renewal, job, taken
        self._host = host.get()
        # The digests of the reduction that the searcher has, and of the one that the job has.
        self._own_reduction: str | None = None
        self._jobs_reduction: str | None = None
        self._has_cubes = self._has_searched = False

    @cached_property
    def _searcher(self) -> Searcher:
        formula = load_formula(self._lease.redis, self._job)
        prepare_for(formula, self._job.options, self._memory.not_counting)
        return Searcher(formula, self._job.options, zlib.crc32(self._lease.token.encode()))

    @cached_property
    def _preference(self) -> Preference:
        return Preference(self._searcher.formula)

    def run(self) -> None:
        """Search until there is nothing to take, or the worker is needed elsewhere."""
        try:
            with memory_limit(self._host.limits.memory_mb) as self._memory:
                self.watch, self.backstop = self._memory.guarding(self._watch), self._end_process
                while self._works_on(self._taken) and self._takes_another():
                    pass
        except MemoryError:
            self._stop("memory")
        finally:
            if searcher := vars(self).get("_searcher"):
                searcher.release()

    def _works_on(self, taken: Taken) -> bool:
        """False if that has ended the job."""
        if taken.is_cancelled or taken.seconds >= self._job.options.timeout:
            self._stop("cancelled" if taken.is_cancelled else "timeout")
            return False
        self._renewal.start_over()
        self._jobs_reduction, self._has_cubes = taken.reduction, taken.has_cubes
        # A short subproblem ends before its search has reported anything.
        if self._has_searched and self._renewal.is_report_due:
            self._watch(Progress(nodes=0, explored=0, seconds=taken.seconds))
        self._has_searched = True
        self._memory.impose()
        is_refuted = taken.subproblem == scripts.FOLLOW_UPS
        return self._follow_up(taken) if is_refuted else self._search(taken)

    def _takes_another(self) -> bool:
        if self.must_leave():
            give_back(self._lease, self._renewal.order)
            return False
        prefers = "split"
        if self._jobs_reduction:
            prefers = self._preference.after(self._totals(), self._has_cubes)
        if not (taken := self._lease.take_another(prefers)):
            return False
        self._taken = taken
        return not end_if_hopeless(self._lease, taken)

    def _totals(self) -> Totals:
        sums = read_sums(self._lease.redis, self._job.id)
        return Totals(*(sums.get(name, 0) for name in Totals._fields))

    def _search(self, taken: Taken) -> bool:
        subproblem, searcher = parse_subproblem(taken.subproblem), self._searcher
        if taken.reduction and taken.reduction != self._own_reduction:
            # If it has been replaced since the take, this lease has lost its subproblem too.
            stored: Any = self._lease.redis.get(keys.reduction(self._job.id)) or b"[]"
            searcher.reduce_by(json.loads(stored))
            self._own_reduction = _digest_of(stored)
        # Beside the whole formula no worker runs dry, since each can take a seed.
        most = self._job.options.parallel
        on_offer = taken.still_open + (most if taken.has_cubes else 0)
        plan = plan_subproblem(
            on_offer, most, taken.seconds, taken.workers, self._totals().walk_work
        )
        outcome = searcher.search(Checkpoint(subproblem, taken.seconds), plan, self)
        # Storing what was found must not fail for the memory that finding it took.
        self._memory.lift()
        result = outcome.result
        # A model must never be committed as a finished subproblem: a crash would then leave UNSAT.
        is_done = result.answer == "SAT" or (outcome.refutes_all and not self._has_follow_ups)
        if is_done or self._ends_the_job(result.reason):
            self._stop(result.reason, outcome)
            return False
        if outcome.remaining is not None:
            self._commit_outcome(subproblem, outcome, outcome.remaining)
        return True

    def _commit_outcome(
        self, subproblem: Subproblem, outcome: Outcome, remaining: Sequence[Subproblem]
    ) -> None:
        self._commit(
            outcome.counts,
            outcome.reduction,
            keeps=False,
            # A seed's work dies with its worker.
            is_progress=not isinstance(subproblem, Seed),
            remaining=[left.dump() for left in remaining],
            replaces_all=subproblem == WHOLE_FORMULA,
            refutes_all=outcome.refutes_all,
        )

    def _commit(self, counts: Checkpoint, reduction: Clauses | None, **change: Any) -> None:
        self._lease.commit(
            Commit(sums=sums_of(counts), most_workers=self._job.options.parallel, **change),
            counts=counts.pack(),
            reduction=b"" if reduction is None else json.dumps(reduction).encode(),
        )
        keep_few(self._lease.redis, self._job.id)

    @property
    def _has_follow_ups(self) -> bool:
        return bool(self._job.options.needs_proof or self._job.options.assumptions)

    def _follow_up(self, taken: Taken) -> bool:
        """Sum up a refuted formula, and do its follow-ups. False if that has ended the job."""
        lease, options = self._lease, self._job.options
        # Without its counts, the next take starts the job again.
        if not (result := result_so_far(lease, options, None)):
            return True
        if self._has_follow_ups:
            start = Checkpoint(seconds=taken.seconds).with_answer(result)
            lease.commit(Commit(), checkpoint=start.pack())
            formula = load_formula(lease.redis, self._job)
            prepare_for(formula, options, self._memory.not_counting)
            driver = driver_for(formula, options, self._host.limits, start)
            result = driver.run(self.watch, self.must_leave, self.backstop)
            if driver.is_paused or (result.reason and not self._ends_the_job(result.reason)):
                return True
        self._memory.lift()
        finish(lease, result)
        return False

    def _watch(self, own: Progress) -> bool:
        renewal, redis = self._renewal, self._host.brief_redis
        # An outage only delays the next order.
        with suppress(RedisError):
            renewal.renew(
                self._of_all(own) if renewal.is_report_due else None,
                is_pause_free=self._taken.subproblem not in _COSTLY_TO_LEAVE,
                all_are_busy=all_workers_are_busy(redis),
            )
        return renewal.must_halt()

    def _of_all(self, own: Progress) -> Progress:
        sums = read_sums(self._host.brief_redis, self._job.id)
        return progress_of_all(sums, own, self._job.options, self._has_cubes)

    def _ends_the_job(self, reason: Reason | None) -> bool:
        """Does a search that stopped for this reason end the whole job?

        A search is also cancelled when only this worker is to stop.
        """
        if reason == "cancelled":
            return self._renewal.order == "cancelled"
        return reason is not None and self._renewal.order != "lost"

    def _stop(self, reason: Reason | None, last: Outcome | None = None) -> None:
        """End the whole job, for this reason or with the answer of the `last` subproblem."""
        options = self._job.options
        if result := result_so_far(self._lease, options, reason, last):
            finish(self._lease, result)
        elif last:
            finish(self._lease, last.result)
        elif reason:
            finish(self._lease, Result.unsearched(options, reason))

    def _end_process(self, result: Result) -> NoReturn:
        """The hard timeout. Unless the job is over, another worker takes the subproblem."""
        try:
            if self._ends_the_job(result.reason):
                self._stop(result.reason)
            give_back(self._lease, self._renewal.order)
        finally:
            os._exit(1)

    def has_idle_workers(self) -> bool:
        return self._renewal.order == "split"

    def must_leave(self) -> bool:
        return self._renewal.wants_pause or self._renewal.order == "preempted if free"

    def share(self, counts: Checkpoint, reduction: Clauses) -> None:
        # After a restart it has no reduction at first, and must not undo what the cubes have done.
        digest = _digest_of(json.dumps(reduction).encode())
        is_new = not self._jobs_reduction or bool(reduction and digest != self._jobs_reduction)
        if is_new:
            self._jobs_reduction, self._has_cubes = digest, True
            self._commit(counts, reduction, replaces_all=True, remaining=[Cube().dump()])
        else:
            self._commit(counts, None)

    def open_cubes(self) -> list[Cube]:
        cover = scripts.READ_COVER(self._lease.redis, self._job.id, token=self._lease.token)
        return [own for own in map(parse_subproblem, cover) if isinstance(own, Cube)]
