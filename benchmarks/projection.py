"""A projection to many workers: `python -m benchmarks.projection tree|cubes [WORKERS...]`.

All work is really done and timed, piece by piece, and put on the clocks of imagined workers.
"""

import heapq
import math
import sys
import time
from collections import deque
from collections.abc import Generator
from itertools import count
from typing import Any

from benchmarks.generators import uniform
from solver import Formula, Options, solve, warm_up
from solver.clock import MILLISECOND
from solver.driver.checkpoint import Checkpoint
from solver.driver.subtrees import Subtree
from solver.parallel.cubes import Conqueror, Cube
from solver.parallel.ending import work_in_a_hurry
from solver.parallel.planning import plan_subproblem
from solver.parallel.searcher import Searcher
from solver.portfolio.situation import LOCAL_SEARCH

# Assumed: the seconds for a part's two scripts and its task.
PART_OVERHEAD_SECONDS = 0.01
# Assumed: the seconds of that in which Redis serves nobody else.
REDIS_SECONDS = 0.001
# A busy worker hears of idle ones this often.
CHECK_IN_SECONDS = 0.1

# It yields wherever the other workers should catch up, and returns what it has left open.
Steps = Generator[None, None, list[Any]]


class Projection:
    def __init__(self, formula: Formula, has_cubes: bool, workers: int) -> None:
        """Beside cubes, the worker on the whole formula counts as useless."""
        self._has_cubes, self._workers = has_cubes, workers
        self._idle: list[Any] = [
            Conqueror(formula, 0)
            if has_cubes
            else Searcher(formula, Options(algorithm="clauses"), number)
            for number in range(workers - 1 if has_cubes else workers)
        ]
        self._waiting = deque([Cube() if has_cubes else Subtree()])
        self._events: list[tuple[float, int, Any, Steps | list[Any]]] = []
        self._order, self._redis_free = count(), 0.0
        self._walk_work = 0
        self.clock, self.parts = 0.0, 0

    def run(self) -> None:
        while self._waiting or self._events:
            while self._waiting and self._idle:
                self._start(self._idle.pop(), self._waiting.popleft())
            self.clock, _, worker, state = heapq.heappop(self._events)
            if isinstance(state, list):
                (self._waiting.extendleft if self._has_cubes else self._waiting.extend)(state)
                self._idle.append(worker)
            else:
                self._step(worker, state)
        for worker in self._idle:
            worker.release()

    @property
    def _busy(self) -> int:
        return self._workers - len(self._idle)

    def _start(self, worker: Any, taken: Any) -> None:
        self.parts += 1
        self._redis_free = max(self._redis_free, self.clock) + REDIS_SECONDS
        steps = (self._conquer if self._has_cubes else self._search)(worker, taken)
        heapq.heappush(self._events, (self._redis_free, next(self._order), worker, steps))

    def _step(self, worker: Any, steps: Steps) -> None:
        started, state, overhead = time.perf_counter(), None, 0.0
        try:
            next(steps)
        except StopIteration as end:
            state, overhead = end.value, PART_OVERHEAD_SECONDS
        ends = self.clock + time.perf_counter() - started + overhead
        later = steps if state is None else state
        heapq.heappush(self._events, (ends, next(self._order), worker, later))

    def _search(self, searcher: Searcher, subtree: Subtree) -> Steps:
        plan = plan_subproblem(
            len(self._waiting), self._workers, self.clock, self._busy, self._walk_work
        )
        yield
        outcome = searcher.search(Checkpoint(subtree), plan)
        # Others learn of this work when the part ends.
        yield
        self._walk_work += outcome.counts.work[LOCAL_SEARCH]
        return list(outcome.remaining or [])

    def _conquer(self, conqueror: Conqueror, cube: Cube) -> Steps:
        """It hears of idle workers as it starts or at a check-in, and then gives up cubes."""
        heard = self.clock + (0 if self._idle else CHECK_IN_SECONDS)
        conqueror.take(cube)
        while conqueror.open:
            yield
            is_wanted = self.clock >= heard and bool(self._idle)
            if is_wanted and len(conqueror.open) > 1:
                break
            conqueror.most_work_per_cube = work_in_a_hurry(self._busy) if is_wanted else math.inf
            conqueror.advance(10 * MILLISECOND, 1 << 60)
            assert conqueror.answer != "SAT", "the projection is for a job that cubes refute"
        return conqueror.open


def main(kind: str, *workers: str) -> None:
    warm_up()
    has_cubes = kind == "cubes"
    variables, clauses = (310, 1364) if has_cubes else (465, 2055)
    formula = Formula.from_clauses(uniform(variables, clauses, 3, 2))
    result = solve(formula, algorithm="cdcl" if has_cubes else "clauses", timeout=None)
    assert result.answer == "UNSAT", "only a refutation does the same work on any number of workers"
    alone = result.stats.seconds
    print("| Workers | | Parts | Seconds | Speed-up |\n|--:|---|--:|--:|--:|")
    print(f"| 1 | measured, {result.answer} | 1 | {alone:.1f} | |", flush=True)
    for many in map(int, workers or (16, 64, 256)):
        (projection := Projection(formula, has_cubes, many)).run()
        parts, seconds = projection.parts, projection.clock
        row = f"| {many} | projected | {parts:,} | {seconds:.2f} | {alone / seconds:.1f} |"
        print(row, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
