"""CaDiCaL with and without bounded variable addition: `python -m benchmarks.factor SOURCE...`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.cpu_time import cpu_seconds, side_by_side
from satbound.files import cnf_files
from solver import Options, read_dimacs
from solver.cleaning import cleaned
from solver.driver import Driver
from solver.engines.cdcl import Cdcl
from solver.engines.cdcl.products import estimated_saving


def _seconds(path: Path, factor: int, seed: int, timeout: float) -> float:
    """A run that reaches the limit counts with the time that it had."""
    formula, started = cleaned(read_dimacs(path)), cpu_seconds()
    cdcl = Cdcl(formula, None, seed, options={"factor": factor})
    Driver(formula, Options(algorithm="cdcl", timeout=timeout), running={"cdcl": cdcl}).run()
    cdcl.release()
    return cpu_seconds() - started


def main(
    sources: list[Path],
    seeds: Annotated[int, typer.Option(help="For each file; their times are added up.")] = 3,
    timeout: Annotated[float, typer.Option(help="Seconds for each run.")] = 30,
) -> None:
    paths = [path for source in sources for path in cnf_files(source)]
    runs = [
        partial(_seconds, path, factor, seed, timeout)
        for path in paths
        for seed in range(seeds)
        for factor in (0, 1)
    ]
    outcomes = side_by_side(runs)
    print("| File | Estimated saving | Without, s | With, s |\n|---|--:|--:|--:|")
    for path in paths:
        seconds = [next(outcomes) for _ in range(2 * seeds)]
        saving = estimated_saving(cleaned(read_dimacs(path)))
        cells = f"{saving:.2f} | {sum(seconds[::2]):.2f} | {sum(seconds[1::2]):.2f}"
        print(f"| {path.name} | {cells} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
