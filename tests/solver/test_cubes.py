"""Cube and conquer, without the service: the cubes cover the formula, and the answers are right."""

from itertools import combinations
from random import Random

import pytest
from pysat.solvers import Minisat22

from benchmarks.generators import pigeonhole, rigid_pigeonhole, uniform
from solver import Formula, Options
from solver.driver import cubes
from solver.driver.cubes import Conqueror, Cube, refuted_beside
from solver.driver.parts import PartSearcher
from solver.driver.subtrees import Subtree
from tests.support.solving import oracle


def with_one_model_or_none(seed):
    """All models but one are blocked, or with an odd seed all."""
    clauses = uniform(40, 165, 3, seed)
    with Minisat22(bootstrap_with=clauses) as minisat:
        models = list(minisat.enum_models())
    Random(seed).shuffle(models)
    return clauses + [[-literal for literal in model] for model in models[1 - seed % 2 :]]


def assert_is_a_partition(pieces):
    assert sum(cube.portion for cube in pieces) == 1
    for one, other in combinations(pieces, 2):
        assert any(-literal in other.literals for literal in one.literals)


@pytest.mark.parametrize("seed", range(24))
def test_the_cubes_cover_the_formula_and_give_its_answer(monkeypatch, seed):
    monkeypatch.setattr(cubes, "_FIRST_TRIED_DEPTH", 4)
    # The cubes alone must do it, without the whole formula under another seed.
    monkeypatch.setattr(cubes, "_FIRST_JUDGED", 1 << 60)
    clauses, rng = with_one_model_or_none(seed), Random(seed)
    searcher = PartSearcher(Formula.from_clauses(clauses), Options(seed=seed % 3))
    waiting, explored, model = [Cube()], 0, None
    while waiting and not model:
        part = searcher.conquer(waiting.pop(rng.randrange(len(waiting))), [], seconds=0)
        waiting, explored = waiting + part.remaining, explored + part.explored
        model, refuted = part.result.assignment, refuted_beside(waiting)
        assert_is_a_partition(waiting + refuted)
        assert explored == sum(cube.portion for cube in refuted)
    searcher.release()
    assert ("SAT" if model else "UNSAT") == oracle(clauses)
    assert all(oracle(clauses + [[x] for x in cube.literals]) == "UNSAT" for cube in refuted)


def test_a_cube_that_outlasts_its_budget_is_split(monkeypatch):
    monkeypatch.setattr(cubes, "_FIRST_TRIED_DEPTH", 0)
    monkeypatch.setattr(cubes, "_BUDGET", 1)
    searcher = PartSearcher(Formula.from_clauses(pigeonhole(10)), Options())
    part = searcher.conquer(Cube(), [], seconds=0)
    searcher.release()
    assert len(part.remaining) == 2 and part.work["cdcl"] > 0


def test_a_cube_is_split_long_before_its_budget_while_others_are_idle(monkeypatch):
    monkeypatch.setattr(cubes, "_FIRST_TRIED_DEPTH", 0)
    searcher = PartSearcher(Formula.from_clauses(pigeonhole(10)), Options())
    part = searcher.conquer(Cube(), [], seconds=60, hurry=lambda: True)
    searcher.release()
    assert len(part.remaining) == 2 and part.work["cdcl"] < cubes._BUDGET / 2


@pytest.mark.parametrize(("portion", "has_stalled"), [(0.05, False), (1e-6, True)])
def test_where_cubes_stall_another_seed_has_the_work(portion, has_stalled):
    conqueror = Conqueror(Formula.from_clauses([[1]]), 0, 1)
    for done in range(1, 9):
        conqueror.on_cubes.work += 20_000_000
        conqueror.note(done * portion)
    assert conqueror.owes_the_other_seed() == has_stalled


@pytest.mark.parametrize("algorithm", ["auto", "cdcl"])
def test_the_whole_formula_ends_only_when_it_hears_that_no_cube_is_open(algorithm):
    replies, offers = [None, [Cube((1,))], []], []

    def exchange(counts, reduction):
        offers.append(reduction)
        return replies.pop(0)

    formula = Formula.from_clauses(rigid_pigeonhole(16))
    part = PartSearcher(formula, Options(algorithm=algorithm)).search(
        Subtree(), seconds=0, most_pieces=4, hurry=lambda: True, exchange=exchange
    )
    assert (offers, part.refutes_all) == ([[], None, None], True)
    assert (part.result.answer, part.result.stats.cubes.answered_by) == ("UNSAT", "cubes")
