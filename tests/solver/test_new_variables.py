"""Variables that CaDiCaL introduces stay in its proofs, and out of everything else."""

import pytest

from benchmarks.generators import pigeonhole
from solver import solve
from solver.engines.cdcl import cadical
from tests.support.proofs import accepts, text_of


@pytest.fixture(autouse=True)
def with_variable_addition(monkeypatch):
    monkeypatch.setitem(cadical.OPTIONS, "factor", 1)
    monkeypatch.setitem(cadical.OPTIONS, "factordelay", 0)


def test_a_proof_that_introduces_variables_is_accepted():
    result = solve(pigeonhole(7), algorithm="cdcl", proof=True, verify=True)
    numbers = [abs(int(word)) for word in text_of(result).split() if word != "d"]
    assert max(numbers) > 8 * 7
    assert result.verified and accepts(pigeonhole(7), text_of(result))


def test_models_and_cores_have_only_the_formulas_variables():
    optional = [[-57, *clause] for clause in pigeonhole(7)[:1]] + pigeonhole(7)[1:]
    assert len(solve(optional, algorithm="cdcl").assignment) == 57
    assert solve(optional, algorithm="cdcl", assumptions=[57]).core == [57]
    listed = solve(optional, algorithm="cdcl", solutions=100, project=list(range(8, 22)))
    assert len({tuple(solution) for solution in listed.solutions}) == len(listed.solutions) == 42
