"""No flag is dropped in silence."""

import json

import pytest

from tests.support.service import run_satbound
from tests.support.solving import FAULTS

FILE = FAULTS / "repeated-query.cnf"


def test_repeated_assumptions_are_joined(where):
    assert run_satbound(FILE, "--assume", "-1", "--assume=-3", *where).returncode == 20


def test_other_lists_are_joined_and_a_value_may_come_twice():
    flags = ["--all", "--project", 1, "--project", 2, "-t", 99, "--time=99", "--json", "--json"]
    assert len(json.loads(run_satbound("solve", *flags, "--", FILE).stdout)["solutions"]) == 3
    rows = run_satbound("compare", FILE, "--algorithm", "chain", "--algorithm", "cdcl", "--json")
    assert len(json.loads(rows.stdout)) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", FILE, "--seed", 1, "--seed", 2], "--seed is given with two different values"),
        (["solve", FILE, "-t", 1, "--time=2"], "--timeout is given with two"),
        (["solve", FILE, "--proof", "a", "--proof", "b"], "--proof is given with two"),
        (["solve", FILE, "a", "--binary", "--binary=false"], "--binary is given with two"),
        (["solve", FILE, "--lrat"], "--lrat needs a path"),
        (["solve", FILE, "--binary"], "--binary needs a path"),
        (["solve", FILE, "--all", "--solutions", 2], "--all contradicts --solutions 2"),
        (["solve", "--minisat", FILE, "a", "--output", "b"], "result file once"),
        (["compare", FILE, "--csv", "--json"], "not csv and json"),
        (["compare", FILE, "--plot-kind", "cactus"], "--plot-kind needs --plot"),
        (["compare", FILE, "--timeout", 1, "--timeout", 2], "--timeout is given with two"),
        (["generate", "random", "-n", 5, "-n", 6], "--variables is given with two"),
        (["worker", "--workers", 1, "--workers", 2], "--workers is given with two"),
    ],
)
def test_what_would_be_dropped_is_refused(arguments, cause):
    done = run_satbound(*arguments)
    assert (done.returncode, done.stdout, cause in done.stderr) == (1, "", True), done.stderr


@pytest.mark.parametrize("flags", [["--api-key", "k"], ["--minisat"], ["--no-model", "--json"]])
def test_a_flag_without_effect_gets_a_warning(flags):
    done = run_satbound(FILE, *flags)
    assert (done.returncode, f"warning: {flags[0]} has no effect" in done.stderr) == (10, True)


def test_a_number_of_solutions_has_no_cap_here_and_all_keeps_its_own():
    file = FAULTS / "count-28657.cnf"
    done = run_satbound(file, "--solutions", 30000, "-q", "-n")
    assert ("solutions: 28657, and no others" in done.stdout, done.stderr) == (True, "")
    assert "cut at 10,000" in run_satbound(file, "--all", "-n").stderr
