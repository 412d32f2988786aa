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
    quoted = re.findall(r"(?m)^[csv] .*", tutorial)
    assert len(quoted) > 20 and [line for line in quoted if line not in lines] == []


def test_json_has_it_and_an_ascii_terminal_can_show_it():
    printed = json.loads(run_satbound(*SOLVE, "--json").stdout)
    assert (printed["answer"], printed["trace"]["events"][0]["kind"]) == ("SAT", "enter")
    run = run_satbound(*SOLVE, PYTHONIOENCODING="ascii")
    assert run.returncode == 10 and " <= 1" in run.stdout


def test_a_stopped_search_has_no_observed_base():
    text = run_satbound(
        "solve", EXAMPLES / "pigeonhole.cnf", "--algorithm", "clauses", "--max-nodes", 9
    ).stdout
    assert "c bound: base" in text and "observed" not in text
