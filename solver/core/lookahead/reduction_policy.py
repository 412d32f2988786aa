"""Where `fast` mode runs the paper's reductions before it looks ahead.

At the root they cost little and can undo a whole encoding, given 2-clauses to start from. Further
down they pay only if variables have few occurrences. The root decides, so that a node still depends
on its path alone.
"""

from ...native.jit import inlined, kernel
from ...native.structs import Struct, struct
from ..search import Search
from ..store import NONE, Store, clause_with_both, is_decided, literals, width

# With at most so many occurrences of a variable on average, every node is reduced.
FEW_OCCURRENCES = 8
# With more than this not even the root is, since that would cost time and save no nodes.
_TOO_DENSE = 24
# A longer formula is either easy or hopeless, and reducing it costs more than searching it.
LONGEST_REDUCED = 100_000
# Some rules are quadratic in a variable's degree, so a node's reductions get only this work.
_WORK_PER_LITERAL = 100
_LEAST_WORK = 1_000_000


@struct
class ReductionPolicy(Struct):
    is_sparse: bool  # variables have few occurrences on average
    is_parity: bool  # and its clauses look like those of parity constraints


@kernel
def _all_have_mirrors(store: Store) -> bool:
    """In a parity constraint, negating two literals of a clause gives another."""
    for clause in store.live_clauses:
        cells = literals(store, clause)
        if len(cells) < 2 or clause_with_both(store, cells[0] ^ 1, cells[1] ^ 1, NONE) == NONE:
            return False
    return True


@kernel
def _has_pair(store: Store) -> bool:
    for clause in store.live_clauses:
        if width(store, clause) == 2:
            return True
    return False


@kernel
def reduction_limit(regime: ReductionPolicy, search: Search) -> int:
    """The `store.work` up to which this node of a `fast` search should be reduced; 0 for none."""
    store = search.store
    if not search.fast or store.length > LONGEST_REDUCED:
        return 0
    if search.frames.size == 0:
        regime.is_sparse = store.length <= FEW_OCCURRENCES * store.live_variables.size
        regime.is_parity = regime.is_sparse and _all_have_mirrors(store)
        if store.length > _TOO_DENSE * store.live_variables.size or not (
            regime.is_sparse or _has_pair(store)
        ):
            return 0
    elif not regime.is_sparse:
        return 0
    return store.work + _LEAST_WORK + _WORK_PER_LITERAL * store.length


@inlined
def may_reduce(store: Store, limit: int) -> bool:
    return store.work < limit and not is_decided(store)
