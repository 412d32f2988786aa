"""Seeds and cubes, without the service: they cover the formula, and the answers are right."""

from itertools import combinations, count
from random import Random

import numpy as np
import pytest
from pysat.solvers import Minisat22

from benchmarks.generators import pigeonhole, uniform
from solver import Formula, Options, solve
from solver.clock import MILLISECOND
from solver.driver.checkpoint import Checkpoint
from solver.engines.cdcl import Cdcl
from solver.engines.kissat import Kissat
from solver.parallel import cubes, ending, sharing
from solver.parallel.cubes import Conqueror, Cube, refuted_beside
from solver.parallel.results import result_of_counts
from solver.parallel.searcher import Searcher
from solver.parallel.subproblems import OtherSolver, Seed
from solver.parallel.team import Plan, Team
from solver.proofs.model_check import WrongModel
from tests.support.solving import oracle

AT_ONCE, AT_LEISURE = Plan(seconds=0, most_pieces=4), Plan(seconds=600, most_pieces=4)


@pytest.fixture(autouse=True)
def parts_may_be_as_short_as_a_slice(monkeypatch):
    monkeypatch.setattr(ending, "_SEARCH_PER_SETUP", 0)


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
    clauses, rng = with_one_model_or_none(seed), Random(seed)
    searcher = Searcher(Formula.from_clauses(clauses), Options(seed=seed % 3))
    waiting, refuted, explored, model = [Cube()], [], 0, None
    while waiting and not model:
        taken = waiting.pop(rng.randrange(len(waiting)))
        outcome = searcher.search(Checkpoint(taken), AT_ONCE)
        if model := outcome.result.assignment:
            break
        assert not outcome.refutes_all
        waiting, refuted = waiting + outcome.remaining, refuted + searcher._conqueror.refuted
        explored += outcome.counts.parts["portion of cubes"]
        assert_is_a_partition(waiting + refuted)
        if waiting:
            assert_is_a_partition(waiting + refuted_beside(waiting))
        assert explored == sum(cube.portion for cube in refuted)
    searcher.release()
    assert ("SAT" if model else "UNSAT") == oracle(clauses)
    assert all(oracle(clauses + [[x] for x in cube.literals]) == "UNSAT" for cube in refuted)


@pytest.mark.parametrize("seed", range(4))
def test_a_seed_covers_the_whole_formula_and_goes_on_from_part_to_part(seed):
    """The third further seed has CaDiCaL's own modes, and so searches as `cdcl` does."""
    clauses = with_one_model_or_none(seed) if seed < 3 else pigeonhole(7)
    searcher = Searcher(Formula.from_clauses(clauses), Options())
    outcomes = [searcher.search(Checkpoint(Seed(3)), AT_ONCE)]
    while outcomes[-1].result.answer == "UNKNOWN":
        assert (outcomes[-1].remaining, outcomes[-1].refutes_all) == ([], False)
        outcomes.append(searcher.search(Checkpoint(Seed(3)), AT_ONCE))
    searcher.release()
    alone, total = solve(clauses, algorithm="cdcl", seed=3), summed(outcomes)
    assert outcomes[-1].result.answer == alone.answer == oracle(clauses)
    assert outcomes[-1].refutes_all == (alone.answer == "UNSAT")
    assert (total.counters["cdcl"], total.parts["other seeds"]) == (alone.stats.cdcl.conflicts, 1)


@pytest.mark.parametrize("seed", range(12))
def test_kissat_goes_on_from_part_to_part_and_obeys_assumptions(seed):
    """A slice that runs out must not count as a refutation."""
    clauses, assumed = uniform(150, 630, 3, seed), [1, -2]
    options = Options(assumptions=assumed, seed=seed % 3)
    searcher = Searcher(Formula.from_clauses(clauses), options)
    outcomes = [searcher.search(Checkpoint(OtherSolver()), AT_ONCE)]
    while outcomes[-1].result.answer == "UNKNOWN":
        assert (outcomes[-1].remaining, outcomes[-1].refutes_all) == ([], False)
        outcomes.append(searcher.search(Checkpoint(OtherSolver()), AT_ONCE))
    searcher.release()
    result = outcomes[-1].result
    assert (result.answer, result.answered_by) == (oracle([*clauses, [1], [-2]]), ["kissat"])
    assert len(outcomes) > 1 and outcomes[-1].refutes_all == (result.answer == "UNSAT")


@pytest.mark.parametrize("clauses", [[], [[]], [[1, -1]], [[90_000, -3], [3]]], ids=str)
def test_kissat_answers_the_smallest_formulas(clauses):
    searcher = Searcher(Formula.from_clauses(clauses), Options())
    result = searcher.search(Checkpoint(OtherSolver()), AT_LEISURE).result
    searcher.release()
    assert result.answer == oracle(clauses)


def test_the_first_further_seeds_each_stay_in_one_of_cadicals_modes():
    """The stable mode hardly restarts, and the focused one does so every few conflicts."""
    clauses = uniform(200, 900, 3, 1)

    def conflicts_per_restart(offset):
        searcher = Searcher(Formula.from_clauses(clauses), Options())
        outcome = searcher.search(Checkpoint(Seed(offset)), AT_LEISURE)
        searcher.release()
        assert outcome.result.answer == "UNSAT"
        return outcome.counts.counters["cdcl"] / max(outcome.counts.counters["cdcl.restarts"], 1)

    stable, focused, alternating = map(conflicts_per_restart, (1, 2, 3))
    assert stable > 5 * alternating
    assert alternating > 1.2 * focused


