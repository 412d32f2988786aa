"""The store against a plain model of it: every edit, and undo down to the order of each list."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import Formula
from solver.core.store import WEIGHT_UNIT, edits, undo
from solver.length import Length
from solver.native.cache import entry

ASSIGN, DELETE, SHORTEN, ADD, CREATE, SAVEPOINT, ROLLBACK, FORGET = range(8)


@entry
def apply(store, kind, subject, literals):
    if kind == ASSIGN:
        edits.assign(store, subject)
    elif kind == DELETE:
        edits.delete_clause(store, subject)
    elif kind == SHORTEN:
        edits.remove_cell(store, subject, store.clauses[subject].start + literals[0])
    elif kind == ADD:
        edits.start_draft(store)
        for literal in literals:
            edits.draft_literal(store, literal)
        edits.add_draft(store)
    elif kind == CREATE:
        edits.new_variable(store)
    elif kind == SAVEPOINT:
        return undo.savepoint(store)
    elif kind == ROLLBACK:
        undo.rollback(store, subject)
    else:
        undo.forget(store, subject)
    return 0


def clauses_in(store):
    cells, records = store.cells.array().tolist(), store.clauses.array()
    return {
        clause: cells[records[clause]["start"] :][: records[clause]["width"]]
        for clause in store.live_clauses.array().tolist()
    }


def occurrences_in(store):
    listed = store.occurrence_clause.array().tolist()
    records = store.occurrences.array()[: 2 * store.variables.size].tolist()
    return [listed[start : start + count] for start, count, _ in records]


def picture(store):
    """All that a rule can see, in the order in which it would see it."""
    variables = store.variables.array()
    return (
        list(clauses_in(store).items()),
        occurrences_in(store),
        store.live_variables.array().tolist(),
        variables[["degree", "true_literal"]].tolist(),
        store.units.array().tolist(),
        store.pures.array().tolist(),
        (store.length, store.weight, store.has_empty_clause),
    )


def assert_holds(store, model):
    assert {clause: set(cells) for clause, cells in clauses_in(store).items()} == model
    occurrences = occurrences_in(store)
    for literal, listed in enumerate(occurrences):
        assert sorted(listed) == sorted(clause for clause in model if literal in model[clause])
    degrees = np.array([*map(len, occurrences)], int).reshape(-1, 2).sum(axis=1)
    assert store.variables.array()["degree"].tolist() == degrees.tolist()
    assert sorted(store.live_variables.array()) == np.flatnonzero(degrees).tolist()
    assert store.length == degrees.sum()
    assert store.weight == np.rint(Length.variable_weight(degrees) * WEIGHT_UNIT).sum()


CLAUSES = st.lists(st.lists(st.integers(-6, 6).filter(bool), min_size=1, max_size=5), max_size=14)
STEPS = st.lists(
    st.tuples(st.integers(0, FORGET), st.integers(0, 99), st.lists(st.integers(0, 99), max_size=5)),
    min_size=15,
    max_size=40,
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(CLAUSES, STEPS)
def test_edits_follow_the_model_and_undo_is_exact(clauses, steps):
    search = Length(Formula.from_clauses(clauses), "paper")
    search.load()
    store = search.search.store

    def do(kind, subject=0, literals=()):
        return apply(store, kind, subject, np.array(literals, np.int64))

    model = {clause: set(cells) for clause, cells in clauses_in(store).items()}
    saved = [(do(SAVEPOINT), picture(store), model)]
    for kind, choice, choices in [*steps, (ROLLBACK, 0, [])]:
        unassigned = np.flatnonzero(store.variables.array()["true_literal"] < 0).tolist()
        free = [2 * variable + sign for variable in unassigned for sign in (0, 1)]
        clause = sorted(model)[choice % len(model)] if model else None
        if kind == ASSIGN and free:
            true = free[choice % len(free)]
            do(ASSIGN, true)
            model = {c: rest - {true ^ 1} for c, rest in model.items() if true not in rest}
        elif kind == DELETE and model:
            do(DELETE, clause)
            model = {c: rest for c, rest in model.items() if c != clause}
        elif kind == SHORTEN and model and model[clause]:
            place = len(choices) % len(model[clause])
            model = model | {clause: model[clause] - {clauses_in(store)[clause][place]}}
            do(SHORTEN, clause, [place])
        elif kind == ADD and free:
            added = [free[other % len(free)] for other in choices]
            if not any(literal ^ 1 in added for literal in added):
                model = model | {store.clauses.size: set(added)}
            do(ADD, 0, added)
        elif kind == CREATE:
            do(CREATE)
        elif kind == SAVEPOINT:
            saved.append((do(SAVEPOINT), picture(store), model))
        elif kind == ROLLBACK:
            del saved[choice % len(saved) + 1 :]
            handle, before, model = saved[-1]
            do(ROLLBACK, handle)
            assert picture(store) == before
        elif kind == FORGET and len(saved) > 1:
            do(FORGET, saved.pop()[0])
        assert_holds(store, model)
