"""Two workers against one: `python -m benchmarks.parallel`."""

import time
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

from benchmarks.families import at_threshold
from benchmarks.generators import to_dimacs
from benchmarks.kinds import generate
from benchmarks.server import running_server
from satbound import Client
from satbound.files import cnf_files


def seconds_for(client: Client, dimacs: bytes, parallel: int, copies: int = 1) -> float:
    started = time.perf_counter()
    jobs = [client.submit(dimacs, parallel=parallel) for _ in range(copies)]
    if "UNKNOWN" in [client.result(job).answer for job in jobs]:
        raise SystemExit("A job has reached its timeout.")
    return time.perf_counter() - started


def main(
    folders: Annotated[
        list[Path] | None, typer.Argument(help="Instead of the two formulas.")
    ] = None,
    variables: int = 370,
    seed: int = 2,
    pairs: int = 5,
) -> None:
    """The ceiling is the speed-up of two unrelated jobs, on the first formula."""
    formulas = {
        path.name: path.read_bytes() for one in folders or () for path in cnf_files(one)
    } or {
        f"random 3-SAT, {variables} variables": to_dimacs(
            at_threshold(3, variables)(seed)
        ).encode(),
        "van der Waerden (5, 5)": generate("ramsey-vdw-5-5", 0),
    }
    print("| Formula | One worker, s | Two, s | Speed-up | Ceiling |\n|---|--:|--:|--:|--:|")
    with running_server(2) as server:
        client, wants_ceiling = Client(str(server.http.base_url)), not folders
        while server.http.get("/healthz").json()["workers"] < 2:
            time.sleep(0.1)
        for name, dimacs in formulas.items():
            ways = [(1, 1), (2, 1), *[(1, 2)] * wants_ceiling]
            runs = [[seconds_for(client, dimacs, *way) for way in ways] for _ in range(pairs)]
            one, two, *both = map(median, zip(*runs, strict=True))
            ceiling, wants_ceiling = f"{2 * one / both[0]:.2f}" if both else "", False
            print(f"| {name} | {one:.2f} | {two:.2f} | {one / two:.2f} | {ceiling} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
