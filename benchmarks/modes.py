"""Where `fast` mode loses to `paper` mode: `python -m benchmarks.modes FOLDER`."""

import sys
import time
from pathlib import Path

import solver
from satbound.contract.options import THE_FOUR
from satbound.files import cnf_files

# Only files that `paper` mode answers in so many seconds count.
PAPER_LIMIT = 5.0
# `fast` mode may take so many times as long, plus so many seconds.
FACTOR = 2.0
SLACK = 0.05


def seconds(formula: solver.Formula, algorithm: str, mode: str, limit: float) -> float | None:
    start = time.perf_counter()
    result = solver.solve(formula, algorithm=algorithm, mode=mode, timeout=limit)
    return None if result.answer == "UNKNOWN" else time.perf_counter() - start


def gap(formula: solver.Formula, algorithm: str) -> str | None:
    """`paper` runs only as long as it could still be the winner."""
    fast = seconds(formula, algorithm, "fast", 1)
    if fast is not None and fast <= SLACK:
        return None
    paper = seconds(formula, algorithm, "paper", (fast - SLACK) / FACTOR if fast else PAPER_LIMIT)
    if paper is None or seconds(formula, algorithm, "fast", FACTOR * paper + SLACK):
        return None
    return f"paper {paper:.3f} s, fast " + (f"{fast:.3f} s" if fast else "over twice that")


def main(folder: str, *algorithms: str) -> None:
    solver.warm_up()
    files, gaps = cnf_files(Path(folder)), 0
    for path in files:
        for algorithm in algorithms or THE_FOUR:
            if found := gap(solver.read_dimacs(path), algorithm):
                gaps += 1
                print(f"{path.name}, {algorithm}: {found}", flush=True)
    print(f"{gaps} gaps in {len(files)} files")


if __name__ == "__main__":
    main(*sys.argv[1:])
