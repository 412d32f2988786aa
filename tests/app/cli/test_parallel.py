"""`--parallel` without a server."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from benchmarks.generators import to_dimacs
from tests.support.formulas import ENDLESS, NO_MODEL_DIMACS
from tests.support.service import eventually


@pytest.mark.parametrize("stop", [None, signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_it_leaves_no_process_and_no_file(tmp_path_factory, stop):
    folder, formula = tmp_path_factory.mktemp("t"), tmp_path_factory.mktemp("f") / "f.cnf"
    formula.write_text(to_dimacs(ENDLESS) if stop else NO_MODEL_DIMACS)
    command = subprocess.Popen(
        [sys.executable, "-m", "satbound", formula, "--parallel", "2", "--algorithm", "cdcl"],
        env=os.environ | {"TMPDIR": str(folder)},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    family = set()

    def solvers():
        own = psutil.Process(command.pid)
        family.update(own.children(recursive=True))
        return [one for one in family if one.is_running() and own in one.parents()[3:]]

    if stop:
        eventually(lambda: len(solvers()) > 1, "CaDiCaL's processes")
        assert list(folder.iterdir())
        os.killpg(command.pid, stop)
    output = command.communicate(timeout=120)[0]
    answers = [line for line in output.splitlines() if not line.startswith("c ")]
    expected = {None: ["s UNSATISFIABLE"], signal.SIGKILL: []}
    assert answers == expected.get(stop, ["s UNKNOWN"])
    eventually(lambda: not list(folder.iterdir()), "the folder to go")
    eventually(lambda: not any(map(is_alive, family)), "every process to end")


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
