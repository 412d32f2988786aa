"""Timed runs of satbound and a peer on one formula, checked against each other."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import solver
from benchmarks.families import Instance
from benchmarks.generators import Clauses
from benchmarks.peers import run_peer
from satbound import Client
from solver.engines.numbering import shuffled


@dataclass(frozen=True)
class Run:
    solver: str
    answer: str
    seconds: float
    nodes: int | None = None
    violations: int = 0
    engine: str | None = None  # the one that answered, as in `symmetry+cdcl`


def run_all(
    instance: Instance,
    algorithms: Sequence[str],
    mode: str,
    time_limit: float,
    peers: Mapping[str, str | None],
    client: Client | None = None,
) -> list[Run]:
    """The peers, with their commands, and then each algorithm: here, or through `client`.

    One after another, so that no solver competes for a core.
    """
    clauses = _renamed(solver.parse_dimacs(instance.dimacs), instance.seed)
    runs = [Run(name, *run_peer(command, clauses, time_limit)) for name, command in peers.items()]
    options = {"mode": mode, "timeout": time_limit, "seed": instance.seed}
    return runs + [_run(instance, client, algorithm=name, **options) for name in algorithms]


def _renamed(formula: solver.Formula, seed: int) -> Clauses:
    """A seed orders the variables for `cdcl`. A peer gets the same order, and so the same luck."""
    names = shuffled(np.flatnonzero(formula.degrees).astype(np.int32), seed)
    numbers = np.zeros(formula.variables + 1, np.int32)
    numbers[names] = np.arange(1, len(names) + 1)
    literals = np.sign(formula.literals) * numbers[np.abs(formula.literals)]
    return list(solver.Formula(len(names), literals, formula.starts).clauses())


def _run(instance: Instance, client: Client | None, **options: Any) -> Run:
    start = time.perf_counter()
    if client:
        result = client.solve(instance.dimacs, wait=60, **options)
    else:
        result = solver.solve(solver.parse_dimacs(instance.dimacs), **options)
    seconds = time.perf_counter() - start
    violations = result.stats.bound.violations if result.stats.bound else 0
    engine = "+".join(result.answered_by) or None
    return Run(options["algorithm"], result.answer, seconds, result.stats.nodes, violations, engine)


def faults(runs: Sequence[Run]) -> list[str]:
    """What is wrong with the runs of one formula. Running out of time is no fault."""
    found = [f"{run.solver} has {run.violations} violations" for run in runs if run.violations]
    if {"SAT", "UNSAT"} <= {run.answer for run in runs}:
        answers = ", ".join(f"{run.solver} {run.answer}" for run in runs)
        found.append(f"the answers disagree: {answers}")
    return found
