"""Jobs and batches of two keys through kills and outages: `python -m benchmarks.soak`."""

import signal
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from random import Random
from statistics import median
from typing import Any

import httpx
import psutil
import typer
from pysat.solvers import Cadical195

from benchmarks.disruptions import fill, freeze, make_read_only
from benchmarks.generators import to_dimacs, uniform
from benchmarks.server import Server, running_server
from satbound.contract.options import THE_FOUR
from solver import warm_up

VICTIMS = ("solving process", "Worker", "API", "Redis", "everything")
OUTAGES: dict[str, Callable[[Server], None]] = {
    "freeze": lambda server: freeze(server.process, 8),
    "READONLY": lambda server: make_read_only(server.redis(), 2),
    "full Redis": lambda server: fill(server.redis(), 2),
    "SIGTERM to all": Server.restart,
}
TROUBLES = (*VICTIMS, *OUTAGES)
PATIENCE_SECONDS = 120
KEYS = ("first", "second")
# After so many jobs comes a batch of so many files.
BATCH_EVERY = 50
BATCH_FILES = 5


def request_for(number: int) -> dict[str, Any]:
    random = Random(number)
    mode = random.choice(("fast", "paper"))
    variables = random.choice((20, 50, 100, 150) if mode == "fast" else (10, 20, 50))
    clauses = uniform(variables, round(4.26 * variables), 3, number)
    return {"clauses": clauses, "mode": mode, "algorithm": random.choice(["auto", *THE_FOUR])}


def persist(send: partial[httpx.Response]) -> httpx.Response:
    """Repeat a request while the server or its Redis is away or full."""
    for _ in range(10 * PATIENCE_SECONDS):
        with suppress(httpx.TransportError):
            if (reply := send()).status_code not in (429, 503):
                return reply
        time.sleep(0.1)
    raise TimeoutError("the service did not come back")


def headers_for(number: int) -> dict[str, str]:
    key = KEYS[Random(number).randrange(len(KEYS))]
    return {"Idempotency-Key": str(number), "Authorization": f"Bearer {key}"}


def ended(http: httpx.Client, route: str, number: int, **request: Any) -> Any:
    """Submit a job or a batch, and return it once it has ended; None if it is lost."""
    headers, deadline = headers_for(number), time.monotonic() + PATIENCE_SECONDS
    path = persist(partial(http.post, route, headers=headers, **request)).headers["Location"]
    poll = partial(http.get, f"{path}?wait=10", headers=headers)
    while not (state := persist(poll).json()).get("finished_at"):
        if "id" not in state or time.monotonic() > deadline:
            return None
    return state


def run_batch(http: httpx.Client, number: int) -> str:
    """It is right if it has each row once, with the oracle's answer."""
    formulas = {str(seed): uniform(30, 128, 3, number + seed) for seed in range(BATCH_FILES)}
    files = [("file", (name, to_dimacs(clauses))) for name, clauses in formulas.items()]
    if not (batch := ended(http, "/batches", number, files=files)):
        return "lost"
    results = partial(http.get, f"/batches/{batch['id']}/results", headers=headers_for(number))
    rows = [(row["file"], row["algorithm"], row["answer"]) for row in persist(results).json()]
    answers = {name: Cadical195(clauses).solve() for name, clauses in formulas.items()}
    expected = [
        (name, a, "SAT" if sat else "UNSAT") for name, sat in answers.items() for a in THE_FOUR
    ]
    return "right" if rows == expected else "wrong"


def run_job(http: httpx.Client, number: int) -> tuple[str, int]:
    """What became of a job, and how often it was started."""
    request = request_for(number)
    if not (job := ended(http, "/solve", number, json=request)):
        return "lost", 0
    if job["status"] != "finished":
        return job["status"], job["attempts"]
    with Cadical195(bootstrap_with=request["clauses"]) as oracle:
        expected = "SAT" if oracle.solve(job["result"]["assignment"] or []) else "UNSAT"
    return "right" if job["result"]["answer"] == expected else "wrong", job["attempts"]


def disrupt(server: Server, victim: str, random: Random) -> bool:
    if victim in OUTAGES:
        OUTAGES[victim](server)
        return True
    with suppress(psutil.NoSuchProcess):
        if victim == "everything":
            server.restart(signal.SIGKILL)
            return True
        if victim == "solving process":
            alive = [fork for worker in server.processes("Worker") for fork in worker.children()]
        else:
            alive = server.processes(victim)
        if alive:
            random.choice(alive).kill()
            return True
    return False


def resident_megabytes(server: Server) -> float:
    return float(sum(child.memory_info().rss for child in server.process.children()) / 1e6)


def main(jobs: int = 2000, clients: int = 20, seconds_between_kills: float = 3) -> None:
    """With --seconds-between-kills 0 nothing is killed, so a leak would have time to show."""
    warm_up()
    random, kills, memory = Random(0), Counter[str](), []
    with (
        running_server(2, f"--api-keys={','.join(KEYS)}") as server,
        ThreadPoolExecutor(clients) as pool,
    ):
        started = time.monotonic()
        futures, batches = list[Future[Any]](), list[Future[Any]]()
        for number in range(jobs):
            if number % BATCH_EVERY == 0:
                batches.append(pool.submit(run_batch, server.http, number))
            futures.append(pool.submit(run_job, server.http, number))
        while not all(future.done() for future in futures + batches):
            time.sleep(seconds_between_kills or 1)
            memory.append(resident_megabytes(server))
            victim = TROUBLES[len(memory) % len(TROUBLES)]
            if seconds_between_kills and not futures[-1].done():
                kills[victim] += disrupt(server, victim, random)
        seconds = time.monotonic() - started
        metrics = server.http.get("/metrics").text.splitlines()
    outcomes = Counter(future.result()[0] for future in futures)
    counted = sum(
        float(line.split()[1]) for line in metrics if line.startswith("satbound_jobs_ended")
    )
    quarter = max(len(memory) // 4, 1)
    print(f"{jobs} jobs in {seconds:.0f} s: {dict(outcomes)}; the service ended {counted:.0f}")
    print(f"disruptions: {dict(kills)}; restarted jobs: {sum(f.result()[1] > 1 for f in futures)}")
    first, last = median(memory[:quarter]), median(memory[-quarter:])
    print(f"resident MB: {first:.0f} in the first quarter, {last:.0f} in the last")
    batch_outcomes = Counter(future.result() for future in batches)
    runs = len(batches) * BATCH_FILES * len(THE_FOUR)
    print(f"{len(batches)} batches with {runs} runs in all: {dict(batch_outcomes)}")
    sys.exit(set(outcomes + batch_outcomes) != {"right"} or counted != jobs + runs)


if __name__ == "__main__":
    typer.run(main)
