"""A projection to many workers: `python -m benchmarks.projection tree|cubes`.

Every part is really run and timed, one after another, and placed on the clock of imagined workers.
"""

import heapq
import sys
import time
from collections import deque
from itertools import count

from benchmarks.generators import uniform
from benchmarks.kinds import generate
from solver import Formula, Options, parse_dimacs, solve, warm_up
from solver.driver.cubes import Cube
from solver.driver.parts import PartSearcher
from solver.driver.subtrees import Subtree
from worker.parallel.attempt import plan_part

# Assumed: a part's two scripts and its task, and the part of that which Redis does alone.
PART_OVERHEAD_SECONDS, REDIS_SECONDS = 0.01, 0.001


def projected(formula: Formula, root: Subtree | Cube, workers: int) -> tuple[float, int]:
    """The seconds and the parts. The worker on the whole formula beside cubes counts as useless."""
    has_cubes = isinstance(root, Cube)
    options, tasks = Options(algorithm="cdcl" if has_cubes else "clauses"), workers - has_cubes
    idle = [PartSearcher(formula, options, number) for number in range(tasks)]
    waiting = deque([root])
    running = list[tuple[float, int, PartSearcher, list[Subtree] | list[Cube]]]()
    clock, redis_free, parts = 0.0, 0.0, count()
    while waiting or running:
        while waiting and idle:
            taken, searcher, started = waiting.popleft(), idle.pop(), time.perf_counter()
            busy = len(running) + 1
            plan = plan_part(len(waiting), workers, clock, busy)
            if isinstance(taken, Cube):
                part = searcher.conquer(taken, [], seconds=plan["seconds"], workers=busy)
            else:
                part = searcher.search(taken, workers=busy, **plan)
            redis_free = max(redis_free, clock) + REDIS_SECONDS
            ends = redis_free + time.perf_counter() - started + PART_OVERHEAD_SECONDS
            heapq.heappush(running, (ends, next(parts), searcher, part.remaining))
        clock, _, searcher, remaining = heapq.heappop(running)
        waiting.extendleft(remaining) if has_cubes else waiting.extend(remaining)
        idle.append(searcher)
    for searcher in idle:
        searcher.release()
    return clock, next(parts)


def main(kind: str) -> None:
    warm_up()
    root: Subtree | Cube
    if kind == "cubes":
        formula, root, algorithm = parse_dimacs(generate("ramsey-vdw-5-5", 0)), Cube(), "cdcl"
    else:
        formula, root, algorithm = (
            Formula.from_clauses(uniform(435, 1914, 3, 2)),
            Subtree(),
            "clauses",
        )
    result = solve(formula, algorithm=algorithm)
    alone = result.stats.seconds
    print("| Workers | | Parts | Seconds | Speed-up |\n|--:|---|--:|--:|--:|")
    print(f"| 1 | measured, {result.answer} | 1 | {alone:.1f} | |", flush=True)
    for workers in (16, 64, 256):
        seconds, parts = projected(formula, root, workers)
        row = f"| {workers} | projected | {parts:,} | {seconds:.2f} | {alone / seconds:.1f} |"
        print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
