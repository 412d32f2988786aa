"""The formula under the literals fixed so far. A literal is 2 * variable + sign."""

import numpy as np
from numpy.typing import NDArray

from ...native.cache import entry
from ...native.jit import inlined, kernel
from ...native.structs import I32, Span, Struct, Vec, struct
from .meter import Meter, spend

SATISFIED = -1


@struct
class Residual(Struct):
    cells: Vec[I32]
    starts: Vec[I32]  # per clause, in `cells`
    occurrences: Vec[I32]
    first_occurrence: Vec[I32]  # per literal
    open_literals: Vec[I32]  # per clause, or SATISFIED
    is_true: Vec[bool]  # per literal
    pending: Vec[I32]
    is_refuted: bool


@inlined
def literals_of(residual: Residual, clause: int) -> Span[int]:
    start = residual.starts[clause]
    return residual.cells.span(start, residual.starts[clause + 1] - start)


@inlined
def _clauses_with(residual: Residual, literal: int) -> Span[int]:
    first = residual.first_occurrence[literal]
    return residual.occurrences.span(first, residual.first_occurrence[literal + 1] - first)


@kernel
def _note_if_short(residual: Residual, clause: int) -> None:
    """A clause with no open literal refutes the formula, and one with a single one implies that."""
    residual.is_refuted |= residual.open_literals[clause] == 0
    if residual.open_literals[clause] == 1:
        for literal in literals_of(residual, clause):
            if not residual.is_true[literal ^ 1]:
                residual.pending.push(literal)


@kernel
def _propagate(residual: Residual) -> None:
    """Unit propagation of the pending literals. A literal's negation is `literal ^ 1`."""
    while residual.pending.size and not residual.is_refuted:
        literal = residual.pending.pop()
        if residual.is_true[literal] or residual.is_true[literal ^ 1]:
            continue
        residual.is_true[literal] = True
        for clause in _clauses_with(residual, literal):
            residual.open_literals[clause] = SATISFIED
        for clause in _clauses_with(residual, literal ^ 1):
            if residual.open_literals[clause] != SATISFIED:
                residual.open_literals[clause] -= 1
                _note_if_short(residual, clause)


@entry
def fix(residual: Residual, literal: int) -> None:
    residual.pending.push(literal)
    _propagate(residual)


@entry
def load(
    residual: Residual,
    literals: NDArray[np.int32],
    starts: NDArray[np.int64],
    names: int,
    meter: Meter,
) -> None:
    """Take DIMACS clauses of variables below `names`, without repeats and tautologies."""
    first, cells = residual.first_occurrence, residual.cells
    first.reset(2 * names + 1)
    cells.reserve(len(literals))
    residual.is_true.reset(2 * names)
    residual.starts.push(0)
    # While the clauses are copied, `first` marks each literal with the latest clause that had it.
    for clause in range(len(starts) - 1):
        spend(meter, starts[clause + 1] - starts[clause])
        is_tautology = False
        for at in range(starts[clause], starts[clause + 1]):
            literal = 2 * abs(literals[at]) + (literals[at] < 0)
            is_tautology |= first[literal ^ 1] == clause + 1
            if first[literal] != clause + 1:
                first[literal] = clause + 1
                cells.push(literal)
        if is_tautology:
            cells.size = residual.starts.last()
        else:
            residual.open_literals.push(cells.size - residual.starts.last())
            residual.starts.push(cells.size)
    # Count the occurrences, and then fill each list from its end.
    first.reset(first.size)
    for literal in cells:
        first[literal] += 1
    for literal in range(1, first.size):
        first[literal] += first[literal - 1]
    residual.occurrences.resize(cells.size)
    for clause in range(residual.open_literals.size):
        spend(meter, 2 * len(literals_of(residual, clause)))
        _note_if_short(residual, clause)
        for literal in literals_of(residual, clause):
            first[literal] -= 1
            residual.occurrences[first[literal]] = clause
    _propagate(residual)
