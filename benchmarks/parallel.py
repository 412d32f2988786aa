"""Two workers against one: `python -m benchmarks.parallel`."""

import time
from pathlib import Path
from statistics import median
from typing import Annotated, Any

import typer

from benchmarks.families import at_threshold
from benchmarks.generators import to_dimacs
from benchmarks.kinds import generate
from benchmarks.server import running_server
from satbound import Client
from satbound.files import cnf_files

# A file that one worker answers sooner than this is left out of the total.
_LEAST_SECONDS = 1.0


def seconds_for(
    client: Client, dimacs: bytes, parallel: int, copies: int = 1, **options: Any
) -> float:
    """A job that reaches its timeout counts with that time."""
    started = time.perf_counter()
    for job in [client.submit(dimacs, parallel=parallel, **options) for _ in range(copies)]:
        client.result(job)
    return time.perf_counter() - started


def _medians(client: Client, dimacs: bytes, ways: list[tuple[int, int]], runs: int) -> list[float]:
    """The ways, each a number of workers and of copies, take turns."""
    seconds = [[seconds_for(client, dimacs, *way) for way in ways] for _ in range(runs)]
    return list(map(median, zip(*seconds, strict=True)))


def _one_and_two(
    client: Client, dimacs: bytes, runs: int, seed: int, timeout: float
) -> tuple[float, float]:
    """Medians. Where two workers reach the timeout, one is not tried: it can do no more."""
    alone, shared = [], []
    for _ in range(runs):
        shared.append(seconds_for(client, dimacs, 2, seed=seed, timeout=timeout))
        if shared[-1] >= timeout:
            return timeout, timeout
        alone.append(seconds_for(client, dimacs, 1, seed=seed, timeout=timeout))
    return median(alone), median(shared)


def _time_generated(client: Client, variables: int, runs: int) -> None:
    """The ceiling is the speed-up of two unrelated jobs."""
    print("| Formula | One worker, s | Two, s | Speed-up | Ceiling |\n|---|--:|--:|--:|--:|")
    dimacs = to_dimacs(at_threshold(3, variables)(2)).encode()
    one, two, both = _medians(client, dimacs, [(1, 1), (2, 1), (1, 2)], runs)
    cells = f"{one:.2f} | {two:.2f} | {one / two:.2f} | {2 * one / both:.2f}"
    print(f"| random 3-SAT, {variables} variables | {cells} |", flush=True)
    one, two = _medians(client, generate("ramsey-vdw-5-5", 0), [(1, 1), (2, 1)], runs)
    print(f"| van der Waerden (5, 5) | {one:.2f} | {two:.2f} | {one / two:.2f} | |")


def _time_files(client: Client, files: list[Path], seeds: int, runs: int, timeout: float) -> None:
    """The total leaves out a file that two workers have not answered."""
    print("| File | One worker, s | Two, s | Speed-up | By seed |\n|---|--:|--:|--:|---|")
    total_of_one = total_of_two = 0.0
    for path in files:
        dimacs = path.read_bytes()
        by_seed = [_one_and_two(client, dimacs, runs, seed, timeout) for seed in range(seeds)]
        one, two = map(sum, zip(*by_seed, strict=True))
        each = ", ".join(f"{alone:.2f} to {shared:.2f}" for alone, shared in by_seed)
        print(f"| {path.name} | {one:.2f} | {two:.2f} | {one / two:.2f} | {each} |", flush=True)
        if one >= _LEAST_SECONDS * seeds and two < timeout * seeds:
            total_of_one, total_of_two = total_of_one + one, total_of_two + two
    if total_of_two:
        cells = f"{total_of_one:.2f} | {total_of_two:.2f} | {total_of_one / total_of_two:.2f}"
        print(f"| those of {_LEAST_SECONDS:.0f} s or more | {cells} | |")


def main(
    folders: Annotated[
        list[Path] | None, typer.Argument(help="Instead of the two generated formulas.")
    ] = None,
    variables: int = 370,
    seeds: Annotated[int, typer.Option(help="For each file; their times are added up.")] = 3,
    runs: Annotated[int, typer.Option(help="Each time is the median of so many.")] = 5,
    timeout: Annotated[float, typer.Option(help="Seconds for each job on a file.")] = 300,
) -> None:
    with running_server(2) as server:
        client = Client(str(server.http.base_url))
        server.await_workers()
        if folders:
            files = [path for one in folders for path in cnf_files(one)]
            _time_files(client, files, seeds, runs, timeout)
        else:
            _time_generated(client, variables, runs)


if __name__ == "__main__":
    typer.run(main)
