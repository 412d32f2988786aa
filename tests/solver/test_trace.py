"""Traces of the real searches, replayed."""

import pytest

from benchmarks.generators import monotone, pigeonhole, regular, uniform
from satbound.contract.limits import MAX_TRACE_EVENTS
from satbound.contract.options import THE_FOUR
from solver import Formula, FormulaTooLarge, solve
from solver.chain import Chain
from solver.core.store import Halted
from solver.sparse import Sparse
from solver.tracing import NOTES_FOR_A_TRACE, trace_of
from tests.support.solving import (
    WITNESSES,
    clauses_of,
    covered,
    disguised,
    mutated,
    side_by_side,
    witnesses,
)
from tests.support.traces import check_counts, check_model, check_trace, replay, with_trace

UNTIDY = [[1, 1, 2], [3, -3, 1], [-1, 9], [-9, -2, -2], [1, 2], [9, 2]]


def traced(clauses, **options):
    """Check the trace, and that taking it changes nothing."""
    plain, result = solve(clauses, **options), solve(clauses, trace=True, **options)
    for each in (plain, result):
        each.stats.seconds = 0
    assert (result.model_dump(), result.tree) == (plain.model_dump(), plain.tree)
    assert plain.trace is None
    check_trace(result)
    return result


def formulas(algorithm):
    yield from ([], [[]], UNTIDY, pigeonhole(3))
    for seed, path in enumerate(witnesses(algorithm)):
        clauses = clauses_of(path)
        if len(clauses) < 80:
            yield mutated(covered(clauses, 2, seed), seed) if clauses and all(clauses) else clauses
    for seed in range(3):
        yield disguised(uniform(12, 50 + seed, 3, seed), seed)
        yield regular(16, [(3, 3), (2, 3)], [2, 3, 3], seed)
        yield monotone(24, 2, 3, seed)


@pytest.mark.parametrize("mode", ["paper", "fast"])
@pytest.mark.parametrize("algorithm", THE_FOUR)
def test_every_event_is_sound_and_agrees_with_the_tree_and_the_counters(algorithm, mode):
    results = [traced(clauses, algorithm=algorithm, mode=mode) for clauses in formulas(algorithm)]
    assert {result.answer for result in results} == {"SAT", "UNSAT"}


@pytest.mark.parametrize("algorithm", ["clauses", "length", "sparse"])
def test_the_dense_form_and_the_probes(algorithm):
    dense = [uniform(14, 115 + 10 * seed, 4, seed) for seed in range(4)]
    for clauses in [*dense, uniform(50, 220, 3, 1)]:
        assert traced(clauses, algorithm=algorithm).stats.branchings


def test_sub_searches_keep_the_users_variables():
    parts = [clauses_of(WITNESSES / "length" / f"step-{step}.cnf") for step in (13, 16)]
    keys = set()
    for seed in range(6):
        clauses = disguised(
            side_by_side(covered(parts[0], 2, seed), covered(parts[1], 4, seed)), seed
        )
        keys |= {
            event.key for event in traced(clauses, algorithm="length", mode="paper").trace.events
        }
    assert {"step-13", "chain/fresh-start", "step-16", "sparse/step-5c"} <= keys


def test_the_local_searches():
    result = solve(uniform(400, 1400, 3, 1), algorithm="clauses", trace=True)
    check_counts(result.trace, result)
    assert result.stats.local_search.found_model
    assert result.trace.model[-1].literals == result.assignment
    for name in ("phi-sat", "k4-dls-sat"):
        result = traced(
            clauses_of(WITNESSES / "chain" / f"{name}.cnf"), algorithm="chain", mode="paper"
        )
        assert result.stats.chain.balls


