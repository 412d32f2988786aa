"""The DIMACS reader beside python-sat's: `python -m benchmarks.reader`."""

import time
from collections.abc import Callable
from typing import Annotated

import typer
from pysat.formula import CNF

from benchmarks.generators import to_dimacs, uniform
from solver import dimacs


def best_seconds(read: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        read()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def main(
    clauses: Annotated[int, typer.Option(min=12, help="Size of the 3-SAT formula.")] = 1_000_000,
    repeats: Annotated[int, typer.Option(min=1, help="The best run counts.")] = 3,
) -> None:
    """Megabytes of DIMACS text read per second, from memory."""
    text = to_dimacs(uniform(clauses // 4, clauses, width=3, seed=0))
    data = text.encode()
    megabytes = len(data) / 1e6
    dimacs.warm_up()
    readers: dict[str, Callable[[], object]] = {
        "satbound": lambda: dimacs.parse_dimacs(data),
        "python-sat": lambda: CNF(from_string=text),
    }
    typer.echo("| Reader | MB | Seconds | MB/s |\n|---|--:|--:|--:|")
    for name, read in readers.items():
        seconds = best_seconds(read, repeats)
        typer.echo(f"| {name} | {megabytes:.1f} | {seconds:.3f} | {megabytes / seconds:.0f} |")


if __name__ == "__main__":
    typer.run(main)
