"""The dense form of the lookahead, against MiniSat, dratify and the store."""

from itertools import combinations
from random import Random

import pytest

from benchmarks.generators import matching, uniform
from solver import Formula, solve
from solver.portfolio.catalogue import prepared
from tests.support.proofs import accepts, text_of
from tests.support.solving import checked, disguised, run_to_the_end

the_three = pytest.mark.parametrize("algorithm", ["clauses", "length", "sparse"])


def dense_formulas(seeds):
    for seed in range(seeds):
        width = 4 + seed % 4
        variables = 42 - 4 * width
        clauses = round(0.66 * 2**width * variables * (0.8 + 0.05 * (seed % 9)))
        yield uniform(variables, clauses, width, seed)
        # Clauses too wide for three planes, and variables past the first block of literals.
        yield uniform(22, 150 + seed, 4, seed) + uniform(22, 9, 2, seed) + uniform(22, 60, 9, seed)
    yield uniform(140, 2000, 3, 1) + uniform(140, 30, 40, 1)
    yield from (disguised(matching(vertices), vertices) for vertices in (13, 14))


def started(algorithm, clauses):
    search = prepared(algorithm)(Formula.from_clauses(clauses), "fast")
    search.advance(work=1 << 40, nodes=1)
    assert search.is_dense
    return search


@the_three
def test_agrees_with_minisat_and_passes_the_audit(algorithm):
    answers, levels = set(), set()
    for clauses in dense_formulas(16):
        search = started(algorithm, clauses)
        stats = run_to_the_end(search)
        assert stats.bound.audited == sum(stats.branchings.values())
        answers.add(search.answer)
        levels.add(search.state.lookahead.dense.second.vectors > 0)
    assert (answers, levels) == ({"SAT", "UNSAT"}, {False, True})


def test_its_proofs_are_accepted():
    proved = 0
    for clauses in [*[*dense_formulas(9)][:-2], matching(9) * 3]:
        result = solve(clauses, algorithm="clauses", proof=True)
        if result.answer == "UNSAT":
            assert accepts(clauses, text_of(result))
            proved += 1
    assert proved > 4


@the_three
def test_it_measures_a_child_as_the_store_would(algorithm):
    clauses = uniform(30, 300, 4, 1)
    search = started(algorithm, clauses)
    decisions = search.search.decisions.array()
    for child in search.search.children.array():
        own = int(decisions[child["first"]])
        true = ((own >> 1) + 1) * (1 - 2 * (own & 1))
        rest = [[x for x in clause if x != -true] for clause in clauses if true not in clause]
        promised = type(search).promise_for(Formula.from_clauses(rest), "fast")
        assert child["size"] == pytest.approx(promised.size)


@the_three
def test_where_nothing_fits_the_papers_step_takes_over(algorithm):
    search = started(algorithm, uniform(14, 190, 4, 2))
    # Under so small a base no branch fits, not even the paper's.
    log_base, search.search.log_base = search.search.log_base, 1e-6
    search.advance(work=1 << 40, nodes=1)
    search.search.log_base = log_base
    stats = run_to_the_end(search, violations_allowed=True)
    assert stats.branchings["lookahead"] >= 1 and 0 < stats.paper_share < 1


def test_a_limit_or_a_cancel_stops_it_with_its_tree():
    endless = uniform(200, 2100, 4, 1)
    assert solve(endless, algorithm="clauses", max_nodes=500).stats.nodes == 500
    result = solve(endless, algorithm="clauses", watch=lambda progress: progress.nodes > 0)
    assert (result.reason, result.tree.nodes[0].subtree_size) == ("cancelled", result.stats.nodes)
    assert checked(uniform(40, 440, 4, 1), algorithm="clauses").stats.paper_share == 0


def without_a_clique(vertices, size):
    """Nearly all 2-clauses, over more variables than a vector has bits."""
    random, places = Random(1), range(size)
    apart = {pair for pair in combinations(range(vertices), 2) if random.random() < 0.7}
    names = [(place, vertex) for place in places for vertex in range(vertices)]
    somewhere = [[place * vertices + vertex + 1 for vertex in range(vertices)] for place in places]
    return somewhere + [
        [-one, -other]
        for (one, (p, u)), (other, (q, v)) in combinations(enumerate(names, 1), 2)
        if p == q or u >= v or (u, v) in apart
    ]


@the_three
@pytest.mark.parametrize(("size", "answer"), [(5, "SAT"), (7, "UNSAT")])
def test_with_lists_it_answers_and_passes_the_audit(algorithm, size, answer):
    search = started(algorithm, without_a_clique(60, size))
    stats = run_to_the_end(search)
    assert search.state.lookahead.dense.first.has_lists
    assert (search.answer, stats.bound.audited) == (answer, sum(stats.branchings.values()))
