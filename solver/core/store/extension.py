"""The model-extension stack, shared by every rule that does more than assign.

Before such a rule it saves a few variables with all their clauses. A model of the new formula
becomes one of the old by giving those variables values that satisfy the saved clauses.
"""

from ...native.bits import lowest_bit
from ...native.jit import kernel
from ...native.structs import I32, Vec
from . import NONE, Store, check_halt, clauses_with, degree, width

# A record is (clause, width) pairs, then the variables, then the two counts. No literals are
# copied: a clause's first `width` cells hold the same literals however it is shortened later.


@kernel
def _save_clauses(store: Store, literal: int) -> None:
    for sign in range(2):
        for clause in clauses_with(store, literal ^ sign):
            store.extension.push(clause)
            store.extension.push(width(store, clause))


@kernel
def save_variable(store: Store, literal: int) -> None:
    _save_clauses(store, literal)
    store.extension.push(literal >> 1)
    store.extension.push(degree(store, literal))
    store.extension.push(1)


@kernel
def save_variables(store: Store, members: Vec[I32]) -> None:
    """Save the variables of a few literals, to be given their values together."""
    clause_count = 0
    for literal in members:
        _save_clauses(store, literal)
        clause_count += degree(store, literal)
    for literal in members:
        store.extension.push(literal >> 1)
    store.extension.push(clause_count)
    store.extension.push(members.size)


@kernel
def _satisfies(store: Store, model: Vec[I32], start: int, end: int) -> bool:
    for at in range(start, end, 2):
        satisfied = False
        cells = store.clauses[store.extension[at]].start
        for literal in store.cells.span(cells, store.extension[at + 1]):
            satisfied |= model[literal >> 1] == literal
        if not satisfied:
            return False
    return True


@kernel
def build_model(store: Store, model: Vec[I32]) -> None:
    """At a satisfied leaf, fill `model` with the true literal of every variable.

    This uses the stack up: in place of its variables, each record then has the literals chosen.
    """
    model.reset(store.variables.size)
    for variable in range(store.variables.size):
        literal = store.variables[variable].true_literal
        model[variable] = 2 * variable + 1 if literal == NONE else literal
    end = store.extension.size
    while end:
        check_halt(store)
        variable_count = store.extension[end - 1]
        variables = end - 2 - variable_count
        end = variables - 2 * store.extension[end - 2]
        # A Gray code passes through all combinations, starting from the present values.
        for attempt in range(1, 1 << variable_count):
            if _satisfies(store, model, end, variables):
                break
            model[store.extension[variables + lowest_bit(attempt)]] ^= 1
        for at in range(variables, variables + variable_count):
            store.extension[at] = model[store.extension[at]]
