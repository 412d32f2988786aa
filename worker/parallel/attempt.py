"""A parallel job: several rq tasks take its subtrees, and search each for a short while.

No task waits for another. One that finds nothing open ends, and a later split starts a new one.
"""

import json
import os
import zlib
from functools import partial
from typing import Any, NoReturn

from redis import Redis

from satbound.contract.job import Job, now
from satbound.contract.result import EngineShare, Progress, Promise, Reason, Result
from solver.driver import Driver
from solver.driver.checkpoint import Checkpoint, tree_version
from solver.driver.evidence import note_missing, stopped_before_proof
from solver.driver.parts import Part, PartSearcher
from solver.driver.subtrees import Subtree
from worker.jobs.attempt import Attempt, Order
from worker.jobs.memory import memory_limit
from worker.jobs.watcher import Watcher, host
from worker.parallel import tree_parts
from worker.storage import scripts
from worker.storage.queue import enqueue, new_task_id, task_queue

_SHORTEST_PART, _LONGEST_PART = 0.03, 0.8
# Deeper pieces would mostly be too small to repay the cost of a part.
_MOST_PIECES = 4
_OPEN_PER_TASK = 4
# In place of a subtree, once all are refuted.
_FOLLOW_UPS = b"follow-ups"


def plan_part(open_subtrees: int, tasks: int, elapsed: float) -> dict[str, Any]:
    """Split soon while tasks could run dry, and no further once there is plenty for all."""
    # A part costs about 15 ms to store, but others may idle through the last one.
    longest = min(max(elapsed / 3, _SHORTEST_PART), _LONGEST_PART)
    return {
        "seconds": _SHORTEST_PART if open_subtrees < tasks else longest,
        "most_pieces": _MOST_PIECES if open_subtrees < _OPEN_PER_TASK * tasks else 1,
    }


class ParallelAttempt(Attempt):
    def __init__(self, redis: Redis, job: Job, task_id: str) -> None:
        super().__init__(redis, job.id)
        self._job, self._task_id = job, task_id
        self._others_are_idle = False

    def work(self) -> bool:
        """Search subtrees until none is open or other tasks wait."""
        searcher, watcher = None, Watcher(self)
        while True:
            taken = self._script(
                self._redis,
                scripts.PARALLEL_TAKE,
                now=now(),
                root=Subtree().dump(),
                tree_version=tree_version(),
            )
            if not isinstance(taken, list):
                self._act_on(taken)
                return False
            subtree, open_subtrees, seconds = taken
            self._others_are_idle, options = False, self._job.options
            watcher.start_over()
            if float(seconds) >= options.timeout:
                self.stop("timeout")
                return False
            if subtree == _FOLLOW_UPS:
                return self._follow_up(watcher, float(seconds))
            try:
                with memory_limit(host.get().limits.memory_mb):
                    # Varied by the task's name, so that no two workers flip alike.
                    searcher = searcher or PartSearcher(
                        self.load_formula(self._job), options, zlib.crc32(self._task_id.encode())
                    )
                    part = searcher.search(
                        Subtree.parse(subtree),
                        float(seconds),
                        watch=watcher,
                        backstop=partial(self._end_process, watcher),
                        hurry=lambda: self._others_are_idle,
                        **plan_part(open_subtrees, options.parallel, float(seconds)),
                    )
            except MemoryError:
                self.stop("memory")
                return False
            if watcher.order == "superseded":
                continue
            if part.result.reason == "cancelled" and watcher.order is None:
                self._script(self._redis, scripts.PARALLEL_RELEASE)
                return True
            # A model must never be stored as a finished part: a crash would then leave UNSAT.
            is_final = not (part.result.stats.bound or options.needs_proof)
            if part.result.reason or part.result.answer == "SAT" or is_final:
                self.stop(part.result.reason, part)
                return False
            self._commit(part)
            if host.get().stopping.value or task_queue(self._redis).count:
                self._start(
                    self._script(
                        self._redis, scripts.PARALLEL_YIELD, successor=new_task_id(self._job.id)
                    )
                )
                return False

    def _follow_up(self, watcher: Watcher, seconds: float) -> bool:
        """Every subtree is refuted. This is held like one of them, so that a death repeats it."""
        if not (result := self._sum_up(None)):
            return False
        start = Checkpoint(
            seconds=seconds, recording=result.recording, refuted=result.model_dump_json()
        )
        limits, options = host.get().limits, self._job.options
        try:
            with memory_limit(limits.memory_mb):
                formula = self.load_formula(self._job)
                driver = Driver(formula, options, start, max_proof_bytes=limits.proof_bytes)
                result = driver.run(watcher, backstop=partial(self._end_process, watcher))
        except MemoryError:
            self.stop("memory")
            return False
        if result.reason == "cancelled" and watcher.order is None:
            self._script(self._redis, scripts.PARALLEL_RELEASE)
            return True
        if watcher.order != "superseded":
            self.finish(result)
        return False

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
        if not stored:
            return None
        root, promise, count, seconds, packed, is_refuted = stored
        whole = Checkpoint.summed(
            [*map(Checkpoint.unpack, packed), *([last.counts] if last else ())]
        )
        # The part at the root has named the algorithm and its promise for all the others.
        result = Result.model_validate_json(root)
        result.answer = "UNKNOWN" if reason and not is_refuted else "SAT" if last else "UNSAT"
        result.stats.seconds, winner = float(seconds), result.algorithm
        if last and not reason:
            result.assignment, result.verified = last.result.assignment, last.result.verified
            result.stats.local_search = last.result.stats.local_search
            winner = next(engine.name for engine in last.result.engines if engine.answered)
        if result.stats.bound:
            whole.report_in(result, Promise.model_validate_json(promise))
        result.stats.subtrees = int(count) + bool(last)
        result.engines = EngineShare.of(whole.work, None if result.answer == "UNKNOWN" else winner)
        if reason and is_refuted:
            result.reason = reason
            note_missing(result, self._job.options, stopped_before_proof(reason))
        elif reason:
            result.stop(reason, whole.explored, self._job.options)
        return result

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
            self.fail(
                "Redis keeps losing this job's subtrees. Set its maxmemory-policy to noeviction."
            )

    def _commit(self, part: Part) -> None:
        message = {
            "nodes": part.counts.nodes,
            "explored": part.explored,
            "root": part.result.model_dump_json(),
            "promise": part.promise.model_dump_json(),
            "remaining": [subtree.dump() for subtree in part.remaining],
            "offered": [new_task_id(self._job.id) for _ in part.remaining],
            "most_tasks": self._job.options.parallel,
            "last": _FOLLOW_UPS.decode() if self._job.options.needs_proof else False,
        }
        stored, counts = json.dumps(message), part.counts.pack()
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
