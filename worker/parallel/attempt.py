"""A parallel job: several rq tasks take its subtrees or cubes, and search each for a short while.

No task waits for another. One that finds nothing open ends, and a later split starts a new one.
"""

import json
import os
import zlib
from functools import cached_property, partial
from typing import Any, NamedTuple, NoReturn, Self

from redis import Redis

from satbound.contract.job import Job, now
from satbound.contract.result import Progress, Reason, Result
from solver.driver import Driver
from solver.driver.checkpoint import Checkpoint, tree_version
from solver.driver.cubes import Cube
from solver.driver.parts import Part, PartSearcher, result_without_tree
from solver.driver.subtrees import Subtree
from solver.portfolio.choice import prepare_for
from solver.tree.tally import Tally
from worker.jobs.attempt import Attempt, Order
from worker.jobs.memory import memory_limit
from worker.jobs.watcher import Watcher, host
from worker.parallel import tree_parts
from worker.parallel.summary import summed_up
from worker.storage import scripts
from worker.storage.queue import enqueue, job_of, new_task_id, task_queue

_SHORTEST_PART, _LONGEST_PART = 0.03, 0.8
# Redis stores one part at a time, so the more workers there are, the less often each may come.
_SECONDS_PER_WORKER = 0.0015
# Deeper pieces would mostly be too small to repay the cost of a part.
_MOST_PIECES = 4
_OPEN_PER_TASK = 4
# In place of a subtree, once all are refuted.
_FOLLOW_UPS = b"follow-ups"


class _Taken(NamedTuple):
    """A subtree or a cube, with the state of its job."""

    text: bytes
    still_open: int
    seconds: float
    workers: int
    refuted_portion: float
    reduction: list[list[int]] | None

    @classmethod
    def parse(cls, reply: list[Any]) -> Self:
        text, still_open, seconds, workers, refuted, reduction = reply
        clauses = reduction and json.loads(reduction)
        return cls(text, still_open, float(seconds), workers, float(refuted), clauses)


def plan_part(open_subtrees: int, tasks: int, elapsed: float, workers: int = 1) -> dict[str, Any]:
    """Split soon while tasks could run dry, and no further once there is plenty for all."""
    shortest = max(_SHORTEST_PART, _SECONDS_PER_WORKER * workers)
    # A part costs about 15 ms to store, but others may idle through the last one.
    longest = max(min(elapsed / 3, _LONGEST_PART), shortest)
    return {
        "seconds": shortest if open_subtrees < tasks else longest,
        "most_pieces": _MOST_PIECES if open_subtrees < _OPEN_PER_TASK * tasks else 1,
    }


