"""A search that is paused again and again has the tree of an unbroken one."""

from collections import Counter
from itertools import count

import pytest

from benchmarks.generators import uniform
from solver import Formula, Options, solve
from solver.driver import Driver
from solver.driver.checkpoint import Checkpoint
from tests.support.formulas import ENDLESS
from tests.support.solving import FAULTS, clauses_of

TREE = {"nodes", "leaves", "nodes_by_depth", "reductions", "branchings", "bound", "chain"}


def attempt(clauses, options, start, pauses=True):
    """The result, or the stored checkpoint after a few slices."""
    driver, slices = Driver(Formula.from_clauses(clauses), options, start), count()
    result = driver.run(should_pause=lambda: pauses and next(slices) > 2 and driver.checkpoint())
    return Checkpoint.unpack(driver.checkpoint().pack()) if driver.is_paused else result


@pytest.mark.parametrize(
    ("variables", "asked"),
    [
        (240, {"algorithm": "clauses"}),
        (240, {"algorithm": "clauses", "assumptions": [1]}),
        (100, {"algorithm": "length", "mode": "paper"}),
        (200, {"algorithm": "chain"}),
        (70, {"algorithm": "sparse", "mode": "paper"}),
    ],
    ids=str,
)
def test_the_attempts_add_up_to_the_whole(variables, asked):
    clauses, found, attempts = uniform(variables, round(4.6 * variables), 3, 2), Checkpoint(), 0
    while isinstance(found, Checkpoint):
        assert bool(found.rest.path) == (attempts > 0)
        found, attempts = attempt(clauses, Options(**asked), found, attempts < 4), attempts + 1
    whole = solve(clauses, **asked)
    assert attempts > 1
    assert (found.answer, found.tree) == ("UNSAT", whole.tree)
    assert found.stats.model_dump(include=TREE) == whole.stats.model_dump(include=TREE)


def test_the_local_search_does_not_take_its_lead_again():
    clauses, options = uniform(300, 1350, 3, 2), Options(algorithm="clauses")
    starts = Checkpoint(), Checkpoint(work=Counter({"local-search": 10**12}))
    fresh, resumed = (attempt(clauses, options, start, pauses=False) for start in starts)
    assert fresh.stats.local_search.flips > 0 and resumed.stats.local_search is None


@pytest.mark.parametrize(
    "start", [Checkpoint(seconds=3599.9), Checkpoint(seconds=7199.9, repeated_seconds=7199.9)]
)
def test_the_timeout_counts_the_time_used_and_gives_back_at_most_itself(start):
    result = attempt(ENDLESS, Options(algorithm="clauses", timeout=3600), start, pauses=False)
    assert (result.reason, result.stats.seconds >= 3600) == ("timeout", True)


@pytest.mark.parametrize(
    "asked", [{"algorithm": "cdcl"}, {"algorithm": "clauses", "trace": True}, {"solutions": 2}]
)
def test_a_search_that_keeps_no_position_still_keeps_its_time(asked):
    kept = attempt(ENDLESS, Options(**asked), Checkpoint(seconds=5, repeated_seconds=2))
    assert not kept.rest.path and kept.seconds > 5
    assert kept.repeated_seconds == pytest.approx(kept.seconds - 3)


def test_a_tree_search_repeats_next_to_nothing():
    driver = Driver(Formula.from_clauses(ENDLESS), Options(algorithm="clauses"))
    taken = []
    driver.run(should_pause=lambda: driver.nodes > 5000 and not taken.append(driver.checkpoint()))
    assert taken[0].nodes > 5000 and taken[0].repeated_seconds < taken[0].seconds


def test_a_handover_that_is_due_stays_due(monkeypatch):
    monkeypatch.setattr("solver.driver.stages.SLICE", 1)
    clauses, options = clauses_of(FAULTS / "chain-resume-phi.cnf"), Options(algorithm="chain")
    whole, found = solve(clauses, algorithm="chain"), Checkpoint()
    while isinstance(found, Checkpoint):
        found = attempt(clauses, options, found)
    assert whole.stats.reductions["phi"] == 1
    assert found.stats.model_dump(include=TREE) == whole.stats.model_dump(include=TREE)
