"""The search tree: a stack of branchings, walked without recursion and resumable at any node.

An algorithm's loop is `while enter_next(search): expand the node`. Expanding ends in exactly one
of `finish_leaf`, `branch` or `calls.call_out`.
"""

import math

from ...native.jit import inlined, kernel
from ...native.structs import I32, Span, Struct, Vec, struct
from ..store import NONE, Store, is_assigned, is_true
from ..store.edits import assign
from ..store.extension import build_model
from ..store.undo import abandon, forget, rollback, savepoint
from .counters import Counters, count_node, count_rule, count_vector
from .notes import (
    BRANCH,
    CHILD,
    ENTER,
    IMPLIED,
    RULE,
    UNCOUNTED,
    Notes,
    is_noting,
    mark,
    note,
    note_literals,
    note_repairs,
    take_over,
)
from .notes import LEAF as LEAF_MARK
from .proof import Proof, descend, refute, write_lemma, write_literal
from .top_nodes import LEAF, TopNodes, add_decision, add_node, count_step, mark_satisfied

RUNNING, SATISFIED, REFUTED, CALLING = range(4)

# Room for the rounding of a few exponentials; the tightest real vectors leave 2e-4.
ROUNDING = 1e-9


@struct
class Child(Struct):
    first: I32  # its decisions, in `Search.decisions`
    count: I32
    outcome: I32  # RUNNING unless measuring decided it
    tag: I32  # the algorithm's own note on how to enter it
    in_debt: bool  # its share assumes that it takes a certain step next
    is_built: bool  # the store was left as measuring it made it
    slot: I32  # if not 0, it stands there in the dense form, and not in the store
    first_rule: I32  # what fired in it, in `Counters.tried_rules`
    rule_count: I32
    first_note: I32  # likewise, in `Notes.tried`
    note_count: I32
    size: float  # its measure
    drop: float
    share: float  # its potential as a part of its parent's


@struct
class Frame(Struct):
    savepoint: int
    first_child: I32
    child_count: I32
    entered: I32
    stop: I32  # children from here on belong to another worker
    end_of_decisions: I32
    end_of_rules: I32
    end_of_notes: I32
    portion: float  # its estimated part of the whole tree


@struct
class Call(Struct):
    """A formula handed to a sub-search; see `calls.py`."""

    literals: Vec[I32]
    ends: Vec[int]
    depth: int  # of the sub-search's root
    settles_node: bool  # if not, the current node is half done and goes on afterwards
    unfinished: bool


@struct
class Search(Struct):
    store: Store
    counters: Counters
    top_nodes: TopNodes
    fast: bool
    log_base: float
    status: int
    started: bool
    frames: Vec[Frame]
    children: Vec[Child]  # of all frames, then those proposed for the current node
    decisions: Vec[I32]
    parent_savepoint: int  # while a proposed child is built
    explored: float
    work_limit: int
    node_limit: int
    model: Vec[I32]
    scratch: Vec[I32]  # for any rule, until it calls another
    call: Call
    proof: Proof
    notes: Notes


@inlined
def mark_rule(search: Search, rule: int, first: int, second: int) -> None:
    if is_noting(search.notes, search.counters):
        mark(search.notes, search.store, RULE, rule, first, second)


@inlined
def fire(search: Search, rule: int, first: int, second: int) -> None:
    """Count a rule that is about to edit the formula. A trace names these literals, or NONE."""
    count_rule(search.counters, rule)
    mark_rule(search, rule, first, second)


@inlined
def mark_uncounted(search: Search, reason: int) -> None:
    if is_noting(search.notes, search.counters):
        mark(search.notes, search.store, UNCOUNTED, reason, NONE, NONE)


@inlined
def note_implied(search: Search, literal: int) -> None:
    if search.notes.wanted:
        note(search.notes, IMPLIED, literal, NONE, NONE)


@inlined
def first_proposed(search: Search) -> int:
    if search.frames.size == 0:
        return 0
    return search.frames.last().first_child + search.frames.last().child_count


@inlined
def proposed(search: Search) -> Span[Child]:
    first = first_proposed(search)
    return search.children.span(first, search.children.size - first)