class ParallelAttempt(Attempt):
    def __init__(self, redis: Redis, job: Job, task_id: str) -> None:
        super().__init__(redis, job.id)
        self._job, self._task_id = job, task_id
        self._others_are_idle = False

    @cached_property
    def _searcher(self) -> PartSearcher:
        # Varied by the task's name, so that no two workers flip alike.
        variation = zlib.crc32(self._task_id.encode())
        formula = self.load_formula(self._job)
        with self._memory.not_counting():
            prepare_for(formula, self._job.options)
        return PartSearcher(formula, self._job.options, variation)

    def work(self) -> bool:
        """Search subtrees or cubes until none is open or other jobs wait."""
        try:
            with memory_limit(host.get().limits.memory_mb) as self._memory:
                return self._take_parts(Watcher(self))
        except MemoryError:
            self.stop("memory")
            return False
        finally:
            if searcher := vars(self).get("_searcher"):
                searcher.release()

    def _take_parts(self, watcher: Watcher) -> bool:
        named = {"root": Subtree().dump(), "tree_version": tree_version()}
        while True:
            reply = self._script(self._redis, scripts.PARALLEL_TAKE, now=now(), **named)
            if not isinstance(reply, list):
                self._act_on(reply)
                return False
            taken = _Taken.parse(reply)
            self._others_are_idle = False
            watcher.start_over()
            if taken.seconds >= self._job.options.timeout:
                self.stop("timeout")
                return False
            self._memory.impose()
            if taken.text == _FOLLOW_UPS:
                part = self._follow_up(watcher, taken.seconds)
            else:
                part = self._search(taken, watcher)
            # Storing what was found must not fail for the memory that finding it took.
            self._memory.lift()
            if watcher.order == "superseded" or part is None:
                continue
            if part.result.reason == "cancelled" and watcher.order is None:
                self._script(self._redis, scripts.PARALLEL_RELEASE)
                return True
            if taken.text == _FOLLOW_UPS:
                self.finish(part.result)
                return False
            # A model must never be stored as a finished part: a crash would then leave UNSAT.
            if part.result.reason or part.result.answer == "SAT":
                self.stop(part.result.reason, part)
                return False
            self._commit(part)
            if not part.refutes_all and (host.get().stopping.value or self._another_job_waits()):
                successor = new_task_id(self._job.id)
                self._start(self._script(self._redis, scripts.PARALLEL_YIELD, successor=successor))
                return False

    def _search(self, taken: _Taken, watcher: Watcher) -> Part:
        tasks, reduction = self._job.options.parallel, taken.reduction
        plan = plan_part(taken.still_open, tasks, taken.seconds, taken.workers)
        common: dict[str, Any] = {"watch": self._memory.guarding(watcher), "workers": taken.workers}
        common["hurry"] = lambda: self._others_are_idle
        if cube := Cube.parse(taken.text):
            assert reduction is not None, "it is stored in one step with the first cube"
            self._others_are_idle = not taken.still_open and taken.workers < tasks
            common |= {"seconds": plan["seconds"], "refuted_portion": taken.refuted_portion}
            return self._searcher.conquer(cube, reduction, taken.seconds, **common)
        subtree = Subtree.parse(taken.text)
        common["backstop"] = partial(self._end_process, watcher)
        if not subtree.path:
            common |= {"exchange": self._exchange, "reduction": reduction}
        return self._searcher.search(subtree, taken.seconds, **plan, **common)

    def _exchange(self, counts: Checkpoint, reduction: list[list[int]] | None) -> list[Cube] | None:
        cubes = [] if reduction is None else [Cube()]
        part = Part(result_without_tree(), None, Tally(), None, 0, cubes, counts.work, counts.cubes)
        self._commit(part, stays=True, reduction=reduction is not None and json.dumps(reduction))
        stored = self._script(self._redis, scripts.PARALLEL_OPEN_CUBES)
        return [cube for cube in map(Cube.parse, stored) if cube] if stored else None

    def _follow_up(self, watcher: Watcher, seconds: float) -> Part | None:
        """All is refuted. This is held like a subtree, so that after a death it is done again."""
        if not (summary := self._sum_up(None)):
            return None
        start, limit = (
            Checkpoint(seconds=seconds).with_answer(summary),
            host.get().limits.proof_bytes,
        )
        self._script(self._redis, scripts.PARALLEL_KEEP_ANSWER, checkpoint=start.pack())
        formula, backstop = self.load_formula(self._job), partial(self._end_process, watcher)
        with self._memory.not_counting():
            prepare_for(formula, self._job.options)
        driver = Driver(formula, self._job.options, start, max_proof_bytes=limit)
        return Part(
            driver.run(self._memory.guarding(watcher), backstop=backstop),
            None,
            Tally(),
            None,
            0,
            list[Cube](),
        )

    def _another_job_waits(self) -> bool:
        # More tasks of its own cannot be waiting.
        waiting = task_queue(self._redis).get_job_ids(0, self._job.options.parallel)
        return any(job_of(task) != self._job.id for task in waiting)

    def check_in(self, redis: Redis, progress: Progress | None) -> Order | None:
        report = progress.model_dump_json() if progress else ""
        reply = self._script(
            redis, scripts.PARALLEL_CHECK_IN, progress=report, most_tasks=self._job.options.parallel
        )
        self._others_are_idle = reply == b"hungry"
        return None if reply in (b"held", b"hungry") else "cancelled" if reply else "superseded"

    def stop(self, reason: Reason | None, last: Part | None = None) -> None:
        """End the whole job. With no reason and no last part, every subtree is refuted."""
        if result := self._sum_up(reason, last):
            self.finish(result)
        # Without its counts, a job that looked refuted is left for the reaper to start again.
        elif last or reason:
            self.finish(last.result if last else Result.unsearched(self._job.options, reason))

    def _sum_up(self, reason: Reason | None, last: Part | None = None) -> Result | None:
        stored = self._script(self._redis, scripts.PARALLEL_SUM_UP, tree_version=tree_version())
        return summed_up(stored, self._job.options, reason, last) if stored else None

    def _end_process(self, watcher: Watcher, result: Result) -> NoReturn:
        """The backstop. Unless the job is over, another task takes the subtree."""
        try:
            if result.reason == "timeout" or watcher.order == "cancelled":
                self.stop(result.reason)
        finally:
            os._exit(1)

    def _act_on(self, reply: bytes | None) -> None:
        if reply == b"refuted":
            self.stop(None)
        elif reply == b"cancelled":
            self.stop("cancelled")
        elif reply == b"evicted":
            self.give_up(
                "Redis keeps losing this job's subtrees. Set its maxmemory-policy to noeviction."
            )

    def _commit(self, part: Part, **more: object) -> None:
        options = self._job.options
        message = {
            "nodes": part.counts.nodes + part.cubes["conflicts"],
            "explored": part.explored,
            "cubes": part.cubes["refuted"],
            "root": part.result.model_dump_json(),
            "promise": part.promise.model_dump_json() if part.promise else "",
            "remaining": [subtree.dump() for subtree in part.remaining],
            "offered": [new_task_id(self._job.id) for _ in part.remaining],
            "most_tasks": options.parallel,
            "refutes_all": part.refutes_all,
            "last": bool(options.needs_proof or options.assumptions) and _FOLLOW_UPS.decode(),
        }
        stored, counts = json.dumps(message | more), part.counts.pack()
        self._start(self._script(self._redis, scripts.PARALLEL_COMMIT, part=stored, counts=counts))
        tree_parts.keep_few(self._redis, self._job.id)

    def _start(self, tasks: list[bytes] | None) -> None:
        with self._redis.pipeline() as transaction:
            transaction.multi()
            for task_id in tasks or []:
                enqueue(task_queue(self._redis), task_id.decode(), transaction)
            transaction.execute()

    def _script(self, redis: Redis, script: scripts.Script, **named: scripts.Argument) -> Any:
        return script(redis, self._job.id, task=self._task_id, attempt=self.name, **named)
