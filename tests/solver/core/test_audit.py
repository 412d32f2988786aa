"""Each check that the algorithms share, tripped by breaking what it guards."""

import math

import pytest

from benchmarks.generators import uniform
from satbound.contract.options import THE_FOUR
from solver import Formula
from solver.portfolio.catalogue import prepared
from tests.support.solving import run_to_the_end

UNSATISFIABLE = Formula.from_clauses(uniform(120, 560, 3, 1))


@pytest.mark.parametrize("mode", ["fast", "paper"])
@pytest.mark.parametrize("algorithm", ["clauses", "length", "sparse"])
@pytest.mark.parametrize(("understated", "violations"), [(0, 0), (1, 1)])
def test_a_child_larger_than_it_was_measured(algorithm, mode, understated, violations):
    search = prepared(algorithm)(UNSATISFIABLE, mode)
    search.advance(work=1 << 40, nodes=1)
    search.search.children.array()["size"][0] -= understated
    search.advance(work=1 << 40, nodes=1)
    assert search.result(0).stats.bound.violations == violations


@pytest.mark.parametrize("algorithm", THE_FOUR)
def test_one_leaf_more_than_the_bound_allows(algorithm):
    search = prepared(algorithm)(UNSATISFIABLE, "fast")
    leaves = run_to_the_end(search).leaves

    def violations(allowed):
        promise = search.promise().model_copy(update={"log10_leaves": math.log10(allowed)})
        return search.tally().stats(promise, 0).bound.violations

    assert (violations(leaves), violations(leaves - 1)) == (0, 1)


@pytest.mark.parametrize(
    ("algorithm", "mode", "clauses"),
    [
        *((name, "fast", uniform(60, 690, 4, 1)) for name in THE_FOUR),
        *(("chain", mode, uniform(120, 560, 3, 1)) for mode in ("fast", "paper")),
    ],
)
@pytest.mark.parametrize("understated", [0, 1])
def test_the_dense_form_and_chain_check_a_child_too(algorithm, mode, clauses, understated):
    search = prepared(algorithm)(Formula.from_clauses(clauses), mode)
    search.advance(work=1 << 40, nodes=1)
    assert search.is_dense == (algorithm != "chain")
    search.search.children.array()["size"][0] -= understated
    search.advance(work=1 << 40, nodes=1)
    assert search.result(0).stats.bound.violations == understated


def test_chains_lookahead_does_not_count_as_audited():
    stats = run_to_the_end(prepared("chain")(Formula.from_clauses(uniform(60, 690, 4, 1)), "fast"))
    assert stats.bound.audited == sum(stats.branchings.values()) - stats.branchings["lookahead"]
