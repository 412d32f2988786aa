"""`auto` on hard formulas, beside its own CaDiCaL and two peers.

Run it as `python -m benchmarks.competition FOLDER`. Times are CPU seconds.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.compare import Run, faults
from benchmarks.cpu_time import cpu_seconds, side_by_side
from benchmarks.peers import COMMANDS, KISSAT, SATSUMA, run_peer
from satbound.files import cnf_files
from solver import read_dimacs, solve

# PAR-2 counts a run without an answer as so many times the limit.
_PENALTY = 2
# In this order, `auto` runs beside Kissat.
_SOLVERS = ("auto", KISSAT, "cdcl", SATSUMA)

# A run, and the part of its work that `cdcl` had.
Outcome = tuple[Run, float | None]


def _run_own(algorithm: str, path: Path, timeout: float) -> Outcome:
    started = cpu_seconds()
    result = solve(read_dimacs(path), algorithm=algorithm, timeout=timeout)
    run = Run(algorithm, result.answer, cpu_seconds() - started)
    share = sum(engine.share for engine in result.engines if engine.name == "cdcl")
    return replace(run, engine="+".join(result.answered_by)), share


def _run_peer(name: str, path: Path, timeout: float) -> Outcome:
    started = cpu_seconds(only_children=True)
    answer, _ = run_peer(COMMANDS[name], list(read_dimacs(path).clauses()), timeout)
    return Run(name, answer, cpu_seconds(only_children=True) - started), None


def _runner(name: str) -> Callable[[Path, float], Outcome]:
    return partial(_run_peer if name in COMMANDS else _run_own, name)


def _print_totals(runs: list[Run], timeout: float) -> None:
    print("\n| Solver | Answered | PAR-2, s |\n|---|--:|--:|")
    for name in dict.fromkeys(run.solver for run in runs):
        own = [run for run in runs if run.solver == name]
        answered = [run.seconds for run in own if run.answer != "UNKNOWN"]
        par2 = (sum(answered) + _PENALTY * timeout * (len(own) - len(answered))) / len(own)
        print(f"| {name} | {len(answered)} of {len(own)} | {par2:.1f} |")


def main(
    sources: list[Path],
    timeout: Annotated[float, typer.Option(help="Seconds for each run.")] = 30,
    solver: Annotated[list[str] | None, typer.Option(help=f"Of {', '.join(_SOLVERS)}.")] = None,
) -> None:
    """Exits 1 if answers disagree."""
    names, paths = solver or _SOLVERS, [path for one in sources for path in cnf_files(one)]
    outcomes = side_by_side([partial(_runner(n), path, timeout) for path in paths for n in names])
    print(f"| File | {' | '.join(names)} | Answered by | Share of `cdcl` |")
    print(f"|---|{'--:|' * len(names)}---|--:|")
    all_runs: list[Run] = []
    failures = []
    for path in paths:
        runs, shares = zip(*(next(outcomes) for _ in names), strict=True)
        cells = ["-" if run.answer == "UNKNOWN" else f"{run.seconds:.2f}" for run in runs]
        cells += [runs[0].engine or "", "" if shares[0] is None else f"{shares[0]:.0%}"]
        print(f"| {path.name} | {' | '.join(cells)} |", flush=True)
        all_runs += runs
        failures += [f"{path.name}: {fault}" for fault in faults(runs)]
    _print_totals(all_runs, timeout)
    if failures:
        sys.exit("\n".join(failures))


if __name__ == "__main__":
    typer.run(main)
