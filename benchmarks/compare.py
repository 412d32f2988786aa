"""Timed runs of satbound and Kissat on one formula, checked against each other."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import solver
from benchmarks.families import Instance
from benchmarks.kissat import run_kissat

KISSAT = "Kissat"


@dataclass(frozen=True)
class Run:
    solver: str
    answer: str
    seconds: float
    nodes: int | None = None
    violations: int = 0


def run_all(
    instance: Instance, algorithms: Sequence[str], mode: str, time_limit: float
) -> list[Run]:
    """One after another, so that no solver competes for a core."""
    clauses = list(solver.parse_dimacs(instance.dimacs).clauses())
    reference = Run(KISSAT, *run_kissat(clauses, time_limit))
    return [reference, *(_run(instance, name, mode, time_limit) for name in algorithms)]


def _run(instance: Instance, algorithm: str, mode: str, time_limit: float) -> Run:
    start = time.perf_counter()
    formula = solver.parse_dimacs(instance.dimacs)
    result = solver.solve(formula, algorithm=algorithm, mode=mode, timeout=time_limit)
    seconds = time.perf_counter() - start
    violations = result.stats.bound.violations if result.stats.bound else 0
    return Run(algorithm, result.answer, seconds, result.stats.nodes, violations)


def faults(runs: Sequence[Run]) -> list[str]:
    """What is wrong with the runs of one formula. Running out of time is no fault."""
    found = [f"{run.solver} has {run.violations} violations" for run in runs if run.violations]
    if {"SAT", "UNSAT"} <= {run.answer for run in runs}:
        answers = ", ".join(f"{run.solver} {run.answer}" for run in runs)
        found.append(f"the answers disagree: {answers}")
    return found
