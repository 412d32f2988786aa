"""`satbound generate`."""

from collections import Counter

import pytest

from benchmarks.families import FAMILIES
from solver import parse_dimacs, read_dimacs
from tests.support.service import run_satbound


def generated(line):
    return list(parse_dimacs(run_satbound("generate", *line.split()).stdout).clauses())


def test_the_families_are_those_of_the_benchmarks():
    assert generated("random -n 150 --seed 3") == FAMILIES["3sat-150"](3)
    assert generated("3-occur -n 1200 --kind mixed") == FAMILIES["3occur-mixed-1200"](0)
    occurrences = Counter(x for clause in generated("regular -n 9 --negative 2") for x in clause)
    assert occurrences == {x: 3 if x > 0 else 2 for x in range(-9, 10) if x}


def test_a_count_fills_a_folder(tmp_path):
    run_satbound(
        "generate", "random", "-m", 4, "--count", 2, "--seed", 7, "--output", tmp_path / "set"
    )
    first, second = sorted((tmp_path / "set").iterdir())
    assert (first.name, read_dimacs(first).variables) == ("random-k3-n50-m4-s7.cnf", 50)
    assert list(read_dimacs(second).clauses()) == generated("random -m 4 --seed 8")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("random -n 2", "at least as many"),
        ("random -k 9", "needs --ratio"),
        ("random --ratio 1 -m 1", "not both"),
        ("random --ratio inf", "past the limit"),
        ("regular -n 9000000", "past the limit"),
        ("3-occur --count 2", "needs a folder"),
    ],
)
def test_refusals(line, cause):
    run = run_satbound("generate", *line.split())
    assert (run.returncode, run.stdout, cause in run.stderr) == (1, "", True)
