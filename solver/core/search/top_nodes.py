"""The top of the search tree: as many whole levels as fit in `MOST_NODES`.

Nodes stand in the order in which they were entered, so the last one at or above a depth is an
ancestor of the current node. A node below `depth_limit` only adds to that ancestor's count.
"""

from ...native.jit import inlined, kernel
from ...native.structs import F32, I32, Struct, Vec, struct

# So many nodes are kept for drawing, down to this depth.
MOST_NODES = 3000
MOST_DEPTH = 255
# So many of the literals that were set on the way to a node are kept for its label.
MOST_DECISIONS = 8
# In place of a step: the node did not branch, or the search stopped before it knew.
LEAF, UNCOUNTED = -1, -2
# The place of the first sub-search that a node calls on part of its formula: before any child.
FIRST_CALL = -(1 << 30)
# The place of the root's last child, if that is a model from the local search.
FOUND_BY_WALK = 1 << 30


@struct
class Node(Struct):
    nodes: int  # itself, once counted, and those folded into it
    depth: I32
    place: I32  # among its parent's children
    step: I32
    measure: F32
    decision_count: I32
    unfinished: I32  # a subtree is unfinished if these add up to more than 0 in it
    satisfied: I32
    calls: I32


@struct
class TopNodes(Struct):
    nodes: Vec[Node]
    decisions: Vec[I32]  # MOST_DECISIONS places for each node
    depth_limit: int


@inlined
def on_path(top_nodes: TopNodes, depth: int) -> Node:
    """The current path's node at `depth`, or the ancestor that it is folded into."""
    at = top_nodes.nodes.size - 1
    while top_nodes.nodes[at].depth > depth:
        at -= 1
    return top_nodes.nodes[at]


@kernel
def _move(top_nodes: TopNodes, source: int, target: int) -> None:
    old, new = top_nodes.nodes[source], top_nodes.nodes[target]
    new.nodes, new.depth, new.place, new.step = old.nodes, old.depth, old.place, old.step
    new.measure, new.decision_count, new.calls = old.measure, old.decision_count, old.calls
    new.unfinished, new.satisfied = old.unfinished, old.satisfied
    for slot in range(MOST_DECISIONS):
        literal = top_nodes.decisions[MOST_DECISIONS * source + slot]
        top_nodes.decisions[MOST_DECISIONS * target + slot] = literal


@kernel
def fold_below(top_nodes: TopNodes, depth: int) -> None:
    kept = 0
    for at in range(top_nodes.nodes.size):
        if top_nodes.nodes[at].depth <= depth:
            _move(top_nodes, at, kept)
            kept += 1
        else:
            top_nodes.nodes[kept - 1].nodes += top_nodes.nodes[at].nodes
            top_nodes.nodes[kept - 1].unfinished += top_nodes.nodes[at].unfinished
    top_nodes.nodes.size, top_nodes.decisions.size = kept, MOST_DECISIONS * kept
    top_nodes.depth_limit = depth


@kernel
def add_node(top_nodes: TopNodes, depth: int, place: int) -> bool:
    """Record a node that is being entered. False if it is too deep to be kept."""
    if depth <= top_nodes.depth_limit and top_nodes.nodes.size == MOST_NODES:
        deepest = depth
        for node in top_nodes.nodes:
            deepest = max(deepest, node.depth)
        fold_below(top_nodes, deepest - 1)
    if depth > top_nodes.depth_limit:
        return False
    added = top_nodes.nodes.add()
    added.depth, added.place, added.step = depth, place, UNCOUNTED
    top_nodes.decisions.resize(MOST_DECISIONS * top_nodes.nodes.size)
    return True


@kernel
def start_top_nodes(top_nodes: TopNodes) -> None:
    """Record the root, and take all room now: running out of memory must not cost the tree."""
    top_nodes.nodes.reserve(MOST_NODES)
    top_nodes.decisions.reserve(MOST_DECISIONS * MOST_NODES)
    top_nodes.depth_limit = MOST_DEPTH
    add_node(top_nodes, 0, 0)


@inlined
def add_decision(top_nodes: TopNodes, literal: int) -> None:
    """Note a literal that was made true on entering the newest node."""
    slot = top_nodes.nodes.last().decision_count
    if slot < MOST_DECISIONS:
        top_nodes.decisions[top_nodes.decisions.size - MOST_DECISIONS + slot] = literal
    top_nodes.nodes.last().decision_count += 1


@kernel
def count_step(top_nodes: TopNodes, depth: int, step: int, measure: float) -> None:
    node = on_path(top_nodes, depth)
    node.nodes += 1
    if node.depth == depth:
        node.step, node.measure = step, measure


@kernel
def mark_satisfied(top_nodes: TopNodes) -> None:
    """The newest node and all its ancestors have a model."""
    depth = top_nodes.nodes.last().depth
    for at in range(top_nodes.nodes.size - 1, -1, -1):
        if top_nodes.nodes[at].depth == depth:
            top_nodes.nodes[at].satisfied = 1
            depth -= 1
