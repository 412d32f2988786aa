"""What Liu's branching keeps beside the formula."""

from ..core.lookahead import Lookahead
from ..core.search import Search
from ..core.store.marks import Marks
from ..native.jit import inlined
from ..native.structs import I32, Struct, Vec, struct
from .screen import Screen

# Cursors of the store. Backtracking restores them, so some serve as the sizes of our stacks.
TOUCHED, SHORTENED, WATCH_COUNT, LINK_COUNT, CALL_COUNT, POSITION, CURSORS = range(7)

# What a call does: BR for 3-SAT, Algorithm 3's branching, or any search before a late handover.
THREE_SAT, WIDE, UNRESTRICTED = range(3)


@struct
class ChainType(Struct):
    weight: float
    forced: bool
    found: int


@struct
class Link(Struct):
    """A 3-clause of the sequence, as it was when it was chosen."""

    a: I32
    b: I32
    c: I32
    clause: I32
    overlap: I32  # with the link before
    chain: I32  # the type of the chain that ends here
    weight: float  # of all chains up to here


@struct
class Call(Struct):
    """One call of the algorithm from its top. Algorithm 3 nests them."""

    kind: int
    n: int
    k: int
    depth: int
    savepoint: int
    explored: float
    leaves_before: int
    max_weight: float
    first_wide: int  # its disjoint clauses, in `State.wide`
    end_wide: int
    handover_due: bool
    due_since: int  # the nodes of the whole search at that time


@struct
class Watch(Struct):
    variable: I32
    clause: I32
    previous: I32


@struct
class ProcedureP(Struct):
    implied: Marks
    queue: Vec[I32]
    new_pairs: Vec[I32]  # TB of the latest probe
    dirty: Vec[I32]  # a heap of the 2-clauses to look at
    is_dirty: Vec[bool]
    watches: Vec[Watch]
    newest_watch: Vec[I32]  # per variable, counting from 1, and last for "any variable"
    watches_all: Vec[bool]  # per clause
    screen: Screen


@struct
class State(Struct):
    search: Search
    lookahead: Lookahead
    p: ProcedureP
    types: Vec[ChainType]
    longer_type: Vec[I32]  # at 4 * type + overlap
    potentials: Vec[float]  # at 3 * type + unassigned variables; see `chains.potentials`
    links: Vec[Link]
    offers: Vec[Link]  # the successors of the children on the stack
    calls: Vec[Call]
    wide: Vec[I32]
    handed: Vec[I32]  # the literals of the chains for the ball search, k to a clause
    handed_width: int
    handover_scale: float  # 1 in the paper; less makes the handover come sooner
    is_late: bool  # the first call may go on for c_k^n nodes once its handover is due
    late_nodes: int
    late_budget: float
    max_weight: float


@inlined
def current_call(state: State) -> Call:
    return state.calls.last()


@inlined
def deciding_call(state: State) -> Call:
    """The call whose handover counts. Before a late one, calls inside it are just any search."""
    return state.calls[0] if state.is_late else state.calls.last()
