"""The solvers that satbound is timed beside: Kissat, or any binary."""

import os
import re
import shlex
import signal
import subprocess
import tempfile
import time
from subprocess import DEVNULL, PIPE

from benchmarks.generators import Clauses, to_dimacs
from benchmarks.kissat import run_kissat

KISSAT = "Kissat"
MARCH = "march_cu"
PROBSAT = "probSAT"
CRYPTOMINISAT = "CryptoMiniSat"
SATSUMA = "satsuma+Kissat"
COMMANDS = {
    KISSAT: "kissat -q",
    MARCH: "march_cu {} -p",
    PROBSAT: "probSAT {} 1",
    CRYPTOMINISAT: "cryptominisat5 --verb 0",
    SATSUMA: "sh -c 'satsuma fix $0 | kissat -q' {}",
}
# Those that python-sat has, by its names for them.
BUILT_IN = {KISSAT: "kissat404", "CaDiCaL": "cadical300"}


def run_peer(command: str | None, clauses: Clauses, time_limit: float) -> tuple[str, float]:
    """The answer and its seconds. The file takes the place of `{}`, or else comes last."""
    if command is None or command in BUILT_IN.values():
        return run_kissat(clauses, time_limit, command or BUILT_IN[KISSAT])
    with tempfile.NamedTemporaryFile("w", suffix=".cnf") as file:
        # Written afresh, since few solvers read compressed files or SATLIB's ending.
        file.write(to_dimacs(clauses))
        file.flush()
        words = shlex.split(command if "{}" in command else command + " {}")
        arguments = [file.name if word == "{}" else word for word in words]
        start = time.perf_counter()
        # In a group of its own, so that the limit ends every process of a pipeline.
        with subprocess.Popen(arguments, stdout=PIPE, stderr=DEVNULL, process_group=0) as peer:
            try:
                output = peer.communicate(timeout=time_limit)[0]
            except subprocess.TimeoutExpired:
                os.killpg(peer.pid, signal.SIGKILL)
                return "UNKNOWN", time_limit
        seconds = time.perf_counter() - start
    status = re.search(rb"(?m)^s (SAT|UNSAT)ISFIABLE", output)
    return status[1].decode() if status else "UNKNOWN", seconds
