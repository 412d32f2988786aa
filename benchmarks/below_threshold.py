"""Huge random 3-SAT formulas far below the threshold: `python -m benchmarks.below_threshold`.

Times are CPU seconds, from the parsed formula to the checked model.
"""

from functools import partial

import numpy as np

from benchmarks.cpu_time import cpu_seconds, side_by_side
from benchmarks.scale import random_rows
from solver import Formula, solve

_WIDTH = 3
_TIMEOUT_SECONDS = 120
# An algorithm, the variables, and the clauses for each variable.
_RUNS = (
    ("cdcl", 1_500_000, 1.5),
    *(("auto", size, ratio) for size in (1_500_000, 500_000, 4_000_000) for ratio in (1.5, 3)),
)


def _row(algorithm: str, variables: int, ratio: float) -> str:
    literals = random_rows(variables, ratio, _WIDTH).astype(np.int32).ravel()
    formula = Formula(variables, literals, np.arange(0, len(literals) + 1, _WIDTH))
    started = cpu_seconds()
    result = solve(formula, algorithm=algorithm, timeout=_TIMEOUT_SECONDS)
    seconds = cpu_seconds() - started
    cells = f"{result.answer} | {seconds:.2f} | {1e9 * seconds / len(literals):.0f}"
    return f"| {algorithm} | {variables:,} | {ratio} | {cells} |"


def main() -> None:
    print("| Algorithm | Variables | Ratio | Answer | Seconds | Per literal, ns |")
    print("|---|--:|--:|---|--:|--:|")
    for row in side_by_side([partial(_row, *run) for run in _RUNS]):
        print(row, flush=True)


if __name__ == "__main__":
    main()
