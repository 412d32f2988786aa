"""The library, called as other solvers' libraries are."""

from array import array
from multiprocessing import get_context

import numpy as np
import pytest

from benchmarks.generators import pigeonhole
from solver import FormulaError, parse_dimacs, solve
from tests.support.proofs import accepts

FLAT = [1, -2, 0, 2, 0, -1, -3, 0]


@pytest.mark.parametrize("flat", [FLAT, tuple(FLAT), array("i", FLAT), np.array(FLAT, np.int8)])
def test_a_flat_array_of_clauses_that_end_in_zero(flat):
    assert solve(flat).assignment == [1, 2, -3]


def test_a_flat_array_can_hold_the_empty_clause():
    assert solve([1, 0, 0]).answer == "UNSAT"


@pytest.mark.parametrize(
    ("flat", "cause"),
    [([1, 2.5, 0], "only integers"), ([1, 1 << 70, 0], "past the limit"), ([1, 0, 2], "clause")],
)
def test_a_bad_flat_array_is_refused(flat, cause):
    with pytest.raises(FormulaError, match=cause):
        solve(flat)


@pytest.mark.parametrize("algorithm", ["auto", "clauses", "cdcl"])
def test_a_timeout_of_none_is_no_limit(algorithm):
    assert solve(pigeonhole(5), algorithm=algorithm, timeout=None, verify=True).verified


def proved(holes):
    return solve(pigeonhole(holes), algorithm="cdcl", proof=True)


def test_a_result_with_a_proof_returns_from_a_pool(tmp_path):
    proved(2)
    with get_context("fork").Pool(1) as pool:
        result = pool.apply(proved, [4])
    result.proof.log.save(tmp_path / "proof")
    assert accepts(pigeonhole(4), (tmp_path / "proof").read_text())


def test_names_come_from_either_kind_of_comment():
    assert parse_dimacs(b"c 1 a\r\nc 2 b c\r\nc 9 d\r\n1 2 0").names == {1: "a"}
    assert parse_dimacs(b"c 1 fish\nc varname 2 b\n1 2 0").names == {2: "b"}