def summed(outcomes):
    return Checkpoint.summed(Checkpoint.unpack(outcome.counts.pack()) for outcome in outcomes)


def test_a_cube_that_outlasts_its_budget_is_split(monkeypatch):
    monkeypatch.setattr(cubes, "_FIRST_TRIED_DEPTH", 0)
    monkeypatch.setattr(cubes, "_BUDGET", 30 * MILLISECOND)
    conqueror = Conqueror(Formula.from_clauses(pigeonhole(10)), 0)
    conqueror.take(Cube())
    while len(conqueror.open) == 1:
        conqueror.advance(MILLISECOND, 1 << 60)
    conqueror.release()
    assert 30 * MILLISECOND < conqueror.work < 40 * MILLISECOND


def test_a_cube_is_split_long_before_its_budget_while_others_have_none(monkeypatch):
    monkeypatch.setattr(cubes, "_FIRST_TRIED_DEPTH", 0)
    searcher, team = Searcher(Formula.from_clauses(pigeonhole(10)), Options()), Team()
    team.has_idle_workers = lambda: True
    outcome = searcher.search(Checkpoint(Cube()), AT_LEISURE, team)
    searcher.release()
    assert len(outcome.remaining) == 2 and outcome.counts.work["cdcl"] < cubes._BUDGET / 2


@pytest.mark.parametrize("part", [Cube(), Seed(1), OtherSolver()])
def test_a_wrong_model_from_any_part_is_caught(monkeypatch, part):
    for engine in (Cdcl, Kissat):
        monkeypatch.setattr(engine, "assignment", lambda _: np.array([-1, -2], np.int32))
    searcher = Searcher(Formula.from_clauses([[1, 2]]), Options())
    with pytest.raises(WrongModel):
        searcher.search(Checkpoint(part), AT_LEISURE)
    searcher.release()


def with_one_symmetry():
    """It is the negation of every variable."""
    clauses = uniform(180, 830, 3, 1)
    return Formula.from_clauses([[s * x for x in (*own, 200)] for own in clauses for s in (1, -1)])


def shared_up_to_its_reduction(searcher):
    """The counts and the reduction of each time that the part on the whole formula shares them."""
    shared, team = [], Team()
    team.share = lambda counts, reduction: shared.append((counts, reduction))
    team.must_leave = lambda: bool(shared and shared[-1][1])
    assert searcher.search(Checkpoint(), AT_LEISURE, team).remaining is None
    return shared


def test_refuted_cubes_still_count_when_a_restart_finds_the_same_reduction():
    formula = with_one_symmetry()
    counts, reduction = shared_up_to_its_reduction(Searcher(formula, Options()))[-1]
    assert counts.drops_cubes
    restarted = Searcher(formula, Options())
    restarted.reduce_by(reduction)
    counts, found_again = shared_up_to_its_reduction(restarted)[-1]
    assert found_again == reduction and not counts.drops_cubes


@pytest.mark.parametrize(("part", "answered_by"), [(Cube(), "cubes"), (Seed(1), "another seed")])
def test_an_answer_from_a_further_worker_has_the_selection_and_the_symmetry(part, answered_by):
    formula = with_one_symmetry()
    shared = shared_up_to_its_reduction(Searcher(formula, Options()))
    further = Searcher(formula, Options())
    further.reduce_by(shared[-1][1])
    outcome = further.search(Checkpoint(part), AT_LEISURE)
    further.release()
    counts = Checkpoint.summed([*(own for own, _ in shared), outcome.counts])
    result = result_of_counts(counts, Options(), None, is_refuted=outcome.result.answer == "UNSAT")
    assert (result.answer, result.algorithm, result.stats.symmetry.fixed) == ("UNSAT", "cdcl", 1)
    assert result.selection.reason.count("came from symmetry reduction, then CaDiCaL") == 1
    assert result.stats.cubes.answered_by == answered_by
    (cdcl,) = (engine for engine in result.engines if engine.answered)
    assert cdcl.count == result.stats.cdcl.conflicts > 0 and part.kind in cdcl.parts


@pytest.mark.parametrize(("pairs", "learns"), [(0, True), (60, False)])
def test_the_whole_formula_learns_refuted_cubes_except_among_gates(monkeypatch, pairs, learns):
    monkeypatch.setattr(sharing, "_FIRST_IMPORT", 0)
    gates = [[-variable, variable + 1] for variable in range(600, 600 + pairs)]
    formula, team, slices = Formula.from_clauses(uniform(500, 2300, 3, 1) + gates), Team(), count()
    # So far down, the one open cube is refuted at once.
    team.open_cubes = lambda: [Cube(tuple(range(1, 200)))]
    team.must_leave = lambda: next(slices) > 60
    outcome = Searcher(formula, Options(algorithm="cdcl")).search(Checkpoint(), AT_LEISURE, team)
    assert outcome.refutes_all == learns
