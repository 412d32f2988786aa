"""Programs written against the library of fef6fe5, its inner modules included."""

import pytest
from solver.auto import Auto, first_choice
from solver.cdcl import Cdcl
from solver.cdcl.incremental import CoreSearch, Enumeration
from solver.checker import ProofCheck
from solver.forecast import Headway
from solver.parity import Parity
from solver.questions import add_core, all_solutions, verify
from solver.registry import BOUNDED, prepared
from solver.resuming import Place, Resumable, can_resume
from solver.run import finish, tree_engine
from solver.sharing import Shared
from solver.slices import search
from solver.subtrees import Part, Subtree, take_turn
from solver.walker import Walker
from solver.watchdog import Watchdog

import satbound
from benchmarks.generators import parity_cycle, uniform
from satbound import Formula, Options, solve
from tests.release import released
from tests.release.released import NO_MODEL, ONE_MODEL, THE_MODEL

FORMULA = Formula.from_clauses(uniform(200, 920, 3, 2))


def to_the_end(engine, formula, options=None):
    with Watchdog(engine, 300, None) as watchdog:
        reason = search(engine, watchdog, None)
    return finish(engine, formula, options or Options(), reason, watchdog.seconds)


def test_the_questions_after_yes_or_no():
    result = solve([[-1, -2], [3, 4]], assumptions=[3, 1, 2], seed=1, verify=True)
    assert (sorted(result.core), result.core_minimal, result.verified) == ([1, 2], True, True)
    result = solve([[1, 2, 3]], solutions="all", project=[1, 2])
    assert (len(result.solutions), result.complete, result.satisfiable) == (4, True, True)
    trace = solve(NO_MODEL, algorithm="clauses", mode="paper", trace=True).trace
    assert isinstance(trace, satbound.Trace) and trace.events[0].kind == "enter"


def test_engines_are_put_together_by_hand():
    nodes = solve(FORMULA, algorithm="clauses").stats.nodes
    assert (list(BOUNDED), first_choice(FORMULA, Options())[0]) == (released.BOUNDED, "clauses")
    for engine in (
        Shared(prepared("clauses")(FORMULA, "fast"), Walker(FORMULA, seed=1)),
        Auto(prepared("clauses")(FORMULA, "fast"), Cdcl(FORMULA, None), "why", Walker(FORMULA)),
        tree_engine(FORMULA, Options(), lambda: None, Walker(FORMULA)),
    ):
        result = to_the_end(engine, FORMULA)
        assert (result.answer, result.stats.nodes, engine.tree.nodes) == ("UNSAT", nodes, nodes)
        assert engine.leader is engine.tree and engine.work > 0 < engine.head_start
        assert engine.headway.walked == engine.walker.work
    small = Formula.from_clauses(ONE_MODEL)
    assert to_the_end(Cdcl(small, None, seed=2), small).assignment == THE_MODEL
    cycle = Formula.from_clauses(parity_cycle(30))
    engine = Shared(prepared("clauses")(cycle, "fast"), None, parity=Parity(cycle))
    assert to_the_end(engine, cycle).algorithm == "parity"


def test_a_search_is_paused_and_resumed():
    options, saved, steps = Options(algorithm="clauses"), [], iter(range(10**9))
    assert can_resume(options) and not can_resume(Options(algorithm="cdcl"))
    first = Resumable(FORMULA, options, Place(headway=Headway(walked=10**12)), saved.append)
    assert first.solve(lambda _: False, lambda: next(steps) > 3) is None
    place = Place.unpack(saved[-1].pack())
    assert place.rest.path and place.headway.tree_work > 0 < place.seconds
    result = Resumable(FORMULA, options, place, saved.append).solve(lambda _: False, lambda: False)
    assert result.tree == solve(FORMULA, algorithm="clauses").tree


def test_a_tree_is_searched_in_turns():
    options, waiting, nodes = Options(algorithm="clauses"), [Subtree()], 0
    walker = Walker(FORMULA)
    while waiting:
        turn = take_turn(FORMULA, options, waiting.pop(), seconds=0, most_pieces=3, walker=walker)
        waiting, nodes = waiting + turn.remaining, nodes + sum(turn.tally.nodes_by_depth)
    assert nodes == solve(FORMULA, algorithm="clauses").stats.nodes and walker.flips
    part = Part(FORMULA, options, Subtree((0,)), walker, keeps_helpers=False)
    part.replay()
    part.tree.advance(1 << 40, 3)
    assert part.is_between_nodes() and part.can_be_cut() and len(part.cut(most_pieces=2)) == 2


def test_the_follow_ups_are_called_by_hand():
    formula = Formula.from_clauses([[-1, -2], [3, 4]])
    assert len(all_solutions(formula, Options(solutions="all"), None).solutions) == 9
    result = solve(formula, algorithm="clauses", assumptions=[3, 1, 2])
    add_core(result, formula, Options(assumptions=[3, 1, 2]), None)
    assert result.core == [1, 2]
    holes, result = Formula.from_clauses(NO_MODEL), solve(NO_MODEL, proof=True)
    verify(result, holes, Options(), None)
    assert result.verified and ProofCheck(holes).run(result.proof.log.text_pieces())


@pytest.mark.parametrize("kind", ["solutions", "core"])
def test_the_incremental_engines_run_alone(kind):
    formula = Formula.from_clauses([[-1, -2], [3, 4]])
    engine = (
        Enumeration(formula, formula.literals[2:], most=10, seed=0)
        if kind == "solutions"
        else CoreSearch(formula, assumptions=[3, 1, 2], seed=0)
    )
    with Watchdog(engine, 300, None) as watchdog:
        assert search(engine, watchdog, None) is None and engine.is_complete
    assert len(engine.solutions) == 3 if kind == "solutions" else engine.core == [1, 2]
