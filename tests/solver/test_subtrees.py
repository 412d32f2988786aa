"""Cut trees, and trees of large formulas."""

import pytest

from benchmarks.generators import matching, pigeonhole, regular, uniform
from benchmarks.scale import FAMILIES, formula_of
from satbound.contract.options import THE_FOUR
from solver import Formula, Options, solve
from solver.driver.checkpoint import Checkpoint
from solver.driver.subtrees import Subtree
from solver.parallel.planning import plan_subproblem
from solver.parallel.searcher import Searcher
from solver.parallel.splitting import split
from solver.parallel.team import Plan
from solver.portfolio.catalogue import prepared
from solver.proofs.model_check import check_model
from solver.tree.merging import merged
from solver.tree.tally import Tally
from tests.support.solving import oracle, run_to_the_end

every_algorithm = pytest.mark.parametrize("algorithm", THE_FOUR)


@every_algorithm
@pytest.mark.parametrize(
    "clauses",
    [
        uniform(180, 830, 3, 1),
        pigeonhole(7),
        [*regular(140, [(6, 6)], [3], 1), [1, 2, 3, 4]],
        uniform(60, 690, 4, 1),
        matching(13),
    ],
    ids=["random", "pigeonhole", "mixed", "dense", "packed"],
)
def test_the_pieces_add_up_to_the_uncut_tree(algorithm, clauses, monkeypatch):
    monkeypatch.setattr("solver.parallel.ending._SEARCH_PER_SETUP", 0)
    monkeypatch.setattr("solver.portfolio._SHORTEST_SLICE", 200_000)
    formula, options = Formula.from_clauses(clauses), Options(algorithm=algorithm)
    total, explored, parts, waiting = Tally(), 0, [], [Subtree()]
    while waiting:
        subtree = Subtree.parse(waiting.pop(0).dump())
        plan = Plan(seconds=0, most_pieces=(9, 1, 3, 1)[len(parts) % 4] if len(parts) < 12 else 1)
        result, part, remaining, *_ = Searcher(formula, options).search(Checkpoint(subtree), plan)
        assert result.answer == ("UNKNOWN" if remaining else "UNSAT")
        total.add(part.tally)
        explored += part.explored
        parts.append(part.recording)
        waiting += remaining
        if len(parts) == 2:
            assert merged(parts).tree().nodes[0].outcome == "UNKNOWN"
    whole, varying = solve(formula, algorithm=algorithm), {"seconds", "vectors", "local_search"}
    assert len(parts) > 2
    assert total.stats(part.promise, 0).model_dump(exclude=varying) == whole.stats.model_dump(
        exclude=varying
    )
    assert merged(parts).tree() == merged([merged(parts[1::2]), *parts[::2]]).tree() == whole.tree
    assert 0.3 < explored < 1.0001


def test_the_first_split_makes_about_as_many_parts_as_there_are_workers():
    searcher = Searcher(Formula.from_clauses(uniform(450, 2100, 3, 1)), Options())
    plan = plan_subproblem(still_open=0, most_workers=256, elapsed=0)
    assert 200 < len(searcher.search(Checkpoint(), plan).remaining) <= 256


def test_a_model_that_splitting_meets_is_the_answer():
    for seed in range(40):
        clauses = uniform(50, 200, 3, seed)
        tree = prepared("clauses")(Formula.from_clauses(clauses), "fast")
        tree.advance(1 << 40, 1)
        pieces = split(tree, 64)
        if tree.answer == "SAT":
            check_model(tree.formula, tree.assignment())
            return
        assert pieces or oracle(clauses) == "UNSAT"
    pytest.fail("no split has met a model")


@every_algorithm
@pytest.mark.parametrize("family", FAMILIES)
def test_work_grows_linearly_on_large_easy_formulas(algorithm, family):
    def work(variables):
        search = prepared(algorithm)(formula_of(family, variables), "fast")
        run_to_the_end(search)
        return search.work

    assert work(24_000) < 6 * work(6_000)


def test_parallel_is_refused_where_it_cannot_work():
    for options in ({"mode": "paper"}, {"solutions": 2}, {"trace": True}, {"max_nodes": 5}):
        with pytest.raises(ValueError, match="`parallel`"):
            Options(parallel=2, **options)
    with pytest.raises(ValueError, match="works with the service's workers"):
        solve([[1]], parallel=2)
