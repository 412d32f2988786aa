"""`satbound compare`."""

import csv
import gzip
import json
import re

import pytest

from benchmarks.generators import rigid_pigeonhole, to_dimacs
from tests.support.archives import zipped
from tests.support.formulas import NO_MODEL_DIMACS, ONE_MODEL_DIMACS
from tests.support.service import Command, eventually, is_gone, run_satbound
from tests.support.solving import FAULTS

FOUR = ["clauses", "length", "chain", "sparse"]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "deeper").mkdir()
    (tmp_path / "a, b.CNF").write_text(ONE_MODEL_DIMACS)
    (tmp_path / "deeper/no.cnf.gz").write_bytes(gzip.compress(NO_MODEL_DIMACS.encode()))
    for other in ("notes.txt", "._a.cnf", "a.cnf.drat"):
        (tmp_path / other).write_text("not a formula")
    return tmp_path


def test_the_table_has_a_row_per_file_and_algorithm(tmp_path):
    (tmp_path / "yes.cnf").write_text(ONE_MODEL_DIMACS)
    run = run_satbound("compare", tmp_path / "yes.cnf", "--mode", "paper")
    rows = [line.split()[1:3] for line in run.stdout.splitlines()]
    assert rows == [["algorithm", "answer"], *([name, "SAT"] for name in FOUR)]
    assert run.returncode == 0


def test_a_folder_and_standard_input_as_json(folder, where):
    run = run_satbound("compare", folder, "-", "--json", *where, stdin=NO_MODEL_DIMACS)
    files = {f"{folder}/a, b.CNF": "SAT", f"{folder}/deeper/no.cnf.gz": "UNSAT"}
    assert [(row["file"], row["answer"], row["algorithm"]) for row in json.loads(run.stdout)] == [
        (*file, name) for file in (files | {"standard input": "UNSAT"}).items() for name in FOUR
    ]
    assert run.returncode == 0
    assert re.search(r"PAR-2.*\nclauses +fast +3/3", run.stderr)


def test_csv_keeps_names_as_text(folder, monkeypatch):
    (folder / "=1+1.cnf").write_text(ONE_MODEL_DIMACS)
    monkeypatch.chdir(folder)
    rows = list(csv.DictReader(run_satbound("compare", ".", "--format", "csv").stdout.splitlines()))
    assert [row["file"] for row in rows[::4]] == ["./=1+1.cnf", "a, b.CNF", "deeper/no.cnf.gz"]
    assert {row["violations"] for row in rows} == {"0"}


def test_a_bad_file_is_reported_and_the_others_are_compared(folder, where):
    (folder / "bad.cnf").write_text("p cnf 1 1\nx 0\n")
    (folder / "link.cnf").symlink_to("gone.cnf")
    run = run_satbound("compare", folder, "--csv", *where)
    assert (run.returncode, len(run.stdout.splitlines())) == (1, 9)
    assert "bad.cnf: line 2" in run.stderr
    assert "link.cnf: No such file" in run.stderr


def test_a_folder_without_formulas_is_an_error(tmp_path):
    run = run_satbound("compare", tmp_path)
    assert (run.returncode, run.stdout) == (1, "")
    assert "no .cnf or .dimacs file" in run.stderr


def test_a_bound_not_kept_and_the_papers_share_are_shown():
    file = FAULTS / "chain-local-search.cnf"
    head, *rows = run_satbound("compare", file, "--mode", "paper").stdout.splitlines()
    table = [dict(zip(head.split(), row.split(), strict=True)) for row in rows]
    assert [row["kept"] for row in table] == ["yes", "yes", "NO", "yes"]
    assert {(row["mode"], row["paper_share"]) for row in table} == {("paper", "100%")}
    assert all(int(row["branchings"]) + int(row["leaves"]) == int(row["nodes"]) for row in table)
    text = run_satbound("solve", file, "--algorithm", "chain", "--mode", "paper").stdout
    assert "BOUND NOT KEPT" in text and "the theorem allows 6524" in text
    assert "100% of them the paper's own steps" in text


def rows_in(path):
    text = path.read_text()
    return json.loads(text) if path.suffix == ".json" else list(csv.DictReader(text.splitlines()))


def runs_in(path):
    return sorted(
        (row["file"].rpartition("/")[2], row["algorithm"], row["mode"]) for row in rows_in(path)
    )


@pytest.mark.parametrize("name", ["rows.csv", "rows.json"])
def test_the_output_is_resumed_also_after_a_torn_row(folder, where, name):
    output, common = folder / name, ["compare", folder, "--jobs", 2, *where, "--output"]
    first = run_satbound(*common, output, "--algorithm", "chain", "--timeout", 7)
    assert re.fullmatch(r"algorithm.*\nchain +fast +2/2 .*\n", first.stdout)
    kept = rows_in(output)[0]
    output.write_bytes(output.read_bytes()[:-9])

    more = [
        "--algorithm",
        "chain",
        "--algorithm",
        "cdcl,length",
        "--mode",
        "fast",
        "--mode",
        "paper",
    ]
    assert run_satbound(*common, output, *more).returncode == 0
    runs = [
        ("cdcl", "fast"),
        *((name, mode) for name in ("chain", "length") for mode in ("fast", "paper")),
    ]
    assert runs_in(output) == [(file, *run) for file in ("a, b.CNF", "no.cnf.gz") for run in runs]
    assert rows_in(output)[0] == kept
    assert {float(row["timeout"]) for row in rows_in(output)} == {7}


