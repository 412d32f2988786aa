"""`satbound solve`, run as a user runs it."""

import json

import pytest

from benchmarks.generators import to_dimacs
from tests.service.formulas import (
    ENDLESS,
    NO_MODEL_DIMACS,
    ONE_MODEL_DIMACS,
    THE_MODEL,
)
from tests.service.harness import run_satbound


def test_a_file_gives_competition_text(tmp_path):
    path = tmp_path / "odd\ns name.cnf"
    path.write_text(ONE_MODEL_DIMACS)
    run = run_satbound("solve", path)
    assert run.returncode == 10
    answer = [line for line in run.stdout.splitlines() if not line.startswith("c ")]
    assert answer == ["s SATISFIABLE", "v 1 2 -3 0"]


@pytest.mark.parametrize(
    ("dimacs", "flags", "code", "expected"),
    [
        (ONE_MODEL_DIMACS, [], 10, {"assignment": THE_MODEL, "verified": True}),
        (NO_MODEL_DIMACS, ["--mode", "paper"], 20, {"answer": "UNSAT", "mode": "paper"}),
        (to_dimacs(ENDLESS), ["--max-nodes", 3], 0, {"answer": "UNKNOWN", "reason": "max_nodes"}),
    ],
    ids=["SAT", "UNSAT", "UNKNOWN"],
)
def test_standard_input_to_json(dimacs, flags, code, expected):
    run = run_satbound("solve", "-", "--json", *flags, stdin=dimacs)
    assert run.returncode == code
    assert json.loads(run.stdout).items() >= expected.items()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-"], "standard input: line 2"),
        (["no-such.cnf"], "no-such.cnf: No such file"),
        (["-", "--timeout", "0"], "--timeout: Input should be greater than 0"),
        (["-", "--fast"], "No such option"),
    ],
)
def test_every_error_exits_1_with_its_cause(arguments, cause):
    run = run_satbound("solve", *arguments, stdin="p cnf 1 1\nx 0\n")
    assert (run.returncode, run.stdout) == (1, "")
    assert cause in run.stderr
    assert "Traceback" not in run.stderr


def test_compare_gives_a_row_per_file_and_algorithm(tmp_path):
    (tmp_path / "yes.cnf").write_text(ONE_MODEL_DIMACS)
    run = run_satbound(
        "compare", tmp_path / "yes.cnf", "-", "--mode", "paper", stdin=NO_MODEL_DIMACS
    )
    rows = [line.split()[1:3] for line in run.stdout.splitlines()[1:]]
    four = ["clauses", "length", "chain", "sparse"]
    assert rows == [[name, answer] for answer in ("SAT", "UNSAT") for name in four]
    assert run.returncode == 0
