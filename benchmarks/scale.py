"""Time and memory on large easy formulas: `python -m benchmarks.scale`."""

import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Annotated

import numpy as np
import typer
from numpy.typing import NDArray

import solver
from benchmarks.generators import to_dimacs
from satbound.contract.options import THE_FOUR, Mode

Rows = NDArray[np.int64]
SIZES = (20_000, 200_000)
# Both sizes are run in turns so many times, or until the larger has taken so many seconds.
PAIRS = 15
SECONDS_PER_ROW = 20


def random_rows(variables: int, ratio: float, width: int) -> Rows:
    random, shape = np.random.default_rng(1), (int(ratio * variables), width)
    rows: Rows = random.integers(1, variables + 1, shape) * random.choice((-1, 1), shape)
    return rows


def horn(variables: int) -> list[Rows]:
    rules, goals, pairs = np.split(
        np.abs(random_rows(variables, 3, 3)), [2 * variables, int(2.1 * variables)]
    )
    return [rules * (1, -1, -1), -goals, pairs[:, :2] * (1, -1)]


def implications(variables: int) -> list[Rows]:
    """A ring of implications, so that no literal is pure, and a 3-clause."""
    numbers = np.arange(1, variables + 1)
    return [np.stack([-numbers, np.roll(numbers, -1)], axis=1), np.array([[1, 3, 5]])]


FAMILIES: dict[str, Callable[[int], list[Rows]]] = {
    "3-SAT, ratio 2": lambda variables: [random_rows(variables, 2, 3)],
    "2-SAT, ratio 0.95": lambda variables: [random_rows(variables, 0.95, 2)],
    "Horn": horn,
    "implications": implications,
}


def formula_of(family: str, variables: int) -> solver.Formula:
    parts = FAMILIES[family](variables)
    widths = np.concatenate([[0], *(np.full(len(rows), rows.shape[1]) for rows in parts)])
    literals = np.concatenate([rows.ravel() for rows in parts]).astype(np.int32)
    return solver.Formula(variables, literals, np.cumsum(widths))


def measure(dimacs: bytes, algorithm: str, mode: Mode) -> tuple[float, float]:
    """Seconds from bytes to answer, and the growth in peak memory per literal. Run in a fork."""
    solver.solve([[1, 2], [-1, 2], [1, -2]], algorithm=algorithm, mode=mode)
    idle, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.perf_counter()
    formula = solver.parse_dimacs(dimacs)
    result = solver.solve(formula, algorithm=algorithm, mode=mode, timeout=30)
    seconds = time.perf_counter() - started
    grown = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - idle)
    if result.answer == "UNKNOWN" or (result.stats.bound and result.stats.bound.violations):
        seconds = float("inf")
    return seconds, grown / len(formula.literals)


def in_fork(dimacs: bytes, algorithm: str, mode: Mode) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as fork:
        return fork.submit(measure, dimacs, algorithm, mode).result()


def row(formulas: list[bytes], algorithm: str, mode: Mode) -> str:
    """The two sizes take turns, so that a drift in the machine's speed hits both alike."""
    runs: list[tuple[float, float, float]] = []
    most_memory = 0.0
    while len(runs) < PAIRS and sum(large for _, large, _ in runs) < SECONDS_PER_ROW:
        (small, _), (large, memory) = (in_fork(dimacs, algorithm, mode) for dimacs in formulas)
        runs.append((small, large, large / small))
        most_memory = max(most_memory, memory)
    small, large, ratio = np.median(runs, axis=0)
    return f"{small:.3f} | {large:.3f} | {ratio:.1f} | {most_memory:.0f}"


def main(mode: Annotated[Mode, typer.Option()] = "fast") -> None:
    solver.warm_up()
    print("| Family | Algorithm | 20,000 variables, s | 200,000, s | Ratio | Bytes per literal |")
    print("|---|---|--:|--:|--:|--:|")
    for family in FAMILIES:
        formulas = [
            to_dimacs(list(formula_of(family, variables).clauses())).encode() for variables in SIZES
        ]
        for algorithm in THE_FOUR:
            print(f"| {family} | {algorithm} | {row(formulas, algorithm, mode)} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
