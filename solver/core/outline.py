"""The top of the search tree: as many whole levels as fit in `MOST_NODES`.

Nodes stand in the order in which they were entered, so the last one at or above a depth is an
ancestor of the current node. A node below `depth_limit` only adds to that ancestor's count.
"""

from solver.core.jit import inlined, kernel
from solver.core.structs import F32, I32, Struct, Vec, struct

MOST_NODES, MOST_DEPTH, MOST_DECISIONS = 3000, 255, 8
# In place of a step: the node did not branch, or the search stopped before it knew.
LEAF, UNCOUNTED = -1, -2
# The place of the first sub-search that a node calls on part of its formula: before any child.
FIRST_CALL = -(1 << 30)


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
class Outline(Struct):
    nodes: Vec[Node]
    decisions: Vec[I32]  # MOST_DECISIONS places for each node
    depth_limit: int


@inlined
def on_path(outline: Outline, depth: int) -> Node:
    """The current path's node at `depth`, or the ancestor that it is folded into."""
    at = outline.nodes.size - 1
    while outline.nodes[at].depth > depth:
        at -= 1
    return outline.nodes[at]


@kernel
def _move(outline: Outline, source: int, target: int) -> None:
    old, new = outline.nodes[source], outline.nodes[target]
    new.nodes, new.depth, new.place, new.step = old.nodes, old.depth, old.place, old.step
    new.measure, new.decision_count, new.calls = old.measure, old.decision_count, old.calls
    new.unfinished, new.satisfied = old.unfinished, old.satisfied
    for slot in range(MOST_DECISIONS):
        literal = outline.decisions[MOST_DECISIONS * source + slot]
        outline.decisions[MOST_DECISIONS * target + slot] = literal


@kernel
def fold_below(outline: Outline, depth: int) -> None:
    kept = 0
    for at in range(outline.nodes.size):
        if outline.nodes[at].depth <= depth:
            _move(outline, at, kept)
            kept += 1
        else:
            outline.nodes[kept - 1].nodes += outline.nodes[at].nodes
            outline.nodes[kept - 1].unfinished += outline.nodes[at].unfinished
    outline.nodes.size, outline.decisions.size = kept, MOST_DECISIONS * kept
    outline.depth_limit = depth


@kernel
def add_node(outline: Outline, depth: int, place: int) -> bool:
    """Record a node that is being entered. False if it is too deep to be kept."""
    if depth <= outline.depth_limit and outline.nodes.size == MOST_NODES:
        deepest = depth
        for node in outline.nodes:
            deepest = max(deepest, node.depth)
        fold_below(outline, deepest - 1)
    if depth > outline.depth_limit:
        return False
    added = outline.nodes.add()
    added.depth, added.place, added.step = depth, place, UNCOUNTED
    outline.decisions.resize(MOST_DECISIONS * outline.nodes.size)
    return True


@kernel
def start_outline(outline: Outline) -> None:
    """Record the root, and take all room now: running out of memory must not cost the tree."""
    outline.nodes.reserve(MOST_NODES)
    outline.decisions.reserve(MOST_DECISIONS * MOST_NODES)
    outline.depth_limit = MOST_DEPTH
    add_node(outline, 0, 0)


@inlined
def add_decision(outline: Outline, literal: int) -> None:
    """Note a literal that was made true on entering the newest node."""
    slot = outline.nodes.last().decision_count
    if slot < MOST_DECISIONS:
        outline.decisions[outline.decisions.size - MOST_DECISIONS + slot] = literal
    outline.nodes.last().decision_count += 1


@kernel
def count_step(outline: Outline, depth: int, step: int, measure: float) -> None:
    node = on_path(outline, depth)
    node.nodes += 1
    if node.depth == depth:
        node.step, node.measure = step, measure


@kernel
def mark_satisfied(outline: Outline) -> None:
    """The newest node and all its ancestors have a model."""
    depth = outline.nodes.last().depth
    for at in range(outline.nodes.size - 1, -1, -1):
        if outline.nodes[at].depth == depth:
            outline.nodes[at].satisfied = 1
            depth -= 1
