"""The process of an outside solver: why it has died, and that it never stays behind."""

import os
import resource
import signal
import subprocess
import sys

import psutil
import pytest

from benchmarks.scale import random_rows
from solver import Formula
from solver.clock import MILLISECOND
from solver.engines.cdcl import Cdcl, cadical
from solver.engines.kissat import Kissat
from solver.engines.process import EngineDied
from tests.support.formulas import ENDLESS
from tests.support.service import eventually, is_gone

only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limits")


def test_an_abort_for_another_cause_is_not_reported_as_memory():
    """CaDiCaL aborts at an assumption on a variable that was not declared."""
    cdcl = Cdcl(Formula.from_clauses([[1, 3]]), None)
    with pytest.raises(EngineDied, match=r"status -6: .*invalid API usage"):
        cdcl.solve(1 << 30, [2])


@only_on_linux
@pytest.mark.parametrize(
    ("engine", "first_call"),
    [
        (lambda formula: Cdcl(formula, None), (cadical.Cadical, "add_clauses")),
        (Kissat, (sys.modules[Kissat.__module__].Kissat404, "add_clause")),
    ],
    ids=["CaDiCaL", "Kissat"],
)
def test_an_abort_for_want_of_memory_is(monkeypatch, engine, first_call):
    """The child's memory is limited once the solver itself begins to allocate."""
    real = getattr(*first_call)

    def limited(*arguments, **named):
        setattr(*first_call, real)
        most = psutil.Process().memory_info().data + 2**21
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))
        return real(*arguments, **named)

    monkeypatch.setattr(*first_call, limited)
    running = engine(Formula.from_clauses(random_rows(400_000, 4, 3).tolist()))
    with pytest.raises(MemoryError):
        while running.answer == "UNKNOWN":
            running.advance(100 * MILLISECOND, 1 << 40)
    running.release()


def test_a_kissat_that_is_killed_gives_no_answer():
    kissat, others = Kissat(Formula.from_clauses(ENDLESS)), psutil.Process().children()
    kissat.advance(MILLISECOND, 1)
    (process,) = set(psutil.Process().children()) - set(others)
    eventually(lambda: process.status() == psutil.STATUS_STOPPED, "it to rest between slices")
    process.kill()
    with pytest.raises(EngineDied, match="Kissat's process ended with status -9"):
        kissat.advance(1 << 40, 1)
    assert kissat.answer == "UNKNOWN" and not process.is_running()


PROGRAM = """
import sys
from satbound.system import orphans
from solver import Formula
from solver.engines.kissat import Kissat
from tests.support.formulas import ENDLESS

if sys.argv[1] == "without prctl":
    orphans._prctl = None
kissat = Kissat(Formula.from_clauses(ENDLESS))
kissat.advance(80_000_000, 1)
print(flush=True)
kissat.advance(1 << 44, 1)
"""


@pytest.mark.parametrize("system", ["as it is", "without prctl"])
def test_kissat_dies_with_its_parent(system):
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM, system], stdout=subprocess.PIPE
    ) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children(recursive=True)
        os.kill(parent.pid, signal.SIGKILL)
    assert children
    eventually(lambda: all(map(is_gone, children)), "Kissat to end")