@kernel
def withdraw(search: Search) -> None:
    """Drop the children proposed so far for the current node."""
    search.children.size = first_proposed(search)
    search.decisions.size = search.frames.last().end_of_decisions if search.frames.size else 0
    search.counters.tried_rules.size = (
        search.frames.last().end_of_rules if search.frames.size else 0
    )
    if search.notes.wanted:
        search.notes.tried.size = search.frames.last().end_of_notes if search.frames.size else 0


@kernel
def propose_undecided(search: Search, tag: int) -> None:
    child = search.children.add()
    child.first, child.tag = search.decisions.size, tag


@kernel
def propose(search: Search, literal: int, tag: int) -> None:
    """Add a child that makes `literal` true."""
    propose_undecided(search, tag)
    also_decide(search, literal)


@inlined
def also_decide(search: Search, literal: int) -> None:
    """Give the newest child one more true literal."""
    search.decisions.push(literal)
    search.children.last().count += 1


@kernel
def propose_both(search: Search, literal: int, tag: int) -> None:
    """Propose `literal` true, then false, in place of anything proposed before."""
    withdraw(search)
    propose(search, literal, tag)
    propose(search, literal ^ 1, tag)


@kernel
def decide(search: Search, child: Child) -> None:
    for literal in search.decisions.span(child.first, child.count):
        if not is_assigned(search.store, literal):
            assign(search.store, literal)
        elif not is_true(search.store, literal):
            search.store.has_empty_clause = True


@inlined
def entered_child(search: Search) -> Child:
    """How the current node, which must not be the root, was proposed."""
    frame = search.frames.last()
    return search.children[frame.first_child + frame.entered - 1]


@inlined
def entered_tag(search: Search) -> int:
    return entered_child(search).tag if search.frames.size else NONE


@kernel
def _build_entered(search: Search, child: Child) -> None:
    """Measuring has done the work already if it refuted the child or left it standing."""
    if child.is_built or (child.outcome == REFUTED and not search.proof.wanted):
        search.store.has_empty_clause = child.outcome == REFUTED
        for rule in search.counters.tried_rules.span(child.first_rule, child.rule_count):
            count_rule(search.counters, rule)
        if search.notes.wanted:
            take_over(search.notes, child.first_note, child.note_count)
    else:
        rollback(search.store, search.frames.last().savepoint)
        search.notes.read = search.store.trail.size
        if not child.slot:
            decide(search, child)


@kernel
def enter_next(search: Search) -> bool:
    """Make the next node current. False when the search is over or its budget is spent."""
    if search.status != RUNNING or search.store.work + search.proof.lines.size >= search.work_limit:
        return False
    if search.counters.nodes >= search.node_limit:
        return False
    if search.started and not search.call.unfinished:
        frame = search.frames.last()
        frame.entered += 1
        withdraw(search)
        child = entered_child(search)
        if add_node(search.top_nodes, search.frames.size, frame.entered - 1):
            for literal in search.decisions.span(child.first, child.count):
                add_decision(search.top_nodes, literal)
        if search.notes.wanted:
            mark(search.notes, search.store, ENTER, search.frames.size, frame.entered - 1, NONE)
        _build_entered(search, child)
        if search.proof.wanted:
            descend(search.proof, search.decisions[child.first])
    search.started, search.call.unfinished = True, False
    return True


@kernel
def _current_portion(search: Search) -> float:
    """The node's estimated part of the whole tree: the further a child drops, the smaller."""
    if search.frames.size == 0:
        return 1.0
    frame, total = search.frames.last(), 0.0
    for child in search.children.span(frame.first_child, frame.child_count):
        total += 1 / (1 + abs(child.drop))
    return frame.portion / (1 + abs(entered_child(search).drop)) / total


@kernel
def copy_child(target: Child, source: Child) -> None:
    target.first, target.count, target.tag = source.first, source.count, source.tag
    target.outcome, target.size, target.in_debt = source.outcome, source.size, source.in_debt
    target.drop, target.share = source.drop, source.share
    target.first_rule, target.rule_count = source.first_rule, source.rule_count
    target.first_note, target.note_count = source.first_note, source.note_count
    target.is_built, target.slot = source.is_built, source.slot


@kernel
def unbuild(search: Search) -> None:
    """Return to the current node, if its first proposed child was left standing."""
    if proposed(search)[0].is_built:
        proposed(search)[0].is_built = False
        abandon(search.store, search.parent_savepoint)


