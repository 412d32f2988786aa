"""`satbound solve`, run as a user runs it."""

import gzip
import json
import socket

import pytest

from benchmarks.generators import to_dimacs
from satbound.drawing import draw
from solver import read_dimacs, solve
from tests.support.formulas import (
    ENDLESS,
    EXAMPLES,
    NO_MODEL_DIMACS,
    ONE_MODEL_DIMACS,
    THE_MODEL,
)
from tests.support.service import run_satbound


def test_a_file_gives_competition_text(tmp_path, where):
    path = tmp_path / "odd\ns name.cnf"
    path.write_text(ONE_MODEL_DIMACS)
    run = run_satbound("solve", path, *where)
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
def test_standard_input_to_json(dimacs, flags, code, expected, where):
    run = run_satbound("solve", "-", "--json", *flags, *where, stdin=dimacs)
    assert run.returncode == code
    assert json.loads(run.stdout).items() >= expected.items()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-"], "standard input: line 2"),
        (["no-such.cnf"], "no-such.cnf: No such file"),
        (["-", "--timeout", "0"], "--timeout: Input should be greater than 0"),
        (["-", "--fast"], "No such option"),
        (["-", "--tree", "tree.png"], "must end in .svg, .dot or .json"),
        (["-", "--tree", "no-such/tree.svg"], "cannot write there"),
        (["-", "--tree", "tree.svg", "--algorithm", "cdcl"], "cdcl has no search tree"),
        (["same.cnf", "--proof", "./same.cnf"], "would overwrite the formula"),
        (["-", "--proof", "-"], "name a file"),
        (["-", "--url", "http://127.0.0.1:port"], "the URL must look like"),
    ],
)
def test_every_error_exits_1_with_its_cause(arguments, cause):
    run = run_satbound("solve", *arguments, stdin="p cnf 1 1\nx 0\n")
    assert (run.returncode, run.stdout) == (1, "")
    assert cause in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.parametrize("format", ["json", "svg", "dot"])
def test_the_tree_and_the_proof_are_saved(format, where, tmp_path):
    file, tree, proof = EXAMPLES / "small-unsat.cnf", tmp_path / f"t.{format}", tmp_path / "p.gz"
    run = run_satbound("solve", file, "--mode", "paper", "--tree", tree, "--proof", proof, *where)
    assert (run.returncode, run.stderr) == (20, "")
    expected = solve(read_dimacs(file), mode="paper", proof=True)
    assert tree.read_text() == draw(expected.tree, format)
    assert gzip.decompress(proof.read_bytes()) == b"".join(expected.proof.log.text_pieces())


def test_a_proof_that_is_not_written_is_explained(where, tmp_path):
    run = run_satbound("solve", EXAMPLES / "small-sat.cnf", "--proof", tmp_path / "p", *where)
    assert (run.returncode, (tmp_path / "p").exists()) == (10, False)
    assert "was not written. SAT has no proof." in run.stderr


def test_a_server_names_the_line_and_the_warnings(service):
    run = run_satbound("solve", "-", "--url", service.url, stdin="p cnf 1 1\nx 0\n")
    assert (run.returncode, run.stdout) == (1, "")
    assert run.stderr.startswith("satbound: standard input: line 2")
    run = run_satbound("solve", "-", "--url", service.url, stdin="p cnf 1 2\n1 0\n")
    assert "c warning: line 1" in run.stdout


def test_a_server_with_keys_and_a_short_timeout(serve):
    url = serve("--api-keys", "sésame", "--max-timeout", 5).ready().url
    command = ["solve", EXAMPLES / "small-sat.cnf", "--parallel", 2]
    assert run_satbound(*command, "--url", url, "--api-key", "sésame").returncode == 10
    assert run_satbound(*command, SATBOUND_URL=url, SATBOUND_API_KEY="sésame").returncode == 10
    refused = run_satbound(*command, "--url", url, "--api-key", "wrong")
    assert refused.returncode == 1
    assert "not known. Set SATBOUND_API_KEY" in refused.stderr


def test_a_server_that_is_away_is_named_without_its_password():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        run = run_satbound("solve", "-", "--url", f"http://me:secret@{address}", stdin="1 0")
    assert run.returncode == 1
    assert f"No reply from http://{address}" in run.stderr
    assert "secret" not in run.stderr
