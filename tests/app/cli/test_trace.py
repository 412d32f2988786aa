"""`satbound solve --trace`, and the tutorial that quotes it."""

import json
import re

from tests.support.formulas import EXAMPLES
from tests.support.service import run_satbound

SOLVE = ["solve", EXAMPLES / "tutorial.cnf", "--algorithm", "clauses", "--mode", "paper", "--trace"]


def test_it_prints_comment_lines_as_the_tutorial_shows_them(where):
    run = run_satbound(*SOLVE, *where)
    lines = run.stdout.splitlines()
    assert (run.returncode, {line[:2] for line in lines}) == (10, {"c ", "s ", "v "})
    tutorial = (EXAMPLES.parent / "docs/tutorial.md").read_text()
    first, second = (re.findall(r"(?m)^[csv] .*", part) for part in tutorial.split("## Backtrack"))
    assert len(first) > 20 and [line for line in first if line not in lines] == []
    printed = run_satbound("solve", EXAMPLES / "backtrack.cnf", *SOLVE[2:], *where).stdout
    assert "Child 2 of 2" in "".join(second)
    assert [line for line in printed.splitlines() if line in second] == second


def test_the_readmes_trace_branches():
    readme = (EXAMPLES.parent / "README.md").read_text()
    file, *flags = re.search(r"satbound solve examples/(.*--trace)", readme)[1].split()
    assert "Child 1 of 2" in run_satbound(EXAMPLES / file, *flags).stdout


def test_json_has_it_and_an_ascii_terminal_can_show_it():
    printed = json.loads(run_satbound(*SOLVE, "--json").stdout)
    assert (printed["answer"], printed["trace"]["events"][0]["kind"]) == ("SAT", "enter")
    run = run_satbound(*SOLVE, PYTHONIOENCODING="ascii")
    assert run.returncode == 10 and " <= 1" in run.stdout


def test_a_stopped_search_has_no_observed_base():
    text = run_satbound(
        "solve", EXAMPLES / "pigeonhole.cnf", "--algorithm", "clauses", "--max-nodes", 9
    ).stdout
    assert "c bound: the leaves grow at most as 1.2226^m" in text and "observed" not in text
