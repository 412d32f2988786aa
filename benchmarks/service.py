"""Start-up, latency and throughput of the real service: `python -m benchmarks.service`."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from statistics import median, quantiles
from typing import Annotated

import httpx
import typer

from benchmarks.generators import rigid_pigeonhole, to_dimacs, uniform
from benchmarks.server import running_server
from solver import warm_up

TINY_FORMULA = b"p cnf 3 4\n1 2 3 0\n-1 -2 0\n-2 -3 0\n-1 -3 0\n"
ENDLESS = to_dimacs(rigid_pigeonhole(16))


def milliseconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - started)


def summary(millis: list[float]) -> str:
    slow = quantiles(millis, n=100, method="inclusive")[-1]
    return f"median {median(millis):.0f} ms, 99% within {slow:.0f} ms, worst {max(millis):.0f} ms"


def milliseconds_to_ready(workers: int) -> float:
    started = time.perf_counter()
    with running_server(workers):
        return 1000 * (time.perf_counter() - started)


def solve_tiny(http: httpx.Client) -> None:
    reply = http.post("/solve", params={"wait": 60}, content=TINY_FORMULA)
    if reply.status_code != 200 or not reply.json()["result"]["verified"]:
        sys.exit(f"The service gave no checked model: {reply.text}")


def measure_tiny_jobs(http: httpx.Client, jobs: int, clients: int) -> None:
    print(
        "tiny job, one client:",
        summary([milliseconds(lambda: solve_tiny(http)) for _ in range(jobs)]),
    )
    with ThreadPoolExecutor(clients) as pool:
        total = milliseconds(lambda: list(pool.map(solve_tiny, [http] * jobs)))
    print(f"tiny jobs, {clients} clients: {1000 * jobs / total:.0f} a second")


def measure_while_busy(http: httpx.Client, workers: int) -> None:
    paths = [http.post("/solve", content=ENDLESS).headers["Location"] for _ in range(workers)]
    time.sleep(1)

    def poll() -> float:
        time.sleep(0.003)
        return milliseconds(lambda: http.get(paths[0]).raise_for_status())

    print("poll, every worker busy:", summary([poll() for _ in range(1000)]))
    large = to_dimacs(uniform(100_000, 100_000, 3, 1)).partition("\n")[2].encode() * 100
    with ThreadPoolExecutor(1) as pool:
        pieces = (large[at : at + 2**16] for at in range(0, len(large), 2**16))
        upload, polls = pool.submit(http.post, "/solve", content=pieces), []
        while not upload.done():
            polls.append(poll())
    http.delete(upload.result().headers["Location"])
    print(f"poll, during a {len(large) / 1e6:.0f} MB upload:", summary(polls))
    slowest = max(milliseconds(lambda: http.post(f"{path}/cancel")) for path in paths)  # noqa: B023
    print(f"cancel of a running job: {slowest:.0f} ms")


def main(
    workers: Annotated[int, typer.Option(min=1)] = 2,
    starts: Annotated[int, typer.Option(min=2)] = 5,
    jobs: Annotated[int, typer.Option(min=2)] = 400,
    clients: Annotated[int, typer.Option(min=1)] = 8,
) -> None:
    warm_up()
    print("warm start:", summary([milliseconds_to_ready(workers) for _ in range(starts)]))
    with running_server(workers) as server:
        measure_tiny_jobs(server.http, jobs, clients)
        measure_while_busy(server.http, workers)


if __name__ == "__main__":
    typer.run(main)
