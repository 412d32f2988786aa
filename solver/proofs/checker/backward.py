"""The pass backwards, from the conflict to the formula, through the lines that were used.

A line must follow by propagation (RUP), or be redundant: by its witness (SR) or, without one, by
making its pivot true (RAT). A fixed literal counts as a line of its own, a unit clause.
"""

from ...native.cache import entry
from ...native.jit import inlined, kernel
from ...native.structs import I32, Struct, Vec, struct
from .clauses import (
    ACTIVE,
    FLAGS,
    ID,
    USED,
    after,
    begin_draft,
    clauses_with,
    extend_draft,
    find_draft,
    has_flag,
    literals_of,
)
from .implication import Uses, draft_follows, is_fixed_true, use, use_falsified, use_unit
from .propagation import attach, detach, drop_levels_from, position_implied_by, shorten_trail
from .reading import Proof, Step

_TRUE, _FALSE = -2, -1  # as with literals, one is the other ^ 1


@struct
class State(Struct):
    proof: Proof
    uses: Uses
    checks_every_line: bool
    image: Vec[I32]  # per literal, under the current witness
    core: Vec[I32]  # the positions of the formula's clauses that were used
    # Last line first: its id, then its literals, hints and deletions, each list ending in 0.
    lrat: Vec[I32]
    lrat_starts: Vec[I32]
    lrat_room: int  # in numbers; nothing more is recorded once it is full
    wrong_line: int


@kernel
def _record(state: State, clause_id: int, pivot: int, clause: int) -> None:
    lrat, uses, names = state.lrat, state.uses, state.proof.names
    if lrat.size < state.lrat_room:
        state.lrat_starts.push(lrat.size)
        lrat.push(clause_id)
        if pivot >= 0:
            lrat.push(names[pivot >> 1] * (1 - 2 * (pivot & 1)))
        if clause:
            for literal in literals_of(state.proof.propagation.clauses, clause):
                if literal != pivot:
                    lrat.push(names[literal >> 1] * (1 - 2 * (literal & 1)))
        lrat.push(0)
        for hint in uses.hints:
            lrat.push(hint)
        lrat.push(0)
        for used in uses.last_used:
            lrat.push(used)
        lrat.push(0)
    uses.hints.size = uses.last_used.size = 0


@inlined
def _draft_line(state: State, step: Step) -> None:
    """The pivot comes last, since the next line is least likely to have it too."""
    clauses = state.proof.propagation.clauses
    begin_draft(clauses)
    for literal in literals_of(clauses, step.clause):
        if literal != step.pivot:
            extend_draft(clauses, literal)
    if step.pivot >= 0:
        extend_draft(clauses, step.pivot)


@kernel
def _resolvents_follow(state: State, step: Step) -> bool:
    """An unused clause counts as deleted. If this check uses one, it is repeated."""
    own, uses = state.proof.propagation, state.uses
    clauses, known = own.clauses, -1
    needed = ACTIVE if state.checks_every_line else USED
    if own.is_true[step.pivot ^ 1] and is_fixed_true(own, step.pivot ^ 1):
        return False
    while known != uses.last_used.size:
        uses.hints.size, known = 0, uses.last_used.size
        for clause in clauses_with(clauses, step.pivot ^ 1):
            if has_flag(clauses, clause, needed):
                uses.hints.push(-clauses.cells[clause + ID])
                _draft_line(state, step)
                for literal in literals_of(clauses, clause):
                    if literal != step.pivot ^ 1:
                        extend_draft(clauses, literal)
                if not draft_follows(own, uses):
                    return False
    return True


@inlined
def _map(state: State, literal: int, image: int) -> None:
    state.image[literal], state.image[literal ^ 1] = image, image ^ 1


@kernel
def _apply_witness(state: State, step: Step) -> None:
    witnesses, first = state.proof.witnesses, step.witness + 2
    state.image.size = 0
    for literal in range(state.proof.propagation.is_true.size):
        state.image.push(literal)
    pairs = first + witnesses[step.witness]
    for at in range(pairs, pairs + witnesses[step.witness + 1], 2):
        _map(state, witnesses[at], witnesses[at + 1])
    for at in range(first, pairs):
        _map(state, witnesses[at], _TRUE)
    _map(state, step.pivot, _TRUE)


