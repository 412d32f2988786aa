"""Whether a clause follows by unit propagation (RUP), and which clauses that uses.

Neighbouring lines of a proof share most of their literals, so the levels of one check stay for the
next, as far as it assumes the same.
"""

from ...native.jit import inlined, kernel
from ...native.structs import I32, Struct, Vec, struct
from .clauses import ACTIVE, FLAGS, ID, USED, draft_is_tautology, has_flag, literals_of
from .propagation import (
    Propagation,
    assign,
    attach,
    detach,
    drop_levels_from,
    fixed_count,
    propagate,
    propagate_used,
)


@struct
class Uses(Struct):
    hints: Vec[I32]  # the ids of the clauses that the current line rests on, in LRAT's order
    last_used: Vec[I32]  # the ids of those among them that no later line uses
    chain: Vec[I32]


@kernel
def use(own: Propagation, uses: Uses, clause: int) -> None:
    clauses = own.clauses
    uses.hints.push(clauses.cells[clause + ID])
    if not has_flag(clauses, clause, USED):
        uses.last_used.push(clauses.cells[clause + ID])
        detach(own, clause)
        clauses.cells[clause + FLAGS] = ACTIVE | USED
        attach(own, clause)


@inlined
def use_unit(own: Propagation, uses: Uses, literal: int) -> None:
    own.variables[literal >> 1].is_used = True
    uses.hints.push(own.variables[literal >> 1].unit_id)


@inlined
def is_fixed_true(own: Propagation, literal: int) -> bool:
    return own.is_true[literal] and own.variables[literal >> 1].position < fixed_count(own)


@kernel
def _use_cause_of(own: Propagation, uses: Uses, conflict: int) -> None:
    """Follow the reasons back to the false literals of the draft and to fixed ones."""
    clauses, chain, fixed = own.clauses, uses.chain, fixed_count(own)
    for literal in clauses.draft:
        variable = own.variables[literal >> 1]
        if own.is_true[literal ^ 1] or (own.is_true[literal] and variable.reason == conflict):
            variable.seen = clauses.stamp
    chain.size, clause, waiting, position = 0, conflict, 1, own.trail.size
    while True:
        chain.push(clause)
        for literal in literals_of(clauses, clause):
            variable = own.variables[literal >> 1]
            if abs(variable.seen) != clauses.stamp:
                if variable.position < fixed:
                    variable.seen = clauses.stamp
                    use_unit(own, uses, literal)
                else:
                    variable.seen, waiting = -clauses.stamp, waiting + 1
        waiting -= 1
        if not waiting:
            break
        position -= 1
        while own.variables[own.trail[position] >> 1].seen != -clauses.stamp:
            position -= 1
        clause = own.variables[own.trail[position] >> 1].reason
    drop_levels_from(own, own.trail.size - 1)
    while chain.size:
        use(own, uses, chain.pop())


@kernel
def _earliest_true(own: Propagation) -> int:
    position = own.trail.size
    for literal in own.clauses.draft:
        if own.is_true[literal]:
            position = min(position, own.variables[literal >> 1].position)
    return own.trail[position]


@kernel
def draft_follows(own: Propagation, uses: Uses) -> bool:
    clauses, conflict = own.clauses, 0
    if draft_is_tautology(clauses):
        return True
    for start in own.levels:
        if clauses.in_draft[own.trail[start] ^ 1] != clauses.stamp:
            drop_levels_from(own, start)
            break
    for literal in clauses.draft:
        if own.is_true[literal]:
            true = _earliest_true(own)
            if is_fixed_true(own, true):
                use_unit(own, uses, true)
                return True
            conflict = own.variables[true >> 1].reason
        elif not own.is_true[literal ^ 1]:
            own.levels.push(own.trail.size)
            assign(own, literal ^ 1, 0)
            conflict = propagate_used(own)
        if conflict:
            break
    if not conflict and own.levels.size:
        conflict = propagate(own)
    if conflict:
        _use_cause_of(own, uses, conflict)
    else:
        drop_levels_from(own, own.trail.size - 1)
    return conflict != 0


@kernel
def use_falsified(own: Propagation, uses: Uses, clause: int, spared: int) -> None:
    """All its literals but `spared` are fixed as false."""
    for literal in literals_of(own.clauses, clause):
        if literal != spared:
            use_unit(own, uses, literal)
    use(own, uses, clause)
