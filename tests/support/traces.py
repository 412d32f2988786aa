"""Replaying a trace, with MiniSat as the judge of every step."""

from collections import Counter

import pytest

from solver import Options
from solver.driver.stages import finish
from solver.tracing import trace_of
from tests.support.solving import oracle, variables_of

# By measure name and algorithm, written apart from the code under test.
WEIGHTS = {
    "length": lambda degree: {3: 1.94719, 4: 3.89438}.get(degree, degree * (degree > 4)),
    "sparse": lambda degree: max(degree - 2, 0),
    "chain": lambda degree: 1,
}


def bag(clauses):
    return Counter(tuple(sorted(clause)) for clause in clauses)


def answer(formula):
    return oracle([list(clause) for clause in formula])


def measures(formula):
    """By each name, the values that it can have."""
    degrees = Counter(abs(x) for clause in formula.elements() for x in clause).values()
    by = {name: sum(map(weight, degrees)) for name, weight in WEIGHTS.items()}
    excess = sum(max(len(clause) - 2, 0) for clause in formula.elements())
    return {
        "m": [formula.total()],
        "n": [by["chain"]],
        "mu": [by["length"], by["sparse"]],
        "3W": [3 * excess],
    }


def assigned(formula, literals):
    true = set(literals)
    kept = (clause for clause in formula.elements() if true.isdisjoint(clause))
    return bag([x for x in clause if -x not in true] for clause in kept)


def replay(trace):
    """Check each event, and return each node's last formula."""
    formulas, in_ball = {None: bag(trace.clauses)}, set()
    for event in trace.events:
        assert (event.kind == "enter") == (event.node not in formulas), event
        before = formulas[event.parent if event.kind == "enter" else event.node]
        assert bag(event.removed) <= before, event
        after = formulas[event.node] = before - bag(event.removed) + bag(event.added)
        pairs = zip(event.removed[: event.shortened], event.added, strict=False)
        assert all(set(new) <= set(old) and len(new) < len(old) for old, new in pairs), event
        if event.assigned and event.title not in ("Step 6d", "Step 10, closure (not in the paper)"):
            assert after == assigned(before, event.assigned), event
        if event.parent in in_ball or (event.key or "").endswith("codeword"):
            in_ball.add(event.node)
        if event.kind == "reduction":
            assert answer(after) == answer(before), event
        # A ball holds only some assignments.
        if event.kind == "leaf" and (event.outcome == "SAT" or event.node not in in_ball):
            assert answer(after) == event.outcome, event
        expected = (
            [0] if event.kind == "leaf" or () in after else measures(after)[event.measure_name]
        )
        assert any(event.measure == pytest.approx(value, abs=1e-4) for value in expected), event
        assert set(event.terms) <= set(trace.terms)
    return formulas


def check_vectors(trace):
    """A child's measure falls at least as far as was measured, and as far as the paper promises."""
    branchings, lowest = {}, {}
    for event in trace.events:
        if event.kind == "branching":
            branchings[event.node] = event
        if (
            event.parent in branchings
            and event.measure_name == branchings[event.parent].measure_name
        ):
            lowest.setdefault(event.parent, {}).setdefault(event.node, []).append(event.measure)
    for node, event in branchings.items():
        assert sum(event.shares) <= 1 + 1e-9 and (not event.shares or "≤" in event.check)
        for drop, seen in zip(event.vector, lowest.get(node, {}).values(), strict=False):
            assert event.measure - min(seen) >= drop - 1e-4 or trace.truncated, event
        owner = event.key.rpartition("/")[0] or trace.algorithm
        if event.promised and max(event.vector) < event.measure and owner != "sparse":
            (small, large), (least, most) = sorted(event.vector), event.promised
            slack = 2 * 0.862 * (event.key in ("step-11", "step-12"))
            assert small + slack >= least - 1e-3, event
            assert small + large + slack >= least + most - 2e-3, event
            assert owner == "length" or large >= most, event


def check_counts(trace, result):
    stats, kinds = result.stats, {kind: [] for kind in ("enter", "reduction", "branching", "leaf")}
    for event in trace.events:
        kinds[event.kind].append(event)
    assert Counter(event.key for event in kinds["reduction"] if event.key) == stats.reductions
    assert Counter(event.key for event in kinds["branching"]) == stats.branchings
    assert (len(kinds["enter"]), len(kinds["leaf"])) == (stats.nodes, stats.leaves)
    endings = {event.node: event for event in kinds["branching"] + kinds["leaf"]}
    for node in result.tree.nodes:
        event = endings[node.id]
        assert (event.parent, event.key) == (node.parent, node.step)
        assert node.measure is None or event.measure == pytest.approx(node.measure, abs=1e-3)
    for event in kinds["enter"]:
        if event.node < len(result.tree.nodes):
            assert set(result.tree.nodes[event.node].decision) <= set(event.assigned), event


def check_model(trace, result):
    """The steps give the model, and each makes the clauses of the event that it undoes true."""
    assert bool(trace.model) == (result.answer == "SAT")
    values = {}
    for step in trace.model[:-1]:
        values |= {abs(literal): literal for literal in step.literals}
        is_last = (
            step.event is not None and step is [s for s in trace.model if s.event == step.event][-1]
        )
        for clause in trace.events[step.event].removed if is_last else ():
            assert any(values.get(abs(x), -abs(x)) == x for x in clause), step
    if trace.model[1:]:
        built = [values.get(variable, -variable) for variable in variables_of(trace.clauses)]
        assert set(built) <= set(trace.model[-1].literals) <= set(result.assignment)


def check_trace(result):
    trace = result.trace
    assert not trace.truncated
    replay(trace)
    check_vectors(trace)
    check_counts(trace, result)
    check_model(trace, result)


def with_trace(search):
    """The result of a search that a test has set up itself, and asked for notes."""
    while search.answer == "UNKNOWN":
        search.advance(1 << 40, 1 << 40)
    result = finish(search, search.formula, Options(), None, 0)
    return result.with_trace(trace_of(search, result, []))
