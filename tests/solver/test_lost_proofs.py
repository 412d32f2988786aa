"""A proof is whole, or reported as lost."""

import resource
from contextlib import contextmanager

import pytest

from benchmarks.generators import uniform
from solver import solve


@contextmanager
def small_files():
    """Writes past 20 kB fail, as they do on a disk that is nearly full."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(("algorithm", "variables"), [("cdcl", 220), ("clauses", 290)])
def test_a_full_temporary_folder_loses_the_proof_and_keeps_the_answer(algorithm, variables):
    clauses = uniform(variables, round(4.5 * variables), 3, 2)
    solve([[1], [-1]], algorithm=algorithm, proof=True)
    with small_files():
        result = solve(clauses, algorithm=algorithm, proof=True)
    assert (result.answer, result.proof.available) == ("UNSAT", False)
    assert "temporary folder could not hold it" in result.proof.detail
