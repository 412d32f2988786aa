"""What `satbound solve` tells a person: cut lists, names, advice and its help."""

import re

import pytest

from tests.support.formulas import EXAMPLES, ONE_MODEL_DIMACS
from tests.support.service import run_satbound
from tests.support.solving import FAULTS

NAMES = FAULTS / "names.cnf"


def test_a_list_that_is_cut_gets_a_warning_even_when_quiet(where):
    run = run_satbound("-q", "--all", FAULTS / "count-28657.cnf", *where)
    assert "cut at 10,000" in run.stderr
    assert run.stdout.startswith("c solutions: 10000, and there may be more\ns SATISFIABLE\n")


@pytest.mark.parametrize("flags", [["--all"], ["--solutions", 1]])
def test_a_list_that_is_whole_or_as_long_as_asked_gets_none(flags):
    assert run_satbound("-q", *flags, stdin="1 2 0").stderr == ""


def test_quiet_keeps_the_clause_core():
    lines = run_satbound("-q", "--clause-core", FAULTS / "clause-core.cnf").stdout.splitlines()
    assert re.findall(r"c clause (\d):", "".join(lines)) == ["2", "4", "5", "7"]
    assert len(lines) == 6


def test_names_stand_in_models_assumptions_and_cores(where):
    def printed(*flags):
        return run_satbound("-q", "--names", NAMES, *flags, *where).stdout

    assert printed() == "s SATISFIABLE\nv Oven Gas -Induction 0\n"
    assert printed("--assume", "Oven,-Gas") == "c minimal core: -Gas 0\ns UNSATISFIABLE\n"
    assert printed("--all", "--project", "Gas,3").endswith("v Gas -Induction 0\n")
    assert run_satbound("-q", NAMES, *where).stdout == "s SATISFIABLE\nv 1 2 -3 0\n"


def test_a_name_stays_text_and_a_variable_without_one_keeps_its_number():
    run = run_satbound("-q", "--names", stdin="c 2 a\x1b[31m\n" + ONE_MODEL_DIMACS)
    assert run.stdout.endswith("v 1 a\\x1b[31m -3 0\n")


@pytest.mark.parametrize(
    ("comments", "cause"),
    [
        ("c 1 Oven\n", "names no variable Gas"),
        ("c 1 Gas\nc 2 Gas\n", "gives the name Gas to several variables"),
        ("", "has no line such as"),
    ],
)
def test_a_name_that_means_no_single_variable_is_refused(comments, cause):
    run = run_satbound("--names", "--assume", "Gas", stdin=comments + ONE_MODEL_DIMACS)
    assert (run.returncode, cause in run.stderr) == (1, True)


def test_no_size_is_estimated_from_a_single_node():
    flags = ["--algorithm", "clauses", "--mode", "paper", "--max-nodes", 1]
    text = run_satbound(EXAMPLES / "tutorial.cnf", *flags).stdout
    assert "s UNKNOWN" in text and "may have" not in text


def test_the_help_is_grouped_and_explains_the_algorithm_first():
    text = run_satbound("solve", "--help").stdout
    assert re.search(r"\nThe search:\n +--algorithm \S+ +`auto` shares the work", text)
    assert text.index("\nProofs:") < text.index("--verify") < text.index("\nOutput:")
