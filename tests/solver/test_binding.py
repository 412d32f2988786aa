"""Without a symbol of CaDiCaL's, one line says so and all else goes on working."""

import subprocess
import sys

import pytest

from benchmarks.generators import pigeonhole, to_dimacs
from solver.engines.cdcl.cadical import why_unbound


def solve_unbound(*flags):
    command = [sys.executable, "-m", "tests.support.unbound", "solve", *flags]
    return subprocess.run(
        command, input=to_dimacs(pigeonhole(5)), capture_output=True, text=True, timeout=250
    )


def test_the_required_python_sat_has_every_symbol():
    assert why_unbound() is None


def test_naming_cdcl_gives_one_line_with_the_symbol():
    done = solve_unbound("--algorithm", "cdcl")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and "6Solver7renamedEv" in line


@pytest.mark.parametrize(
    "flags",
    [["--algorithm", "length", "--verify"], ["--algorithm", "clauses", "--assume", "1"], []],
)
def test_the_four_and_auto_go_on_without_it(flags):
    done = solve_unbound(*flags)
    assert done.returncode == 20
    assert done.stderr.count("renamedEv") == ("--assume" not in flags)
