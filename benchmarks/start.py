"""How long the command takes to start: `python -m benchmarks.start`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from unittest.mock import patch

from benchmarks.examples import FOLDER
from benchmarks.server import running_server

SATBOUND = str(Path(sys.executable).with_name("satbound"))
COMMANDS = {
    "import numba": [sys.executable, "-c", "import numba"],
    "satbound --help": [SATBOUND, "--help"],
    "satbound solve, a tiny file": [SATBOUND, "solve", str(FOLDER / "small-sat.cnf")],
}
WARM_UP = [sys.executable, "-c", "import solver; solver.warm_up()"]


def seconds(command: list[str], **variables: str) -> float:
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    if done.returncode not in (0, 10):
        sys.exit(f"{command} ended with {done.returncode}: {done.stderr}")
    return time.perf_counter() - start


def seconds_to_first_answer() -> float:
    """Of the README's request, with two workers and no kernel in the cache."""
    with tempfile.TemporaryDirectory() as empty, patch.dict(os.environ, SATBOUND_CACHE_DIR=empty):
        start = time.perf_counter()
        with running_server(2) as server:
            formula = (FOLDER / "small-sat.cnf").read_bytes()
            if server.http.post("/solve?wait=10", content=formula).status_code != 200:
                sys.exit("The service called itself ready, but gave no answer.")
            return time.perf_counter() - start


def main() -> None:
    seconds(WARM_UP)
    rounds = [[seconds(command) for command in COMMANDS.values()] for _ in range(11)]
    medians = [median(times) for times in zip(*rounds, strict=True)]
    print("| Command | Seconds | Ratio |\n|---|--:|--:|")
    for name, taken in zip(COMMANDS, medians, strict=True):
        print(f"| {name} | {taken:.2f} | {taken / medians[0]:.2f} |")
    with tempfile.TemporaryDirectory() as empty:
        print(f"| compiling all | {seconds(WARM_UP, SATBOUND_CACHE_DIR=empty):.0f} | |")
    print(f"| from a first `serve` to its first answer | {seconds_to_first_answer():.0f} | |")


if __name__ == "__main__":
    main()
