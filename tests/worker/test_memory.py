"""The memory limit holds for a job's processes together, also where /proc tells little."""

import subprocess
import sys

import pytest

# A limit of 100 MiB. The process takes some, and then it and its fork each take some more.
PROGRAM = """
import os, sys
from satbound import solve
from tests.support.formulas import ENDLESS
from tests.support.sandbox import hide_what_gvisor_lacks
from worker.jobs.memory import memory_limit

is_sandboxed, shared_mb, each_mb = map(int, sys.argv[1:])
if is_sandboxed:
    hide_what_gvisor_lacks()
solve(ENDLESS, algorithm="clauses", max_nodes=1)
with memory_limit(100) as memory:
    if is_sandboxed:
        # gVisor accepts the limit on allocations, but does not enforce it.
        memory.lift()
    shared = b"x" * (shared_mb * 2**20)
    taken, stop = os.pipe(), os.pipe()
    if each_mb:
        if not os.fork():
            os.close(stop[1])
            os.read(stop[0], 1)
            own = b"y" * (each_mb * 2**20)
            os.write(taken[1], b".")
            os.read(stop[0], 1)
            os._exit(0)
        os.write(stop[1], b".")
        os.read(taken[0], 1)
    own = b"z" * (each_mb * 2**20)
    print(solve(ENDLESS, algorithm="clauses", timeout=1, watch=memory.guarding()).reason)
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limit works on Linux only")


def reason_for_stopping(is_sandboxed, shared, each):
    command = [sys.executable, "-c", PROGRAM, *map(str, (int(is_sandboxed), shared, each))]
    return subprocess.check_output(command, text=True).strip()


@pytest.mark.parametrize("is_sandboxed", [False, True])
@pytest.mark.parametrize(
    ("shared", "each", "reason"), [(0, 60, "memory"), (0, 30, "timeout"), (60, 5, "timeout")]
)
def test_both_processes_count_and_shared_pages_count_once(is_sandboxed, shared, each, reason):
    assert reason_for_stopping(is_sandboxed, shared, each) == reason


@pytest.mark.parametrize(("taken", "reason"), [(120, "memory"), (60, "timeout")])
def test_one_process_is_held_where_allocations_are_not_limited(taken, reason):
    assert reason_for_stopping(True, taken, 0) == reason
