import shlex
import sys

import pytest
from typer.testing import CliRunner

from benchmarks.__main__ import cli
from benchmarks.compare import Run, faults
from benchmarks.examples import FOLDER, example
from benchmarks.generators import pigeonhole
from benchmarks.kinds import generate
from benchmarks.kissat import run_kissat
from benchmarks.peers import KISSAT
from benchmarks.record import read_records
from benchmarks.replay import replayed_seconds
from benchmarks.table import markdown_table
from solver.portfolio.shares import TABLE


@pytest.mark.parametrize(
    ("clauses", "answer"), [([], "SAT"), ([[]], "UNSAT"), (pigeonhole(3), "UNSAT")]
)
def test_kissat_answers(clauses, answer):
    assert run_kissat(clauses, 60)[0] == answer


def test_kissat_stops_at_the_limit():
    assert run_kissat(pigeonhole(30), 0.01) == ("UNKNOWN", 0.01)


def test_faults():
    reference = Run(KISSAT, "SAT", 1)
    assert faults([reference, Run("clauses", "UNKNOWN", 1)]) == []
    assert faults([reference, Run("clauses", "UNSAT", 1, violations=2)]) == [
        "clauses has 2 violations",
        "the answers disagree: Kissat SAT, clauses UNSAT",
    ]


def test_a_run_cut_short_makes_the_ratio_a_bound():
    table = markdown_table(
        {"f": [Run(KISSAT, "UNKNOWN", 6), Run("clauses", "SAT", 2, 1200, 0, "cdcl")]}
    )
    assert table.endswith("| f | clauses | 1/1 | 2.000 | 1,200 | > 3.00 | cdcl |")


def test_a_folder_gives_a_table_and_a_bad_file_fails_the_run(tmp_path):
    (tmp_path / "good.cnf").write_text("p cnf 1 1\n1 0\n")
    run = CliRunner().invoke(cli, [str(tmp_path)])
    assert run.exit_code == 0
    assert f"| {tmp_path.name} | clauses | 1/1 |" in run.stdout

    (tmp_path / "bad.cnf").write_text("p cnf 1 1\n1 x 0\n")
    run = CliRunner().invoke(cli, [str(tmp_path)])
    assert run.exit_code == 1
    assert "bad.cnf: line 2" in run.stderr


def test_small_examples_match_their_generator():
    assert (FOLDER / "small-sat.cnf").read_text() == example(20, satisfiable=True)
    assert (FOLDER / "small-unsat.cnf").read_text() == example(50, satisfiable=False)


def test_any_binary_is_a_peer_here_and_over_http():
    peer = f"own={shlex.join([sys.executable, '-m', 'satbound', 'solve'])} {{}} --algorithm cdcl"
    arguments = [str(FOLDER / "small-unsat.cnf"), "--peer", peer, "--algorithm", "auto", "--http"]
    run = CliRunner().invoke(cli, arguments)
    assert run.exit_code == 0
    assert "| own | 1/1 |" in run.stdout and "| auto | 1/1 |" in run.stdout


def test_a_kind_depends_on_its_seed_alone():
    first, again, other = (generate("graph-3colour-400", seed) for seed in (0, 0, 1))
    assert first == again != other


def test_each_seed_has_two_peers_and_the_best_engine_whose_records_can_be_replayed(tmp_path):
    records, source = tmp_path / "records.jsonl", f"{FOLDER / 'small-unsat.cnf'}@Kissat,CaDiCaL"
    run = CliRunner().invoke(cli, [source, "--algorithm=auto", "--seeds=2", f"--records={records}"])
    for name in ("Kissat", "CaDiCaL", "auto", "best engine alone"):
        assert f"| {name} | 2/2 |" in run.stdout
    first, second = read_records(records)
    assert replayed_seconds(first, TABLE) > 0 and second.alone()
