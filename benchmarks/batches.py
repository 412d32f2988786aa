"""Batches on a real service with two workers: `python -m benchmarks.batches [FILES...]`."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import psutil

from benchmarks.generators import to_dimacs, uniform
from benchmarks.server import Server, running_server
from satbound import Client

WORKERS = 2
FILES = (200, 250, 2500)


def measure(server: Server, files: int) -> str:
    """Threshold 3-SAT of 50 variables by the four, with a tiny job sent every second."""
    formulas = {
        f"{seed}.cnf": to_dimacs(uniform(50, 218, 3, seed)).encode() for seed in range(files)
    }
    workers, url = server.processes("Worker"), str(server.http.base_url)
    with Client(url) as client, Client(url) as other, ThreadPoolExecutor(1) as beside:
        has_ended = Event()
        waits = beside.submit(_tiny_jobs, other, has_ended)
        before, started = [_cpu_seconds(worker) for worker in workers], time.monotonic()
        try:
            batch = client.wait_batch(client.submit_batch(formulas))
        finally:
            has_ended.set()
        seconds = time.monotonic() - started
        busy = [(_cpu_seconds(w) - was) / seconds for w, was in zip(workers, before, strict=True)]
        rows = client.rows(batch)
    if len({row.job for row in rows if row.answer != "UNKNOWN"}) != batch.total:
        sys.exit("some runs have no answer")
    solving = sum(row.seconds or 0 for row in rows)
    shares = " and ".join(f"{share:.0%}" for share in busy)
    slowest = max(waits.result(), default=0)
    return f"| {len(rows):,} | {seconds:.1f} | {solving:.1f} | {shares} | {slowest:.2f} |"


def _tiny_jobs(client: Client, has_ended: Event) -> list[float]:
    waits = []
    while not has_ended.wait(1):
        sent = time.monotonic()
        client.solve([[1, -2], [2]])
        waits.append(time.monotonic() - sent)
    return waits


def _cpu_seconds(worker: psutil.Process) -> float:
    own = sum(worker.cpu_times()[:4])
    return float(own + sum(sum(fork.cpu_times()[:2]) for fork in worker.children()))


def main() -> None:
    print("| Runs | Seconds | Of solving | Workers' CPU | Slowest tiny job, s |")
    print("|--:|--:|--:|--:|--:|")
    with running_server(WORKERS) as server:
        server.await_workers()
        for files in list(map(int, sys.argv[1:])) or FILES:
            print(measure(server, files), flush=True)


if __name__ == "__main__":
    main()
