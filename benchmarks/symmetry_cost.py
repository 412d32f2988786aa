"""What looking for symmetry costs on large formulas: `python -m benchmarks.symmetry_cost`."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.scale import random_rows
from solver import Formula
from solver.portfolio.catalogue import prepared

LITERALS = (100_000, 1_000_000, 10_000_000)
# A mirrored formula has each clause also with all signs flipped.
FAMILIES = {"random 3-SAT": (1,), "mirrored 3-SAT": (1, -1)}


def measure(signs: tuple[int, ...], literals: int) -> str:
    """The engine runs alone to its end. Run in a fork."""
    variables = literals // 12
    rows = np.concatenate([sign * random_rows(variables, 4 / len(signs), 3) for sign in signs])
    formula = Formula(variables, rows.ravel().astype(np.int32), 3 * np.arange(len(rows) + 1))
    idle = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    started, engine = time.perf_counter(), prepared("symmetry")(formula)
    while not engine.has_ended:
        engine.advance(1 << 30, 0)
    seconds = time.perf_counter() - started
    grown = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - idle)
    found = engine.stats.fixed + engine.stats.cuts
    return f"{found} | {seconds:.2f} | {engine.work / literals:.0f} | {grown / literals:.0f}"


def main() -> None:
    prepared("symmetry")
    print("| Family | Literals | Clauses added | Seconds | Work per literal | Bytes per literal |")
    print("|---|--:|--:|--:|--:|--:|")
    for family, signs in FAMILIES.items():
        for literals in LITERALS:
            with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as fork:
                cells = fork.submit(measure, signs, literals).result()
            print(f"| {family} | {literals:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
