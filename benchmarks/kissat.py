"""Kissat or CaDiCaL under a time limit. Each run is a process of its own."""

import json
import signal
import subprocess
import sys
import time

from pysat.solvers import Solver


def run_kissat(
    clauses: list[list[int]], time_limit: float, name: str = "kissat404"
) -> tuple[str, float]:
    """The answer, and the seconds from loading the clauses to having it."""
    child = subprocess.run(
        [sys.executable, "-P", __file__, str(time_limit), name],
        input=json.dumps(clauses),
        stdout=subprocess.PIPE,
        text=True,
    )
    if child.returncode == -signal.SIGALRM:
        return "UNKNOWN", time_limit
    child.check_returncode()
    answer, seconds = child.stdout.splitlines()[-1].split()
    return answer, float(seconds)


def _solve_standard_input(time_limit: float, name: str) -> None:
    clauses = json.load(sys.stdin)
    # With no handler, the alarm ends the process even inside C code, and even if orphaned.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, time_limit)
    start = time.perf_counter()
    with Solver(name=name) as kissat:
        for clause in clauses:
            kissat.add_clause(clause)
        answer = "SAT" if kissat.solve() else "UNSAT"
        seconds = time.perf_counter() - start
        signal.setitimer(signal.ITIMER_REAL, 0)
    print(answer, seconds)


if __name__ == "__main__":
    _solve_standard_input(float(sys.argv[1]), sys.argv[2])
