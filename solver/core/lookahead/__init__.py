"""`fast` mode's move: fix what probing proves, then find a branch whose measured vector fits.

Everything here only assigns variables, which raises no algorithm's measure.
"""

from ...native.jit import inlined, kernel
from ...native.structs import I32, Struct, Vec, struct
from ..dense.nodes import Dense, branches_at_root, expands_densely, suits_dense
from ..search import (
    Child,
    Search,
    branch,
    enter_next,
    fire,
    note_implied,
    propose_both,
    proposed,
    prove_literal,
)
from ..search.audit import begin_trial, end_trial, fits
from ..search.keys import AUTARKY, FAILED, LOOKAHEAD
from ..search.simplify import UNLIMITED, propagate, simplify
from ..store import (
    NONE,
    Store,
    check_halt,
    degree,
    is_assigned,
    is_decided,
    is_live,
    is_true,
    literals,
    measure,
)
from ..store.edits import SHORTENED, assign
from ..store.prefetch import prefetch_headers, prefetch_list, prefetch_widths
from ..store.undo import trail_at
from .merit import balance, likelier_sign, merit
from .probes import SCORED_PROBES, Probes, probe_all, score_probes
from .reduction_policy import ReductionPolicy
from .snapshot import original, take_snapshot, weigh

DECIDED, FOUND, NOTHING_FITS, SIMPLIFIED = range(4)
# The tag of a child that was measured after units and pure literals only.
LIGHT = 0

# Probing every node of one descent costs about variables * length; past this, look locally.
_LARGE = 1 << 24
_RECENT_CHANGES = 48
_LOCAL_CANDIDATES = 24
_TRIED_CANDIDATES = 8
_FIRST_TRIAL_LIMIT = 256


@struct
class Candidate(Struct):
    literal: I32  # the sign to try first
    rank: float


@struct
class Lookahead(Struct):
    policy: ReductionPolicy
    dense: Dense
    probes: Probes
    candidates: Vec[Candidate]


@inlined
def is_large(store: Store) -> bool:
    return store.live_variables.size * store.length > _LARGE


@inlined
def _add_candidate(lookahead: Lookahead, literal: int, rank: float) -> None:
    candidate = lookahead.candidates.add()
    # A rank that is not a number would never be taken, and the search would stand still.
    candidate.literal, candidate.rank = literal, rank if rank > 0 else 0.0


@kernel
def _add_clause_candidates(lookahead: Lookahead, store: Store, clause: int) -> None:
    for literal in literals(store, clause):
        if lookahead.candidates.size >= _LOCAL_CANDIDATES:
            return
        _add_candidate(lookahead, literal, 0.0)
        prefetch_headers(store, literal)


@kernel
def _rank_locally(lookahead: Lookahead, store: Store) -> None:
    """Rank the variables of the clauses shortened last, or else of a few others."""
    for index in range(store.trail.size - 1, max(store.trail.size - _RECENT_CHANGES, -1), -1):
        change = store.trail[index]
        if change.kind == SHORTENED and is_live(store, change.subject):
            _add_clause_candidates(lookahead, store, change.subject)
    index = store.live_clauses.size
    while index and lookahead.candidates.size < _LOCAL_CANDIDATES // 2:
        index -= 1
        _add_clause_candidates(lookahead, store, store.live_clauses[index])
    for candidate in lookahead.candidates:
        prefetch_list(store, candidate.literal)
        prefetch_list(store, candidate.literal ^ 1)
    for candidate in lookahead.candidates:
        prefetch_widths(store, candidate.literal)
        prefetch_widths(store, candidate.literal ^ 1)
    for candidate in lookahead.candidates:
        candidate.rank = merit(store, candidate.literal)
        candidate.literal = likelier_sign(store, candidate.literal)


@kernel
def _rank_by_probing(lookahead: Lookahead, search: Search) -> None:
    store, probes = search.store, lookahead.probes
    take_snapshot(probes.snapshot, store)
    weigh(probes.snapshot)
    satisfiable = probe_all(probes)
    store.work += probes.sweeps * store.length // 2
    store.scanned += probes.sweeps * store.length // 2
    for conclusion in probes.conclusions:
        conclusion.literal = original(store, conclusion.literal)
        is_failed = conclusion.rule == FAILED
        conclusion.reason = NONE if is_failed else original(store, conclusion.reason)
        prove_literal(search, conclusion.literal, conclusion.reason)
    if not satisfiable:
        for conclusion in probes.conclusions:
            fire(search, conclusion.rule, conclusion.literal, conclusion.reason)
            note_implied(search, conclusion.literal)
        store.has_empty_clause = True
        return
    score_probes(probes)
    for probe in range(0, min(probes.assumed.size, SCORED_PROBES), 2):
        positive, negative = probes.scores[probe], probes.scores[probe + 1]
        literal = original(store, probes.assumed[probe + (negative < positive)])
        _add_candidate(lookahead, literal, balance(positive, negative))
    for conclusion in probes.conclusions:
        if not is_assigned(store, conclusion.literal):
            fire(search, conclusion.rule, conclusion.literal, conclusion.reason)
            assign(store, conclusion.literal)
            propagate(search)
        if not is_true(store, conclusion.literal):
            store.has_empty_clause = True
        if store.has_empty_clause:
            return


