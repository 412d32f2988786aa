"""The memory limit holds for a job's processes together."""

import subprocess
import sys

import pytest

# A limit of 100 MiB, of which each of two processes takes so much.
PROGRAM = """
import os, sys, time
from satbound import solve
from tests.support.formulas import ENDLESS
from worker.jobs.memory import memory_limit

solve(ENDLESS, algorithm="clauses", max_nodes=1)
with memory_limit(100) as memory:
    shared = b"x" * int(sys.argv[1]) * 2**20
    taken, stop = os.pipe(), os.pipe()
    if not os.fork():
        os.close(stop[1])
        own = b"y" * int(sys.argv[2]) * 2**20
        os.write(taken[1], b".")
        os.read(stop[0], 1)
        os._exit(0)
    os.read(taken[0], 1)
    own = b"z" * int(sys.argv[2]) * 2**20
    print(solve(ENDLESS, algorithm="clauses", timeout=1, watch=memory.guarding()).reason)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the limit works on Linux only")
@pytest.mark.parametrize(
    ("shared", "each", "reason"), [(0, 60, "memory"), (0, 30, "timeout"), (60, 5, "timeout")]
)
def test_both_processes_count_and_shared_pages_count_once(shared, each, reason):
    command = [sys.executable, "-c", PROGRAM, str(shared), str(each)]
    assert subprocess.check_output(command, text=True) == f"{reason}\n"