@inlined
def _image_follows(state: State, step: Step, clause: int) -> bool:
    own, is_moved = state.proof.propagation, False
    clauses = own.clauses
    begin_draft(clauses)
    for literal in literals_of(clauses, clause):
        image = state.image[literal]
        if image == _TRUE:
            return True
        is_moved |= image != literal
        if image != _FALSE:
            extend_draft(clauses, image)
    if not is_moved:
        return True
    for image in clauses.draft:
        if is_fixed_true(own, image):
            use_unit(own, state.uses, image)
            return True
    same = find_draft(clauses)
    if same:
        use(own, state.uses, same)
        return True
    _draft_line(state, step)
    for literal in literals_of(clauses, clause):
        if state.image[literal] != _FALSE:
            extend_draft(clauses, state.image[literal])
    return draft_follows(own, state.uses)


@kernel
def _witness_holds(state: State, step: Step) -> bool:
    """Where the line is false, each clause's image under the witness must follow."""
    clauses, clause = state.proof.propagation.clauses, 1
    _apply_witness(state, step)
    while clause < step.clause and not state.proof.halted:
        if has_flag(clauses, clause, ACTIVE) and not _image_follows(state, step, clause):
            return False
        state.uses.hints.size, clause = 0, after(clauses, clause)
    return True


@kernel
def _line_holds(state: State, step: Step) -> bool:
    _draft_line(state, step)
    if draft_follows(state.proof.propagation, state.uses):
        return True
    if step.witness:
        return _witness_holds(state, step)
    return step.pivot >= 0 and _resolvents_follow(state, step)


@kernel
def _unfix(state: State, length: int) -> None:
    own = state.proof.propagation
    drop_levels_from(own, 0)
    for position in range(own.trail.size - 1, length - 1, -1):
        literal = own.trail[position]
        variable = own.variables[literal >> 1]
        if variable.is_used:
            use_falsified(own, state.uses, variable.reason, literal)
            _record(state, variable.unit_id, literal, 0)
    shorten_trail(own, length)


@inlined
def _take_back_formula_clause(state: State, clause: int) -> None:
    proof, clauses = state.proof, state.proof.propagation.clauses
    clause_id = clauses.cells[clause + ID]
    had_repeats = clause_id > proof.formula_clauses
    position = proof.repeating.pop() if had_repeats else clause_id
    if not has_flag(clauses, clause, USED):
        return
    state.core.push(position)
    if had_repeats:
        state.uses.hints.push(position)
        state.uses.last_used.push(position)
        _record(state, clause_id, -1, clause)


@kernel
def _take_back(state: State, step: Step) -> None:
    own, clause = state.proof.propagation, step.clause
    clauses = own.clauses
    if step.fixed < (own.levels[0] if own.levels.size else own.trail.size):
        _unfix(state, step.fixed)
    if not step.line:
        _take_back_formula_clause(state, clause)
        return
    is_used = has_flag(clauses, clause, USED)
    if position_implied_by(own, clause) >= 0:
        drop_levels_from(own, position_implied_by(own, clause))
    detach(own, clause)
    clauses.cells[clause + FLAGS] = 0
    if is_used or state.checks_every_line:
        if _line_holds(state, step):
            _record(state, clauses.cells[clause + ID], step.pivot, clause)
        else:
            state.wrong_line = step.line


@entry
def begin(state: State) -> None:
    """The proof has been read up to its conflict."""
    proof = state.proof
    use_falsified(proof.propagation, state.uses, proof.conflict, -1)
    state.uses.last_used.size = 0
    _record(state, proof.last_id + 1, -1, 0)


@entry
def check(state: State, most_steps: int) -> None:
    """It has ended when no step is left, or with a `wrong_line`."""
    proof, own = state.proof, state.proof.propagation
    for _ in range(min(most_steps, proof.steps.size)):
        step = proof.steps[proof.steps.size - 1]
        if step.clause < 0:
            own.clauses.cells[FLAGS - step.clause] = ACTIVE
            attach(own, -step.clause)
        else:
            _take_back(state, step)
        if state.wrong_line or proof.halted:
            return
        proof.steps.size -= 1
