"""What recording the tree costs, beside a search that keeps only its root.

Run as `python -m benchmarks.recording`.
"""

import statistics
import time

import typer

from benchmarks.families import at_threshold
from benchmarks.generators import Clauses, pigeonhole, uniform
from satbound.contract.options import Mode
from solver import Formula
from solver.portfolio.catalogue import prepared

CASES: list[tuple[str, Clauses, str, Mode]] = [
    ("3-SAT, 250 variables", at_threshold(3, 250)(0), "clauses", "fast"),
    ("3-SAT, 250 variables", at_threshold(3, 250)(0), "sparse", "fast"),
    ("3-SAT, 180 variables", uniform(180, 810, 3, 0), "chain", "fast"),
    ("3-SAT, 120 variables", at_threshold(3, 120)(1), "length", "paper"),
    ("pigeonhole, 8 holes", pigeonhole(8), "clauses", "fast"),
    ("pigeonhole, 7 holes", pigeonhole(7), "clauses", "fast"),
]


def timed(formula: Formula, algorithm: str, mode: Mode, records: bool) -> tuple[float, int]:
    """Processor seconds up to the packed tree that a worker stores, and the nodes."""
    search = prepared(algorithm)(formula, mode)
    if not records:
        search.search.top_nodes.depth_limit = 0
    started = time.process_time()
    while search.answer == "UNKNOWN":
        search.advance(1 << 40, 1 << 40)
    if records:
        search.recording.pack()
    return time.process_time() - started, search.nodes


def main(pairs: int = 31) -> None:
    print("| Formula | Algorithm | Nodes | Root only, ms | Recording adds |\n|---|---|--:|--:|--:|")
    for name, clauses, algorithm, mode in CASES:
        formula, bare, ratios = Formula.from_clauses(clauses), [], []
        for pair in range(pairs):
            # Alternating which goes first cancels a drift in the machine's speed.
            runs = {
                on: timed(formula, algorithm, mode, on) for on in (pair % 2 == 0, pair % 2 == 1)
            }
            bare.append(runs[False][0])
            ratios.append(runs[True][0] / runs[False][0])
        figures = f"{1000 * statistics.median(bare):.0f} | {statistics.median(ratios) - 1:+.1%}"
        print(f"| {name} | `{algorithm}`, {mode} | {runs[True][1]:,} | {figures} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
