"""A parallel job's parts in Redis, as one of its tasks takes, stores and adds them up."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from redis import Redis

from satbound.contract.engines import ENGINES, rows_of
from satbound.contract.job import Job, now
from solver.driver.checkpoint import Checkpoint, tree_version
from solver.driver.cubes import Cube
from solver.driver.parts import WHOLE_FORMULA, Part, parse_part
from solver.driver.team import Clauses
from solver.portfolio.situation import LOCAL_SEARCH
from worker.parallel import tree_parts
from worker.storage import scripts
from worker.storage.queue import collected_tasks, enqueue, new_task_id, task_queue

# In place of a part, once all are refuted.
FOLLOW_UPS = b"follow-ups"


def totals_of(counts: Checkpoint) -> dict[str, float]:
    """What a part adds to the totals from which tasks choose and plan their next parts."""
    by_kind = Counter[str]()
    for key, work in counts.work_by_part.items():
        by_kind[key.partition("/")[2]] += work
    return {
        "explored": counts.explored + counts.parts["portion of cubes"],
        "split_work": by_kind["cubes"] + by_kind["subtrees"],
        "seed_work": by_kind["other seeds"] + by_kind["another solver"],
        "walk_work": counts.work[LOCAL_SEARCH],
    }


class StoredParts:
    def __init__(self, redis: Redis, job: Job, task_id: str, attempt: str) -> None:
        self._redis, self._job = redis, job
        self._names = {"task": task_id, "attempt": attempt, "root": WHOLE_FORMULA.dump()}

    def take(self, prefers: str, seed: bytes) -> Any:
        """The reply of `parallel_take.lua`."""
        named = {"now": now(), "tree_version": tree_version(), "prefers": prefers}
        return self._run(scripts.PARALLEL_TAKE, seed=seed, **named)

    def check_in(self, redis: Redis, **named: str) -> bytes | None:
        most = self._job.options.parallel
        reply: bytes | None = scripts.PARALLEL_CHECK_IN(
            redis, self._job.id, most_tasks=most, **self._names, **named
        )
        return reply

    def put_back(self) -> None:
        self._run(scripts.PARALLEL_RELEASE)

    def commit(
        self,
        counts: Checkpoint,
        remaining: Sequence[Part],
        reduction: Clauses | None = None,
        *,
        stays: bool = False,
        refutes_all: bool = False,
    ) -> None:
        """Store a part's counts and what remains of it, and start tasks for the new parts.

        Only the part on the whole formula gives a `reduction`. Only it `stays` with its worker.
        """
        options = self._job.options
        offered = options.parallel - 1 if stays else min(len(remaining), options.parallel)
        has_follow_ups = options.needs_proof or options.assumptions
        message = {
            "totals": self._progress_by(counts) | totals_of(counts),
            "engines": {
                name: {"work": work, "count": counts.counters[name], "unit": ENGINES[name].counts}
                for name, work in counts.work.items()
            },
            "remaining": [part.dump() for part in remaining],
            "offered": [new_task_id(self._job.id) for _ in range(offered)],
            "most_tasks": options.parallel,
            "stays": stays,
            "refutes_all": refutes_all,
            "last": FOLLOW_UPS.decode() if has_follow_ups else False,
        }
        started = self._run(
            scripts.PARALLEL_COMMIT,
            part=json.dumps(message),
            counts=counts.pack(),
            reduction="" if reduction is None else json.dumps(reduction),
        )
        self._start(started)
        tree_parts.keep_few(self._redis, self._job.id)

    def _progress_by(self, counts: Checkpoint) -> dict[str, float]:
        """`nodes` are those of the job's first engine, as for a job with one worker."""
        unit = rows_of(self._job.options.algorithm)[0].counts
        nodes = sum(counts.counters[name] for name in counts.work if ENGINES[name].counts == unit)
        cubes = counts.parts["cubes"]
        return {"nodes": nodes, "cubes": cubes} if cubes else {"nodes": nodes}

    def open_cubes(self) -> list[Cube]:
        parts = map(parse_part, self._run(scripts.PARALLEL_OPEN_CUBES) or [])
        return [part for part in parts if isinstance(part, Cube)]

    def keep_answer(self, checkpoint: Checkpoint) -> None:
        self._run(scripts.PARALLEL_KEEP_ANSWER, checkpoint=checkpoint.pack())

    def sum_up(self, last: Checkpoint | None) -> tuple[Checkpoint, bool] | None:
        """The counts with those of a `last` part, and whether the formula is refuted.

        None if no part is stored, or some are lost.
        """
        if not (stored := self._run(scripts.PARALLEL_SUM_UP, tree_version=tree_version())):
            return None
        packed, seconds, is_refuted = stored
        parts = list(map(Checkpoint.unpack, packed))
        # A part that was stopped just after the refutation must not take the credit for it.
        if last and not is_refuted:
            parts.append(last)
        return replace(Checkpoint.summed(parts), seconds=float(seconds)), bool(is_refuted)

    def give_way(self) -> None:
        """Free one of the job's further workers. A new task goes to the back of the queue."""
        self._start(self._run(scripts.PARALLEL_YIELD, successor=new_task_id(self._job.id)))

    def make_way(self, lost_work: bool) -> bool:
        """Free the job's last worker. False if another has joined it meanwhile."""
        task = new_task_id(self._job.id)
        commands = scripts.commands_in(collected_tasks(task_queue(self._redis), [task]))
        made = self._run(scripts.PARALLEL_MAKE_WAY, *commands, successor=task, lost=int(lost_work))
        return bool(made)

    def _start(self, tasks: list[bytes] | None) -> None:
        with self._redis.pipeline() as transaction:
            transaction.multi()
            for task_id in tasks or []:
                enqueue(task_queue(self._redis), task_id.decode(), transaction)
            transaction.execute()

    def _run(self, script: scripts.Script, *others: Any, **named: scripts.Argument) -> Any:
        return script(self._redis, self._job.id, *others, **self._names, **named)
