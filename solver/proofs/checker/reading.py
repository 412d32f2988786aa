"""The pass forwards: it reads DRAT or DSR text and adds each line unchecked, until a conflict.

A DSR line has its pivot, the first literal, up to three times: after the second come the literals
that the witness makes true, and after the third, pairs of a literal and its image.
"""

import numpy as np
from numpy.typing import NDArray

from ...native.cache import entry
from ...native.jit import inlined, kernel
from ...native.structs import I32, Shared, Struct, Vec, struct
from .clauses import (
    FLAGS,
    LITERALS,
    SIZE,
    begin_draft,
    draft_is_tautology,
    extend_draft,
    find_draft,
    store_draft,
    unfile,
)
from .propagation import Propagation, assign, attach, detach, position_implied_by, propagate

_MOST_VARIABLES = 1 << 30
_MINUS, _ZERO, _NINE, _D, _SPACE = b"-09d "


@struct
class Step(Struct):
    clause: I32  # negative for a deletion
    line: I32  # 0 for a clause of the formula
    fixed: I32  # the literals that were fixed before it
    pivot: I32
    witness: I32  # where it starts in `witnesses`; 0 without one


@struct
class Proof(Struct):
    propagation: Propagation
    own_variable: Vec[I32]  # per name, plus one
    names: Vec[I32]
    steps: Vec[Step]
    # Each has the numbers of its true literals and of its other literals, and then both lists.
    witnesses: Vec[I32]
    is_dsr: bool  # in DRAT, a repeated literal means nothing
    formula_clauses: int
    repeating: Vec[I32]  # the positions of the formula's clauses that repeat a literal
    last_id: int
    conflict: int
    lines: int
    number: int  # being read; -1 between numbers
    is_negative: bool
    is_deletion: bool
    pivots: int  # in this line so far
    witness: int
    has_failed: bool
    halted: Shared


@inlined
def _literal_named(proof: Proof, name: int, is_negative: bool) -> int:
    """A line may introduce a variable."""
    own = proof.propagation
    if name >= proof.own_variable.size:
        proof.own_variable.resize(name + 1)
    if not proof.own_variable[name]:
        proof.names.push(name)
        proof.own_variable[name] = proof.names.size
        own.variables.resize(proof.names.size)
        own.is_true.resize(2 * proof.names.size)
        own.clauses.in_draft.resize(2 * proof.names.size)
        own.lists.resize(4 * proof.names.size)
    return 2 * (proof.own_variable[name] - 1) + is_negative


@kernel
def _add_draft(proof: Proof, clause_id: int) -> None:
    """A tautology is left out. It constrains nothing, so no RAT line has to answer for it."""
    own = proof.propagation
    if draft_is_tautology(own.clauses):
        return
    step = proof.steps.add()
    cells, clause = own.clauses.cells, store_draft(own.clauses, clause_id)
    step.clause, step.line, step.fixed = clause, proof.lines, own.trail.size
    size, first = cells[clause + SIZE], clause + LITERALS
    step.pivot, step.witness = cells[first] if size else -1, proof.witness
    attach(own, clause)
    if not size or own.is_true[cells[first] ^ 1]:
        proof.conflict = clause
    elif not own.is_true[cells[first]] and (size == 1 or own.is_true[cells[first + 1] ^ 1]):
        assign(own, cells[first], clause)
        proof.conflict = propagate(own)
        for position in range(step.fixed, own.trail.size):
            proof.last_id += 1
            own.variables[own.trail[position] >> 1].unit_id = proof.last_id


@kernel
def _delete_draft(proof: Proof) -> None:
    """As in other checkers, the reason for a fixed literal stays."""
    own = proof.propagation
    clause = find_draft(own.clauses)
    if clause and position_implied_by(own, clause) < 0:
        detach(own, clause)
        unfile(own.clauses, clause)
        own.clauses.cells[clause + FLAGS] = 0
        proof.steps.add().clause = -clause


@inlined
def _is_new_in_witness(own: Propagation, literal: int) -> bool:
    variable = own.variables[literal >> 1]
    is_new, variable.seen = variable.seen != own.clauses.stamp, own.clauses.stamp
    return is_new


