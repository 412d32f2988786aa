"""One job on two workers, and a projection to many: `python -m benchmarks.parallel`."""

import heapq
import time
from collections import deque
from itertools import count
from statistics import median

import typer

from benchmarks.families import at_threshold
from benchmarks.server import running_server
from solver import Formula, Options, warm_up
from solver.driver.parts import PartSearcher
from solver.driver.subtrees import Subtree
from worker.parallel.attempt import plan_part

# Assumed: a part's two scripts and its task, and the part of that which Redis does alone.
PART_OVERHEAD_SECONDS, REDIS_SECONDS = 0.01, 0.001


def measured_seconds(clauses: list[list[int]], workers: int) -> float:
    with running_server(workers) as server:
        while server.http.get("/healthz").json()["workers"] < workers:
            time.sleep(0.1)
        started = time.perf_counter()
        body = {"clauses": clauses, "algorithm": "clauses", "parallel": workers}
        path = server.http.post("/solve", json=body).headers["Location"]
        while not (result := server.http.get(path, params={"wait": 60}).json()["result"]):
            pass
        if result["answer"] != "UNSAT":
            raise SystemExit("Choose a seed whose formula is unsatisfiable.")
        return time.perf_counter() - started


def projected_seconds(formula: Formula, workers: int) -> tuple[float, int]:
    """Really run and time every part, one after another, on the clock of imagined workers."""
    waiting, running = deque([Subtree()]), list[tuple[float, int, list[Subtree]]]()
    clock, redis_free, parts = 0.0, 0.0, count()
    while waiting or running:
        while waiting and len(running) < workers:
            subtree, started = waiting.popleft(), time.perf_counter()
            plan = plan_part(len(waiting), workers, clock)
            part = PartSearcher(formula, Options(algorithm="clauses")).search(subtree, **plan)
            redis_free = max(redis_free, clock) + REDIS_SECONDS
            ends = redis_free + time.perf_counter() - started + PART_OVERHEAD_SECONDS
            heapq.heappush(running, (ends, next(parts), part.remaining))
        clock, _, remaining = heapq.heappop(running)
        waiting += remaining
    return clock, next(parts)


def main(variables: int = 370, seed: int = 2, pairs: int = 7) -> None:
    warm_up()
    clauses = at_threshold(3, variables)(seed)
    runs = [[measured_seconds(clauses, workers) for workers in (1, 2)] for _ in range(pairs)]
    alone, shared = map(median, zip(*runs, strict=True))
    gains = [one / two for one, two in runs]
    gain = f"{median(gains):.2f} ({min(gains):.2f} to {max(gains):.2f})"
    print("| Workers | | Subtrees | Seconds | Speed-up |\n|--:|---|--:|--:|--:|")
    print(f"| 1 | measured | 1 | {alone:.1f} | |")
    print(f"| 2 | measured | | {shared:.1f} | {gain} |", flush=True)
    for workers in (16, 64, 256):
        seconds, parts = projected_seconds(Formula.from_clauses(clauses), workers)
        print(f"| {workers} | projected | {parts:,} | {seconds:.2f} | {alone / seconds:.1f} |")


if __name__ == "__main__":
    typer.run(main)
