"""Warm start and tiny-job latency of the real service: `python -m benchmarks.service`."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from statistics import median, quantiles
from typing import Annotated

import httpx
import typer

from solver import warm_up

TINY_FORMULA = b"p cnf 3 4\n1 2 3 0\n-1 -2 0\n-2 -3 0\n-1 -3 0\n"


@contextmanager
def running_service(workers: int) -> Iterator[str]:
    """The URL of a ready service on an embedded server in a new folder."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        flags = [f"--workers={workers}", f"--data-dir={folder}", "--host=127.0.0.1", "--port=0"]
        command = [sys.executable, "-m", "app", "serve", *flags]
        environment = os.environ | {"SATBOUND_REDIS_URL": ""}
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=log, text=True, env=environment
        ) as process:
            try:
                assert process.stdout is not None
                if not (ready := re.search(r"http://\S+", process.stdout.readline())):
                    log.seek(0)
                    sys.exit(log.read())
                yield ready[0]
            finally:
                process.terminate()


def seconds_to_ready(workers: int) -> float:
    started = time.perf_counter()
    with running_service(workers):
        return time.perf_counter() - started


def seconds_to_answer(http: httpx.Client) -> float:
    started = time.perf_counter()
    reply = http.post("/solve", params={"wait": 60}, content=TINY_FORMULA)
    seconds = time.perf_counter() - started
    if reply.status_code != 200 or not reply.json()["result"]["verified"]:
        sys.exit(f"The service gave no checked model: {reply.text}")
    return seconds


def main(
    workers: Annotated[int, typer.Option(min=1)] = 2,
    starts: Annotated[int, typer.Option(min=1)] = 5,
    jobs: Annotated[int, typer.Option(min=2)] = 200,
    clients: Annotated[int, typer.Option(min=1)] = 8,
) -> None:
    warm_up()
    start_times = [seconds_to_ready(workers) for _ in range(starts)]
    print(f"warm start: median {median(start_times):.2f} s, worst {max(start_times):.2f} s")

    with (
        running_service(workers) as url,
        httpx.Client(base_url=url, timeout=70, trust_env=False) as http,
    ):
        millis = [1000 * seconds_to_answer(http) for _ in range(jobs)]
        slow = quantiles(millis, n=20, method="inclusive")[-1]
        print(f"tiny job, one client: median {median(millis):.0f} ms, 95% within {slow:.0f} ms")

        started = time.perf_counter()
        with ThreadPoolExecutor(clients) as pool:
            list(pool.map(seconds_to_answer, [http] * jobs))
        print(
            f"tiny jobs, {clients} clients: {jobs / (time.perf_counter() - started):.0f} a second"
        )


if __name__ == "__main__":
    typer.run(main)