@kernel
def put_first(search: Search, index: int) -> None:
    """Exchange a proposed child with the first one."""
    if index == 0:
        return
    unbuild(search)
    spare = search.children.add()
    children = proposed(search)
    copy_child(spare, children[0])
    copy_child(children[0], children[index])
    copy_child(children[index], spare)
    search.children.size -= 1


@kernel
def branch(search: Search, step: int) -> None:
    """Branch into the proposed children, and audit their measured shares."""
    counters, children = search.counters, proposed(search)
    counters.audited += 1
    counters.violations += total_share(search) > 1 + ROUNDING
    second = children[1].drop if len(children) > 1 else math.inf
    third = children[2].drop if len(children) > 2 else math.inf
    count_vector(counters, children[0].drop, second, third)
    _push_frame(search, step, children[0].size + children[0].drop)


@inlined
def branch_unmeasured(search: Search, step: int) -> None:
    _push_frame(search, step, math.nan)


@kernel
def _note_branching(search: Search, step: int, size: float) -> None:
    notes = search.notes
    mark(notes, search.store, BRANCH, step, NONE, NONE)
    notes.numbers.push(size)
    for child in proposed(search):
        note(notes, CHILD, child.outcome, int(child.in_debt), NONE)
        note_literals(notes, search.decisions.span(child.first, child.count))
        notes.numbers.push(child.drop)
        notes.numbers.push(child.share)


@kernel
def _push_frame(search: Search, step: int, size: float) -> None:
    if search.notes.wanted:
        _note_branching(search, step, size)
    count_node(search.counters, search.frames.size)
    count_step(search.top_nodes, search.frames.size, step, size)
    search.counters.branchings[step] += 1
    children = proposed(search)
    first, portion = first_proposed(search), _current_portion(search)
    frame = search.frames.add()
    frame.savepoint = search.parent_savepoint if children[0].is_built else savepoint(search.store)
    frame.portion, frame.end_of_rules = portion, search.counters.tried_rules.size
    frame.end_of_notes = search.notes.tried.size
    frame.first_child, frame.child_count = first, len(children)
    frame.stop, frame.end_of_decisions = len(children), search.decisions.size


@kernel
def total_share(search: Search) -> float:
    """The audit: the children's potentials may add up to at most their parent's."""
    total = 0.0
    for child in proposed(search):
        total += child.share
    return total


@inlined
def finish_leaf(search: Search, satisfied: bool) -> None:
    finish_childless(search, satisfied, NONE)


@kernel
def finish_childless(search: Search, satisfied: bool, step: int) -> None:
    """A leaf. `step` is the one that would have branched, had it left any child."""
    if search.notes.wanted:
        mark(search.notes, search.store, LEAF_MARK, int(satisfied), step, NONE)
    count_node(search.counters, search.frames.size)
    count_step(search.top_nodes, search.frames.size, LEAF, 0.0)
    search.counters.leaves += 1
    close_node(search, satisfied)


@inlined
def _prove_refuted(search: Search) -> None:
    if search.proof.wanted:
        refute(search.proof)


@inlined
def prove_clause(search: Search, clause: Span[int]) -> None:
    """Record a derived clause. An empty one is recorded as the refutation of its node."""
    if search.proof.wanted and not search.counters.paused and len(clause):
        write_lemma(search.proof, clause)


@kernel
def prove_literal(search: Search, literal: int, reason: int) -> None:
    """Record a literal whose negation fails, or that both values of `reason` imply."""
    if search.proof.wanted:
        if reason != NONE:
            write_literal(search.proof, literal, reason ^ 1)
        write_literal(search.proof, literal, NONE)


@kernel
def close_node(search: Search, satisfied: bool) -> None:
    """Act on the verdict of the current node, which has been counted."""
    if satisfied:
        build_model(search.store, search.model)
        if search.notes.wanted:
            note_repairs(search.notes, search.store)
        mark_satisfied(search.top_nodes)
        search.status = SATISFIED
        return
    search.explored += _current_portion(search)
    _prove_refuted(search)
    while search.frames.size and search.frames.last().entered == search.frames.last().stop:
        forget(search.store, search.frames.pop().savepoint)
        _prove_refuted(search)
    if search.frames.size == 0:
        search.status = REFUTED


@inlined
def finish_decided(search: Search) -> None:
    """End a node whose formula is empty or holds an empty clause."""
    finish_leaf(search, not search.store.has_empty_clause)
