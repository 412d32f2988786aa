from collections import Counter

import pytest
from pysat.solvers import Minisat22

from benchmarks.generators import pigeonhole, regular, uniform


def test_uniform_follows_its_seed():
    clauses = uniform(10, 40, 3, seed=1)
    assert clauses == uniform(10, 40, 3, seed=1) != uniform(10, 40, 3, seed=2)
    assert [len(set(map(abs, clause))) for clause in clauses] == [3] * 40


@pytest.mark.parametrize("variables", [1, 4, 30])
def test_regular_keeps_degrees_exactly(variables):
    degrees = [(3, 3), (2, 5)]
    for seed in range(30):
        clauses = regular(variables, degrees, [3, 4], seed)
        counts = Counter(literal for clause in clauses for literal in clause)
        assert all((counts[x], counts[-x]) in degrees for x in range(1, variables + 1))
        assert all(0 < len(set(map(abs, clause))) == len(clause) <= 4 for clause in clauses)


def test_pigeonhole_has_exactly_one_pigeon_too_many():
    clauses = pigeonhole(4)
    with Minisat22(clauses) as everyone, Minisat22(clauses[1:]) as all_but_one:
        assert (everyone.solve(), all_but_one.solve()) == (False, True)