def test_the_chains_so_far_are_those_that_were_counted():
    result = traced(uniform(30, 128, 3, 2), algorithm="chain", mode="paper")
    grown = [event.chains[-1] for event in result.trace.events if event.chains]
    assert sorted(chain.type for chain in grown) == sorted(
        kind for kind, times in result.stats.chain.chains.items() for _ in range(times)
    )
    given = {tuple(sorted(clause)) for clause in result.trace.clauses}
    for chain in grown:
        assert len(chain.clauses) == len(chain.type)
        assert {tuple(sorted(clause)) for clause in chain.clauses} <= given


def test_a_late_handover_in_the_middle_of_a_search():
    titles = set()
    for seed in range(4):
        clauses = uniform(14, 45, 3, seed) + uniform(14, seed % 2, 4, seed)
        search = Chain(Formula.from_clauses(clauses), "fast")
        search.state.handover_scale = 0.1 if seed % 2 == 0 else 2
        search.take_notes(NOTES_FOR_A_TRACE)
        search.advance(1 << 40, 1)
        search.state.late_budget = 0
        result = with_trace(search)
        check_counts(result.trace, result)
        check_model(result.trace, result)
        titles |= {event.title for event in result.trace.events}
    assert {"Handover", "Algorithm 2: covering code"} <= titles


def test_a_stop_inside_a_node_drops_the_unfinished_event():
    search = Sparse(Formula.from_clauses(pigeonhole(3)), "paper")
    search.take_notes(NOTES_FOR_A_TRACE)
    search.advance(1 << 40, 1)
    search.halt()
    with pytest.raises(Halted):
        search.advance(1 << 40, 1)
    trace = trace_of(search, search.result(0), [])
    assert (trace.truncated, trace.events[-1].kind) == (True, "branching")


def test_assumptions_a_proof_and_auto():
    result = traced(UNTIDY, assumptions=[-2, -9], proof=True)
    assert (result.trace.clauses, result.trace.events[0].added) == (UNTIDY, [[-2], [-9]])


def test_a_long_search_is_cut_and_its_ids_are_the_trees():
    result = solve(pigeonhole(8), algorithm="clauses", trace=True)
    events, listed = result.trace.events, result.tree.nodes
    assert (result.trace.truncated, len(events), result.answer) == (True, MAX_TRACE_EVENTS, "UNSAT")
    steps = {event.node: (event.parent, event.key) for event in events if event.kind == "branching"}
    assert min(steps) == 0 and max(steps) >= len(listed)
    assert all(
        steps[at] == (listed[at].parent, listed[at].step) for at in steps if at < len(listed)
    )


@pytest.mark.parametrize("room", [1, 200, 900])
def test_notes_that_run_out_leave_a_sound_beginning(room, monkeypatch):
    monkeypatch.setattr("solver.driver.NOTES_FOR_A_TRACE", room)
    clauses = covered(clauses_of(WITNESSES / "length/step-16.cnf"), 8, 0)
    trace = solve(clauses, algorithm="length", mode="paper", trace=True).trace
    assert (trace.truncated, trace.model) == (True, [])
    replay(trace)


def test_a_drop_so_large_that_its_share_is_zero():
    # On this ring of implications, either value of a variable decides all 4,000 clauses.
    size, steps = 800, (1, 2, 3)
    ring = [[-x, (x + step - 1) % size + 1] for x in range(1, size + 1) for step in steps]
    clauses = ring + [[x, (x + step - 1) % size + 1] for x in range(1, size + 1) for step in (5, 7)]
    trace = solve(clauses, algorithm="clauses", mode="paper", trace=True).trace
    assert [event.shares for event in trace.events if event.shares] == [[0, 0]]


def test_a_node_limit_ends_the_trace_with_the_search():
    result = solve(pigeonhole(5), algorithm="length", mode="paper", trace=True, max_nodes=5)
    assert not result.trace.truncated
    check_counts(result.trace, result)


def test_limits_and_options_that_do_not_fit():
    with pytest.raises(FormulaTooLarge, match="up to 10,000 literals"):
        solve(uniform(100, 3334, 3, 0), trace=True)
    with pytest.raises(ValueError, match="`trace` works with"):
        solve([[1]], algorithm="cdcl", trace=True)