@pytest.mark.parametrize("name", ["rows.csv", "rows.json"])
def test_only_rows_of_the_same_seed_and_content_are_resumed(folder, where, name):
    output = folder / name
    common = ["compare", folder, "--algorithm", "chain", "--output", output, *where]
    run_satbound(*common, "--seed", 1)
    before = output.read_text()
    refused = run_satbound(*common, "--seed", 2)
    assert (refused.returncode, "had --seed 1" in refused.stderr) == (1, True)
    assert (run_satbound(*common).returncode, output.read_text()) == (0, before)

    (folder / "a, b.CNF").write_text(NO_MODEL_DIMACS)
    assert run_satbound(*common).returncode == 0
    last = {row["file"].rpartition("/")[2]: row for row in rows_in(output)}
    assert (last["a, b.CNF"]["answer"], int(last["a, b.CNF"]["seed"])) == ("UNSAT", 1)


@pytest.mark.parametrize(("later_columns", "last"), [(3, "job"), (1, "digest")])
def test_a_csv_of_an_earlier_release_keeps_its_columns(folder, later_columns, last):
    output = folder / "rows.csv"
    common = ["compare", folder, "--output", output, "--algorithm"]
    run_satbound(*common, "chain")
    lines = output.read_text().splitlines()
    output.write_text("".join(line.rsplit(",", later_columns)[0] + "\n" for line in lines))
    if last == "job":
        assert "do not record their seed" in run_satbound(*common, "length", "--seed", 2).stderr
    assert run_satbound(*common, "length").returncode == 0
    assert [list(row)[-1] for row in rows_in(output)] == [last] * 4


def test_an_output_is_not_mixed_up_or_overwritten(folder):
    output, notes = folder / "rows.csv", folder / "notes.txt"
    run_satbound("compare", folder, "--algorithm", "chain", "--timeout", 7, "--output", output)
    before = output.read_text()
    assert (
        "had --timeout 7"
        in run_satbound("compare", folder, "--timeout", 8, "--output", output).stderr
    )
    assert "not a file of rows" in run_satbound("compare", folder, "--output", notes).stderr
    assert (output.read_text(), notes.read_text()) == (before, "not a formula")
    output.write_text(before.replace(",SAT,", ",MAYBE,"))
    assert "line 2 is not a row" in run_satbound("compare", folder, "--output", output).stderr


def test_rows_are_written_as_they_end_and_a_kill_repeats_none(folder, commands):
    (folder / "b.cnf").write_text(to_dimacs(rigid_pigeonhole(14)))
    output = folder / "rows.csv"
    arguments = ["compare", folder, "--algorithm", "clauses", "--jobs", 2, "--output", output]
    commands.append(command := Command(folder / "log", *arguments))
    eventually(lambda: output.exists() and output.read_text().count("\n") == 3, "two rows")
    assert "another comparison" in run_satbound(*arguments).stderr
    forks = command.process.children()
    command.process.kill()
    eventually(lambda: all(map(is_gone, forks)), "its forks to go")

    (folder / "b.cnf").write_text(NO_MODEL_DIMACS)
    run_satbound(*arguments)
    assert [file for file, *_ in runs_in(output)] == ["a, b.CNF", "b.cnf", "no.cnf.gz"]


def test_a_file_named_twice_has_rows_for_each_time(folder, monkeypatch):
    monkeypatch.chdir(folder)
    run = run_satbound("compare", "a, b.CNF", "./a, b.CNF", "--algorithm", "chain", "--json")
    assert [row["file"] for row in json.loads(run.stdout)] == ["a, b.CNF", "./a, b.CNF (2)"]


def test_answers_that_disagree_are_an_error(folder):
    arguments = ["compare", folder, "--output", folder / "rows.csv", "--algorithm", "chain"]
    run_satbound(*arguments)
    rows = folder / "rows.csv"
    rows.write_text(rows.read_text().replace(",SAT,", ",UNSAT,"))
    run = run_satbound(*arguments, "--algorithm", "length")
    assert (run.returncode, "a, b.CNF: THE ANSWERS DISAGREE" in run.stderr) == (1, True)


def test_an_archive_and_a_plot(tmp_path, where):
    archive, plot = tmp_path / "set.zip", tmp_path / "plot.svg"
    archive.write_bytes(
        zipped({"a.cnf": ONE_MODEL_DIMACS, "b.cnf": NO_MODEL_DIMACS, "README": "x"})
    )
    run = run_satbound(
        "compare", archive, "--json", "--plot", plot, "--plot-kind", "cactus", *where
    )
    assert [row["file"] for row in json.loads(run.stdout)[::4]] == [
        f"{archive}/{n}.cnf" for n in "ab"
    ]
    assert "sparse/fast: 2 of 2" in plot.read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--algorithm", "walk"], "--algorithm: Input should be"),
        (["--plot", "a.bmp"], "must end in"),
    ],
)
def test_a_bad_flag_is_named(folder, flags, cause):
    run = run_satbound("compare", folder, *flags)
    assert (run.returncode, cause in run.stderr) == (1, True)


def test_only_bad_files_on_a_server_each_get_their_cause(tmp_path, service):
    for name in "ab":
        (tmp_path / f"{name}.cnf").write_text("? 0")
    run = run_satbound("compare", tmp_path, "--url", service.url)
    assert (run.returncode, re.findall(r"(\w)\.cnf: line 1", run.stderr)) == (1, ["a", "b"])
