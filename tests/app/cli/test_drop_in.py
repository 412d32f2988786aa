"""The command, called as other solvers are."""

import bz2
import lzma
import os
import signal
import subprocess
import sys
from pathlib import Path

import cnfgen
import nnf.kissat
import psutil
import pytest

from benchmarks.generators import pigeonhole, to_dimacs
from satbound.files import zstd
from tests.support.formulas import ENDLESS, ONE_MODEL_DIMACS
from tests.support.proofs import accepts, largest_variable
from tests.support.service import Command, eventually, run_satbound

INSTALLED = Path(sys.executable).with_name("satbound")


def test_cnfgen_and_nnf_drive_the_installed_command(tmp_path, monkeypatch):
    (tmp_path / "kissat").symlink_to(INSTALLED)
    monkeypatch.setenv("PATH", f"{tmp_path}:{INSTALLED.parent}:{os.environ['PATH']}")
    assert cnfgen.PigeonholePrinciple(4, 3).solve(cmd="satbound", sameas="kissat") == (False, None)
    monkeypatch.chdir(tmp_path)
    a, b = nnf.Var("a"), nnf.Var("b")
    assert nnf.kissat.solve(nnf.And([a | b, nnf.Or([~a])])) == {"a": False, "b": True}


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ("-q", "s SATISFIABLE\nv 1 2 -3 0\n"),
        ("solve -q -n -t 9", "s SATISFIABLE\n"),
        ("-q --all --project 3", "c solutions: 1, and no others\ns SATISFIABLE\nv -3 0\n"),
        ("-q --assume -1,2", "c minimal core: -1 0\ns UNSATISFIABLE\n"),
        ("-q --time=9 --relaxed --no-binary --sat --unsat -n", "s SATISFIABLE\n"),
        ("--assume -1,2", "c minimal core: -1 0\ns UNSATISFIABLE\n"),
    ],
)
def test_short_flags_and_questions(arguments, printed):
    output = run_satbound(*arguments.split(), stdin=ONE_MODEL_DIMACS).stdout
    assert output == printed if "-q" in arguments else output.endswith(printed)


def test_tuning_flags_are_ignored_with_a_comment_and_other_flags_are_not():
    run = run_satbound("--unsat", "--restartint=9", "-O2", stdin=ONE_MODEL_DIMACS)
    assert run.stdout.startswith(
        "c ignored, since they tune another solver: --unsat --restartint=9"
    )
    assert run.returncode == 10
    assert run_satbound("--conflicts=9", stdin=ONE_MODEL_DIMACS).returncode == 1


def test_time_is_the_timeout():
    run = run_satbound("--time=0.2", "--algorithm", "clauses", stdin=to_dimacs(ENDLESS))
    assert "c stopped: timeout" in run.stdout


def test_the_call_that_satispy_makes(tmp_path):
    formula, answer = tmp_path / "in", tmp_path / "out"
    formula.write_text(ONE_MODEL_DIMACS)
    answer.touch()
    # satispy opens the result file before the call.
    with answer.open() as opened:
        assert run_satbound("--minisat", formula, answer).returncode == 10
        assert opened.read() == "SAT\n1 2 -3 0\n"


@pytest.mark.parametrize(("ending", "packer"), [("xz", lzma), ("bz2", bz2), ("zst", zstd)])
def test_a_second_path_is_the_proof(tmp_path, ending, packer):
    formula, proof, output = (tmp_path / name for name in ("f.cnf", f"p.drat.{ending}", "out"))
    formula.write_text(to_dimacs(pigeonhole(4)))
    assert run_satbound(formula, proof, "--output", output).returncode == 20
    assert accepts(pigeonhole(4), packer.decompress(proof.read_bytes()).decode())
    assert output.read_text() == "UNSAT\n"


def test_an_output_never_overwrites_a_formula(tmp_path):
    for name, text in (("b.cnf", "1 0\n"), ("other", ONE_MODEL_DIMACS)):
        (tmp_path / name).write_text(text)
        run = run_satbound("-", tmp_path / name, stdin="1 0 -1 0")
        assert (run.returncode, (tmp_path / name).read_text()) == (1, text)
    run_satbound("--output", tmp_path / "out", stdin=ONE_MODEL_DIMACS)
    assert (tmp_path / "out").read_text() == "SAT\n1 2 -3 0\n"


@pytest.mark.parametrize("by", [signal.SIGTERM, signal.SIGXCPU])
def test_a_signal_gives_the_statistics(tmp_path, by):
    (tmp_path / "f.cnf").write_text(to_dimacs(ENDLESS))
    command = Command(tmp_path / "log", tmp_path / "f.cnf", "--algorithm", "clauses")
    eventually(lambda: psutil.Process(command.process.pid).cpu_times().user > 1, "the search")
    assert command.stop(by) == 0
    assert "c tree: " in command.output and command.output.endswith("s UNKNOWN\n")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
def test_a_full_output_device_is_named():
    with open("/dev/full", "w") as full:
        run = subprocess.run([INSTALLED], input=b"1 0", stdout=full, stderr=subprocess.PIPE)
    assert run.returncode == 1
    assert run.stderr == b"satbound: cannot write the output: No space left on device\n"


@pytest.mark.parametrize(
    ("flag", "adds_variables"),
    [("--factor", True), ("--no-factor", False), ("--factor=false", False), ("--factor=0", False)],
)
@pytest.mark.parametrize("on_a_server", [False, True])
def test_no_factor_keeps_new_variables_out_of_the_proof(
    service, tmp_path, flag, adds_variables, on_a_server
):
    proof, where = tmp_path / "proof", ["--url", service.url] if on_a_server else []
    flags = ("--algorithm=cdcl", "--proof", proof, flag, *where)
    done = run_satbound("solve", *flags, stdin=to_dimacs(pigeonhole(7)))
    assert (done.returncode, "ignored" in done.stdout) == (20, False)
    assert (largest_variable(proof.read_text()) > 8 * 7) == adds_variables
