"""The local search beside a tree."""

import pytest

from benchmarks.generators import uniform
from satbound.contract.options import THE_FOUR
from solver import Formula, Options, solve
from solver.driver.checkpoint import Checkpoint
from solver.driver.subtrees import Subtree
from solver.engines.local_search import LocalSearch
from solver.parallel.searcher import Searcher
from solver.parallel.team import Plan
from solver.proofs.model_check import check_model
from tests.support.solving import oracle
from tests.support.trees import assert_agrees


def test_it_finds_a_model_exactly_where_there_is_one():
    answers = set()
    for seed in range(60):
        width = 2 + seed % 5
        clauses = uniform(10, round(2**width * (4 + seed % 5)), width, seed)
        # Repeats, tautologies, units and gaps in the numbering.
        clauses += [clauses[0] * 2, [5, -5, 7], [-1, 900], [900, 900]]
        formula = Formula.from_clauses(clauses)
        walker = LocalSearch(formula, seed)
        walker.advance(1_000_000, 1)
        assert walker.answer == oracle(clauses).replace("UNSAT", "UNKNOWN")
        if walker.answer == "SAT":
            check_model(formula, walker.assignment())
        answers.add(walker.answer)
    assert answers == {"SAT", "UNKNOWN"}


def test_it_is_greedier_where_most_clauses_have_two_literals():
    """With the published odds, or with more noise, it does not colour this graph in that work."""
    edges = [sorted(map(abs, pair)) for pair in uniform(120, 1500, 2, 1)]
    colours = [[8 * vertex + colour for colour in range(8)] for vertex in range(121)]
    differ = [[-x, -y] for a, b in edges for x, y in zip(colours[a], colours[b], strict=True)]
    walker = LocalSearch(Formula.from_clauses(colours[1:] + differ))
    while walker.answer == "UNKNOWN" and walker.work < 100_000_000:
        walker.advance(10**6, 1)
    assert walker.answer == "SAT"


def test_slices_change_nothing_and_seeds_do():
    def flips(seed, work):
        walker = LocalSearch(Formula.from_clauses(uniform(300, 1200, 3, 1)), seed)
        while walker.answer == "UNKNOWN":
            walker.advance(work, 1)
        return walker.flips

    assert flips(1, 100) == flips(1, 10**9) != flips(2, 10**9)


@pytest.mark.parametrize("algorithm", ["auto", *THE_FOUR])
@pytest.mark.parametrize("size", [(1500, 6000, 3), (200, 3600, 5)], ids=str)
def test_the_result_says_that_it_found_the_model(algorithm, size):
    result = solve(uniform(*size, 1), algorithm=algorithm)
    stats = result.stats
    assert (result.answer, result.verified, stats.local_search.found_model) == ("SAT", True, True)
    assert stats.nodes == stats.leaves + sum(stats.branchings.values())
    assert [engine.name for engine in result.engines if engine.answered] == ["local-search"]
    assert_agrees(result.tree, result)
    last = result.tree.nodes[-1]
    assert (last.label, last.parent, last.outcome) == ("local search", 0, "SAT")


def test_it_keeps_a_share_that_grows_when_the_tree_is_out_of_reach():
    def flips_per_node(variables, nodes):
        clauses = uniform(variables, round(4.5 * variables), 3, 1)
        stats = solve(clauses, algorithm="clauses", max_nodes=nodes).stats
        assert not stats.local_search.found_model
        return stats.local_search.flips / stats.nodes

    assert flips_per_node(700, 60) > 100 * flips_per_node(200, 10**6) > 0


def test_a_small_refutation_and_paper_mode_do_without():
    assert solve(uniform(20, 120, 3, 1)).stats.local_search is None
    assert solve(uniform(100, 400, 3, 1), mode="paper").stats.local_search is None


def test_it_goes_on_from_part_to_part_of_a_parallel_job():
    formula, subtree = Formula.from_clauses(uniform(500, 2300, 3, 1)), Subtree()
    searcher, flips = Searcher(formula, Options(algorithm="clauses"), variation=7), []
    for _ in range(3):
        part = searcher.search(Checkpoint(subtree), Plan(seconds=0.05, most_pieces=1))
        (subtree,) = part.remaining
        flips.append(searcher.beside_trees["local-search"].flips)
    assert 0 < flips[0] < flips[1] < flips[2]


def test_a_new_worker_does_not_repeat_the_lead_that_others_have_used_up():
    formula = Formula.from_clauses(uniform(500, 2300, 3, 1))

    def share_of_the_walk(walk_work):
        searcher = Searcher(formula, Options(algorithm="clauses"))
        plan = Plan(seconds=0.2, most_pieces=1, workers=2, walk_work=walk_work)
        work = searcher.search(Checkpoint(Subtree()), plan).counts.work
        return work["local-search"] / work.total()

    assert share_of_the_walk(0) > 0.5
    assert share_of_the_walk(10**15) < 0.2


def test_its_flips_do_not_depend_on_the_slices():
    """Not random, and hard enough for the noise to change twice."""
    formula = Formula.from_clauses([*uniform(3000, 12_400, 3, 3), [1, 2]])

    def flips_with(budget):
        walk = LocalSearch(formula)
        while walk.answer == "UNKNOWN" and walk.work < 10**9:
            walk.advance(budget, 0)
        return walk.flips, walk.work

    flips, work = flips_with(10**8)
    assert (flips, work) == flips_with(77_777) and work > 4_000_000
