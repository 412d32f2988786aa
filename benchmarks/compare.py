"""Timed runs of satbound and a peer on one formula, checked against each other."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import solver
from benchmarks.families import Instance
from benchmarks.peers import KISSAT, run_peer
from satbound import Client


@dataclass(frozen=True)
class Run:
    solver: str
    answer: str
    seconds: float
    nodes: int | None = None
    violations: int = 0
    engine: str | None = None  # the one that answered


def run_all(
    instance: Instance,
    algorithms: Sequence[str],
    mode: str,
    time_limit: float,
    peer: tuple[str, str | None] = (KISSAT, None),
    client: Client | None = None,
) -> list[Run]:
    """The peer, given by name and command, and then each algorithm: here, or through `client`.

    One after another, so that no solver competes for a core.
    """
    clauses = list(solver.parse_dimacs(instance.dimacs).clauses())
    reference = Run(peer[0], *run_peer(peer[1], clauses, time_limit))
    runs = (_run(instance, client, algorithm=a, mode=mode, timeout=time_limit) for a in algorithms)
    return [reference, *runs]


def _run(instance: Instance, client: Client | None, **options: Any) -> Run:
    start = time.perf_counter()
    if client:
        result = client.solve(instance.dimacs, wait=60, **options)
    else:
        result = solver.solve(solver.parse_dimacs(instance.dimacs), **options)
    seconds = time.perf_counter() - start
    violations = result.stats.bound.violations if result.stats.bound else 0
    engine = next((engine.name for engine in result.engines if engine.answered), None)
    return Run(options["algorithm"], result.answer, seconds, result.stats.nodes, violations, engine)


def faults(runs: Sequence[Run]) -> list[str]:
    """What is wrong with the runs of one formula. Running out of time is no fault."""
    found = [f"{run.solver} has {run.violations} violations" for run in runs if run.violations]
    if {"SAT", "UNSAT"} <= {run.answer for run in runs}:
        answers = ", ".join(f"{run.solver} {run.answer}" for run in runs)
        found.append(f"the answers disagree: {answers}")
    return found
