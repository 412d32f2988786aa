"""Starting a call (Algorithm 3), and leaving one for the stage that follows it."""

from ..core.search import fire
from ..core.search.calls import hand_over
from ..core.search.notes import note_edits
from ..core.store import NONE, is_live, literals, width
from ..core.store.marks import clear_marks, is_marked, mark
from ..core.store.undo import rollback, savepoint
from ..native.jit import kernel
from .audit import audit_nesting, late_allowance
from .bases import log_base_and_threshold
from .keys import NU, PHI
from .sequence import literal_of, sequence_weight
from .state import (
    CALL_COUNT,
    POSITION,
    THREE_SAT,
    UNRESTRICTED,
    WIDE,
    State,
    current_call,
    deciding_call,
)


@kernel
def _collect_disjoint(state: State, k: int) -> None:
    """Add to `wide` a maximal set of disjoint clauses of width k, taken in input order."""
    store, taken = state.search.store, state.p.implied
    clear_marks(taken, store.occurrences.size)
    for clause in range(store.clauses.size):
        if is_live(store, clause) and width(store, clause) == k:
            is_disjoint = True
            for literal in literals(store, clause):
                is_disjoint &= not is_marked(taken, literal >> 1)
            for literal in literals(store, clause):
                if is_disjoint:
                    mark(taken, literal >> 1)
                    state.wide.push(literal)


@kernel
def _make_due(state: State, width: int) -> None:
    call = current_call(state)
    call.handover_due, call.due_since = True, state.search.counters.nodes
    state.handed.size, state.handed_width = 0, width


@kernel
def begin_call(state: State) -> None:
    """Run the algorithm from its top on the current formula, which has no unit clause."""
    search, store, k = state.search, state.search.store, 0
    for clause in store.live_clauses:
        k = max(k, width(store, clause))
    store.work += store.clauses.size
    audit_nesting(state, k)
    state.wide.size = current_call(state).end_wide if state.calls.size else 0
    call = state.calls.add()
    call.n, call.k, call.kind = store.live_variables.size, k, WIDE if k > 3 else THREE_SAT
    call.depth, call.explored = search.frames.size, search.explored
    call.leaves_before, call.first_wide = search.counters.leaves, state.wide.size
    store.cursors[CALL_COUNT] = state.calls.size
    store.cursors[POSITION] = call.first_wide if k > 3 else 0
    call.savepoint = savepoint(store)
    if state.calls.size == 1:
        state.late_budget = late_allowance(state)
    if k > 3:
        _collect_disjoint(state, k)
    call.end_wide = state.wide.size
    if k <= 3:
        return
    nu = log_base_and_threshold(k)[1]
    is_enough = (call.end_wide - call.first_wide) // k >= nu * call.n * state.handover_scale
    # Enumerating a few wide clauses first ignores all the others, so that too can come late.
    if is_enough or state.is_late:
        call.kind = UNRESTRICTED
        _make_due(state, k)
    if is_enough:
        fire(search, NU, NONE, NONE)
        for literal in state.wide.span(call.first_wide, call.end_wide - call.first_wide):
            state.handed.push(literal)


@kernel
def check_phi(state: State) -> bool:
    """Condition Phi: remember the first chains that weigh as much as the call has variables."""
    if deciding_call(state).handover_due:
        return False
    if sequence_weight(state) < current_call(state).n * state.handover_scale:
        return False
    fire(state.search, PHI, NONE, NONE)
    _make_due(state, 3)
    for link in state.links:
        for index in range(3):
            state.handed.push(literal_of(link, index))
    return True


@kernel
def hands_over(state: State) -> bool:
    """Abandon the call if that is due and no late node is left. Asked once for each due node."""
    search, call = state.search, deciding_call(state)
    if not call.handover_due:
        return False
    if state.late_nodes + 1 <= state.late_budget:
        state.late_nodes += 1
        return False
    if search.notes.wanted:
        note_edits(search.notes, search.store)
    depth = search.frames.size
    search.frames.size, search.explored = call.depth, call.explored
    rollback(search.store, call.savepoint)
    hand_over(search, depth)
    return True
