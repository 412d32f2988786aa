"""Symmetry reduction keeps some model, checks each symmetry, and stays within its budget."""

import random

import numpy as np
import pytest

from benchmarks.generators import pigeonhole, rigid_pigeonhole, uniform
from benchmarks.symmetric import closed, symmetric_formula
from solver import Formula, solve
from solver.engines.symmetry import Symmetry, automorphisms, graph, residual
from solver.native.cache import entry
from tests.support.solving import disguised, oracle


def reduce(clauses):
    """The clauses that the engine adds, when it is given all the work that it wants."""
    engine = Symmetry(Formula.from_clauses(clauses))
    while not engine.has_ended:
        engine.advance(1 << 30, 0)
    reduction = engine.take_reduction()
    return list(reduction.clauses.clauses()) if reduction else []


def assert_keeps_the_answer(formulas):
    answers, reduced = set(), 0
    for clauses in formulas:
        added = reduce(clauses)
        answer = oracle(clauses)
        assert oracle(clauses + added) == answer, clauses
        answers.add(answer)
        reduced += bool(added)
    return answers, reduced


@pytest.mark.parametrize("with_signs", [False, True])
def test_clauses_closed_under_permutations_keep_their_answer(with_signs):
    formulas = (symmetric_formula(seed, with_signs) for seed in range(600))
    answers, reduced = assert_keeps_the_answer(formulas)
    assert answers == {"SAT", "UNSAT"} and reduced > 300


def nearly_symmetric(seed):
    rng, clauses = random.Random(seed), symmetric_formula(seed, seed % 2)
    changed = rng.choice(clauses)
    changed[0] = -changed[0]
    return clauses[seed % 3 :]


def with_assumptions(seed):
    rng, clauses = random.Random(seed), symmetric_formula(seed, seed % 2)
    return clauses + [[-rng.choice(rng.choice(clauses))] for _ in range(1 + seed % 2)]


@pytest.mark.parametrize("make", [nearly_symmetric, with_assumptions])
def test_a_change_that_breaks_symmetries_is_noticed(make):
    answers, reduced = assert_keeps_the_answer(map(make, range(400)))
    assert answers == {"SAT", "UNSAT"} and reduced > 20


def with_one_orbit_of_models(seed):
    """Every assignment is forbidden by a clause of its own, but for the images of one."""
    rng, variables = random.Random(seed), 4 + seed % 4
    rows = [
        [x if bits >> x - 1 & 1 else -x for x in range(1, variables + 1)]
        for bits in range(1 << variables)
    ]
    models = {frozenset(model) for model in closed([rng.choice(rows)], variables, rng, seed % 2)}
    return [[-x for x in row] for row in rows if frozenset(row) not in models]


def test_the_only_orbit_of_models_keeps_one():
    formulas = [clauses for seed in range(150) if (clauses := with_one_orbit_of_models(seed))]
    # As many pigeons as holes: the models are the permutations.
    formulas += [disguised(pigeonhole(holes)[1:], holes) for holes in range(3, 9)]
    answers, reduced = assert_keeps_the_answer(formulas)
    assert answers == {"SAT"} and reduced > 100


@entry
def is_accepted(state: automorphisms.State) -> bool:
    return graph.is_symmetry(state.graph, state.image, state.partition.meter)


@pytest.mark.parametrize(
    ("images", "is_true"),
    [
        ([2, 1, 3, 4], True),
        ([1, 2, 4, 3], False),
        ([-1, 2, 3, 4], False),
        ([1, 1, 3, 4], False),
    ],
)
def test_a_false_symmetry_trips_the_check(images, is_true):
    formula, state = Formula.from_clauses([[1, 2, 3], [-1, -2], [-3, 4]]), automorphisms.State()
    variables, meter = len(formula.degrees), state.partition.meter
    residual.load(state.residual, formula.literals, formula.starts, variables, meter)
    automorphisms.colour(state)
    automorphisms.take_first_path(state)
    positive = np.array([2 * (abs(image) - 1) + (image < 0) for image in images])
    state.image.array()[:8] = np.stack([positive, positive ^ 1], axis=1).ravel()
    assert is_accepted(state) == is_true


def test_auto_refutes_pigeonhole_through_symmetry_and_cdcl():
    result = solve(disguised(pigeonhole(15), 1), timeout=60)
    assert (result.answer, result.algorithm) == ("UNSAT", "cdcl")
    assert result.stats.symmetry.fixed > 0
    assert "symmetry" in [engine.name for engine in result.engines]


def test_a_core_after_symmetry_is_refuted_with_the_clauses_as_given():
    selector = 1000
    clauses = [[-selector, *clause] for clause in pigeonhole(13)]
    result = solve(clauses, assumptions=[selector, 999], timeout=3)
    assert (result.answer, selector in result.core) == ("UNSAT", True)


def test_a_named_algorithm_and_a_list_of_solutions_are_left_alone():
    named = solve(pigeonhole(12), algorithm="clauses", max_nodes=100_000)
    listed = solve(pigeonhole(5)[1:], solutions=200, project=list(range(6, 31)))
    assert named.stats.symmetry is listed.stats.symmetry is None
    assert len(listed.solutions) == 120


@pytest.mark.parametrize(
    ("clauses", "nodes"), [(rigid_pigeonhole(16), 10_000), (uniform(600, 2700, 3, 1), 100)]
)
def test_where_there_is_no_symmetry_it_has_at_most_three_percent(clauses, nodes):
    result = solve(clauses, max_nodes=nodes)
    assert result.stats.symmetry is None
    assert sum(engine.share for engine in result.engines if engine.name == "symmetry") <= 0.03


def test_a_large_formula_gets_no_rounds_for_a_few_interchangeable_variables():
    half = uniform(20_000, 60_000, 3, 1)
    pairs = [[x, x + 1, 1 + x % 20_000] for x in range(20_001, 20_009, 2)]
    mirrored = half + pairs + [[-x for x in clause] for clause in half + pairs]
    engine = Symmetry(Formula.from_clauses(mirrored))
    while not engine.has_ended:
        engine.advance(1 << 30, 0)
    assert (engine.stats.rounds, engine.stats.fixed) == (1, 1)