@kernel
def rank_candidates(lookahead: Lookahead, search: Search) -> None:
    """Rank variables of a simplified, undecided formula. Probing may assign some, or decide it."""
    lookahead.candidates.size = 0
    if is_large(search.store):
        _rank_locally(lookahead, search.store)
    else:
        _rank_by_probing(lookahead, search)
        simplify(search, UNLIMITED)


@kernel
def take_best_candidate(lookahead: Lookahead, store: Store) -> int:
    """The literal of the best candidate not yet taken whose variable still occurs, or NONE."""
    best, best_rank = NONE, -1.0
    for candidate in lookahead.candidates:
        if candidate.rank > best_rank and degree(store, candidate.literal):
            best, best_rank = candidate.literal, candidate.rank
    for candidate in lookahead.candidates:
        if candidate.literal >> 1 == best >> 1:
            candidate.rank = -1.0
    return best


@kernel
def is_autarky(store: Store, handle: int) -> bool:
    """Is every clause that was shortened since the savepoint now satisfied?"""
    start = trail_at(store, handle)
    for change in store.trail.span(start, store.trail.size - start):
        if change.kind == SHORTENED and is_live(store, change.subject):
            return False
    return True


@kernel
def _try_child(search: Search, child: Child, limit: int) -> int:
    """Measure a child: FOUND, NOTHING_FITS if cut off at `limit`, SIMPLIFIED if it settled."""
    store, size = search.store, measure(search.store)
    handle = begin_trial(search, child)
    finished = simplify(search, limit)
    failed = store.has_empty_clause
    autarky = finished and is_autarky(store, handle)
    end_trial(search, child, handle, size, measure(store))
    if failed or autarky:
        literal = search.decisions[child.first] ^ failed
        fire(search, FAILED if failed else AUTARKY, literal, NONE)
        if failed:
            prove_literal(search, literal, NONE)
        assign(store, literal)
        return SIMPLIFIED
    return FOUND if finished else NOTHING_FITS


@kernel
def try_variable(search: Search, literal: int, allowance: float) -> int:
    """Propose and measure both values; the shares may use `allowance` of the parent's potential.

    The limit grows until one child finishes, so a variable costs what its cheaper side does. A
    child that was cut off has dropped at least as far as measured.
    """
    propose_both(search, literal, LIGHT)
    limit, finished = _FIRST_TRIAL_LIMIT, False
    while not finished:
        check_halt(search.store)
        for child in proposed(search):
            outcome = _try_child(search, child, limit)
            if outcome == SIMPLIFIED:
                return SIMPLIFIED
            finished |= outcome == FOUND
            child.share /= allowance
        limit *= 4
    return FOUND if fits(search) else NOTHING_FITS


@kernel
def _look_ahead(lookahead: Lookahead, search: Search, allowance: float) -> int:
    """DECIDED, or FOUND with two measured children proposed, or NOTHING_FITS."""
    store = search.store
    while True:
        check_halt(store)
        simplify(search, UNLIMITED)
        if not is_decided(store):
            rank_candidates(lookahead, search)
        if is_decided(store):
            return DECIDED
        outcome = SIMPLIFIED  # stands if probing assigned every candidate
        for _ in range(_TRIED_CANDIDATES):
            literal = take_best_candidate(lookahead, store)
            if literal == NONE:
                break
            outcome = try_variable(search, literal, allowance)
            if outcome != NOTHING_FITS:
                break
        if outcome != SIMPLIFIED:
            return outcome


@kernel
def branches_by_lookahead(lookahead: Lookahead, search: Search, allowance: float) -> bool:
    """True if it branched. Otherwise the formula is decided, or no candidate fits."""
    if not search.fast or _look_ahead(lookahead, search, allowance) != FOUND:
        return False
    branch(search, LOOKAHEAD)
    return True


@kernel
def enter_store_node(lookahead: Lookahead, search: Search, allowance: float) -> bool:
    """`enter_next`, passing through the nodes that the dense form can expand."""
    while enter_next(search):
        if not expands_densely(lookahead.dense, search, allowance):
            return True
    return False


@kernel
def branches_either_way(lookahead: Lookahead, search: Search, allowance: float) -> bool:
    """`branches_by_lookahead`, in the dense form if the root suits it."""
    store = search.store
    if search.fast and search.frames.size == 0 and lookahead.dense.first.vectors == 0:
        simplify(search, UNLIMITED)
        if not is_decided(store) and suits_dense(lookahead.dense, store):
            if branches_at_root(lookahead.dense, search, allowance):
                return True
    return branches_by_lookahead(lookahead, search, allowance)
