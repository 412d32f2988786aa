"""Cut trees, and trees of large formulas."""

import pytest

from benchmarks.generators import matching, pigeonhole, regular, uniform
from benchmarks.scale import FAMILIES, formula_of
from satbound.contract.options import THE_FOUR
from solver import Formula, Options, solve
from solver.driver.parts import PartSearcher
from solver.driver.subtrees import Subtree
from solver.portfolio.catalogue import prepared
from solver.tree.merging import merged
from solver.tree.tally import Tally
from tests.support.solving import run_to_the_end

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
    monkeypatch.setattr("solver.driver.parts._SEARCH_PER_SETUP", 0)
    monkeypatch.setattr("solver.portfolio._SHORTEST_SLICE", 60_000)
    formula, options = Formula.from_clauses(clauses), Options(algorithm=algorithm)
    total, explored, parts, waiting = Tally(), 0, [], [Subtree()]
    while waiting:
        subtree = Subtree.parse(waiting.pop(0).dump())
        part = PartSearcher(formula, options).search(
            subtree, seconds=0, most_pieces=1 + 2 * (len(parts) % 2)
        )
        assert part.result.answer == ("UNKNOWN" if part.remaining else "UNSAT")
        total.add(part.tally)
        explored += part.explored
        parts.append(part.recording)
        waiting += part.remaining
        if len(parts) == 2:
            assert merged(parts).tree().nodes[0].outcome == "UNKNOWN"
    whole, varying = solve(formula, algorithm=algorithm), {"seconds", "vectors", "local_search"}
    assert len(parts) > 2
    assert total.stats(part.promise, 0).model_dump(exclude=varying) == whole.stats.model_dump(
        exclude=varying
    )
    assert merged(parts).tree() == merged([merged(parts[1::2]), *parts[::2]]).tree() == whole.tree
    assert 0.3 < explored < 1.0001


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