@kernel
def _witness_is_well_formed(proof: Proof) -> bool:
    """Its clause is no tautology, and it gives a variable at most one image, other than itself."""
    own, witnesses, first = proof.propagation, proof.witnesses, proof.witness + 2
    pairs = first + witnesses[proof.witness]
    is_fine = _is_new_in_witness(own, own.clauses.draft[0]) and (witnesses.size - pairs) % 2 == 0
    is_fine &= not draft_is_tautology(own.clauses)
    for at in range(first, pairs):
        is_fine &= _is_new_in_witness(own, witnesses[at])
    for at in range(pairs, witnesses.size - 1, 2):
        is_fine &= _is_new_in_witness(own, witnesses[at]) and witnesses[at] != witnesses[at + 1]
    return is_fine


@kernel
def _end_line(proof: Proof) -> None:
    if proof.witness and not _witness_is_well_formed(proof):
        proof.has_failed = True
        return
    proof.lines += 1
    if proof.is_deletion:
        _delete_draft(proof)
    else:
        proof.last_id += 1
        _add_draft(proof, proof.last_id)
    proof.is_deletion, proof.pivots, proof.witness = False, 0, 0
    begin_draft(proof.propagation.clauses)


@inlined
def _extend_line(proof: Proof, literal: int) -> None:
    clauses, witnesses = proof.propagation.clauses, proof.witnesses
    may_have_witness = proof.is_dsr and not proof.is_deletion
    is_pivot = not proof.pivots or (may_have_witness and literal == clauses.draft[0])
    if is_pivot and proof.pivots < 3:
        proof.pivots += 1
        if proof.pivots == 2:
            proof.witness = witnesses.size
            witnesses.resize(witnesses.size + 2)
        extend_draft(clauses, literal)
    elif proof.pivots == 1:
        extend_draft(clauses, literal)
    else:
        witnesses[proof.witness + proof.pivots - 2] += 1
        witnesses.push(literal)


@inlined
def _draft_clause(proof: Proof, literals: NDArray[np.int32], start: int, end: int) -> None:
    clauses = proof.propagation.clauses
    begin_draft(clauses)
    for at in range(start, end):
        extend_draft(clauses, _literal_named(proof, abs(literals[at]), literals[at] < 0))


@entry
def load(proof: Proof, literals: NDArray[np.int32], starts: NDArray[np.int64]) -> None:
    """A clause of the formula has its position, from 1, as its id.

    LRAT checkers cannot propagate a clause that repeats a literal. So such a clause comes after
    the others, without its repeats and under a new id, which LRAT derives from the old one.
    """
    clauses = proof.propagation.clauses
    clauses.buckets.reset(1024)
    clauses.cells.reset(1)
    proof.witnesses.reset(1)
    proof.number = -1
    proof.formula_clauses = proof.last_id = len(starts) - 1
    for position in range(1, len(starts)):
        if proof.conflict or proof.halted:
            break
        _draft_clause(proof, literals, starts[position - 1], starts[position])
        if clauses.draft.size == starts[position] - starts[position - 1]:
            _add_draft(proof, position)
        elif not draft_is_tautology(clauses):
            proof.repeating.push(position)
    loaded = 0
    while loaded < proof.repeating.size and not (proof.conflict or proof.halted):
        position = proof.repeating[loaded]
        _draft_clause(proof, literals, starts[position - 1], starts[position])
        proof.last_id += 1
        _add_draft(proof, proof.last_id)
        loaded += 1
    proof.repeating.size = loaded
    begin_draft(clauses)


@entry
def read(proof: Proof, text: NDArray[np.uint8]) -> None:
    """A piece of the proof, which may end anywhere."""
    for byte in text:
        if _ZERO <= byte <= _NINE:
            proof.number = min(10 * max(proof.number, 0) + byte - _ZERO, _MOST_VARIABLES)
        elif proof.conflict or proof.has_failed or proof.halted:
            return
        elif byte == _MINUS:
            proof.is_negative = True
        elif byte == _D:
            proof.is_deletion = True
        elif byte > _SPACE or proof.number == _MOST_VARIABLES:
            proof.has_failed = True
        elif proof.number >= 0:
            if proof.number:
                _extend_line(proof, _literal_named(proof, proof.number, proof.is_negative))
            else:
                _end_line(proof)
            proof.number, proof.is_negative = -1, False
