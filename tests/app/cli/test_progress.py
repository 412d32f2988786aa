"""What `satbound solve` says while it searches, and how it words what it has checked."""

import re

import pytest

from app.cli.progress_lines import ProgressLines
from benchmarks.generators import pigeonhole, to_dimacs, uniform
from satbound.contract.result import EngineShare, Progress
from tests.support.formulas import ENDLESS, EXAMPLES
from tests.support.service import Command, run_satbound

UNSAT = EXAMPLES / "small-unsat.cnf"


def test_unsat_is_called_verified_only_if_a_proof_was_checked(where):
    plain = run_satbound(UNSAT, *where).stdout.splitlines()
    assert plain[-2].startswith("c not verified: ask with --verify")
    assert any("checked against the theorem" in line for line in plain)
    assert not any("proof" in line for line in plain[:-2])
    assert run_satbound(UNSAT, "--verify", *where).stdout.splitlines()[-2].startswith("c verified")


def test_symmetry_is_credited_and_the_choice_of_the_tree_is_not_called_a_match():
    text = run_satbound(stdin=to_dimacs(pigeonhole(12))).stdout
    assert "c answered by: symmetry reduction, then CaDiCaL" in text
    assert "The answer came from symmetry reduction, then CaDiCaL" in text
    assert "`auto` started with `clauses`" in text and "that algorithm" not in text


@pytest.mark.parametrize("flags", [[], ["-q"], ["--json"]])
def test_a_log_gets_lines_about_every_engine_unless_it_is_to_be_quiet(where, flags):
    text = run_satbound("--timeout", 2, *flags, *where, stdin=to_dimacs(ENDLESS)).stdout
    lines = re.findall(r"(?m)^c \d+\.\d s: .*", text)
    assert bool(lines) == (not flags)
    assert all("nodes)" in line and "%" in line for line in lines)


def seconds_of_lines(is_verbose, busiest_at):
    lines, printed = ProgressLines(is_verbose), []
    for tenths in range(1, 200):
        engines = [EngineShare(name=busiest_at(tenths / 10), share=1, answered=False)]
        if lines.routine(Progress(nodes=0, explored=0, seconds=tenths / 10, engines=engines)):
            printed.append(tenths / 10)
    return printed


def test_lines_come_at_growing_intervals_and_with_verbose_also_when_the_lead_changes():
    def busiest_at(seconds):
        return "clauses" if seconds < 12.3 else "cdcl"

    assert seconds_of_lines(False, busiest_at) == [1, 2, 4, 8, 16]
    verbose = seconds_of_lines(True, busiest_at)
    assert 12.3 in verbose and 12 < len(verbose) < 30


def test_a_tree_that_leads_gives_its_time_left():
    text = run_satbound("-v", stdin=to_dimacs(uniform(320, 1400, 3, 2))).stdout
    assert re.search(r"% of the tree, roughly [\d.]+ s left", text)


@pytest.mark.parametrize("flags", [[], ["--parallel", 2]])
def test_a_known_answer_is_said_at_once_with_the_flag_that_gives_its_proof(tmp_path, flags):
    command = Command(tmp_path / "log", EXAMPLES / "pigeonhole.cnf", tmp_path / "p.drat", *flags)
    try:
        command.await_output("may be out of reach.* set --proof-format to `dsr`")
        assert "the answer is UNSAT; now the proof" in command.output
    finally:
        command.stop()
    assert "`proof_format`" not in command.output
