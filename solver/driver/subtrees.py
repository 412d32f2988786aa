"""A place in a search tree that any process can replay, and search on from."""

import json
from dataclasses import dataclass

import numpy as np

from ..core.search import RUNNING, control, grafting
from ..portfolio import Portfolio
from ..tree.recording import Recording
from ..tree.search import TreeSearch

# More work than any node can take.
ALL_WORK = 1 << 50


@dataclass(frozen=True)
class Subtree:
    """A node, named by the child taken at each depth, with the rest of the walk that follows it.

    That walk takes the later siblings of the path's nodes too, from depth `floor` down.
    """

    path: tuple[int, ...] = ()
    floor: int = 0
    memory: tuple[int, ...] = ()  # see `TreeSearch.memory`

    @property
    def kind(self) -> str:
        return "subtrees" if self.path else "whole formula"

    def dump(self) -> str:
        return json.dumps([self.floor, *self.path, self.memory])

    @classmethod
    def parse(cls, text: str | bytes) -> "Subtree":
        floor, *path = json.loads(text)
        memory = path.pop() if path and isinstance(path[-1], list) else ()
        return cls(tuple(path), floor, tuple(memory))

    def enter(self, portfolio: Portfolio) -> None:
        if portfolio.tree:
            replay(portfolio.tree, self)


# The root of the tree, with every engine of the job's portfolio.
WHOLE_FORMULA = Subtree()


def replay(tree: TreeSearch, subtree: Subtree) -> None:
    """Walk a new tree search down to the subtree."""
    if not subtree.path:
        return
    tree.load()
    try:
        for depth, child in enumerate(subtree.path):
            while tree.search.frames.size == depth and tree.answer == "UNKNOWN":
                tree.advance(ALL_WORK, 1)
            if not control.follow(tree.search, depth, child, depth >= subtree.floor):
                raise LookupError("a subtree's path leaves the tree; do workers' versions differ?")
        grafting.mark_unfinished(tree.search, len(subtree.path) - 1, -1)
    finally:
        tree.forget_counts()
    tree.recall(subtree.memory)


def is_between_nodes(tree: TreeSearch) -> bool:
    """Is the search about to enter a node?

    A path cannot name a place inside a node or a sub-search.
    """
    search = tree.search
    if tree.is_inside_a_node:
        return False
    return search.status == RUNNING and not search.call.unfinished and search.frames.size > 0


def walk_from(tree: TreeSearch, floor: int) -> Subtree:
    """The next node, and what follows it from depth `floor` down."""
    frames = tree.search.frames.array()
    *entered, next_child = frames["entered"].tolist()
    # Where a node's later siblings belong to other workers, the walk must stay below it.
    shared = np.flatnonzero(frames["stop"] < frames["child_count"])
    floor = max(floor, int(shared.max(initial=-1)) + 1)
    return Subtree((*(count - 1 for count in entered), next_child), floor, tree.memory())


def rest_of(tree: TreeSearch) -> tuple[Subtree, Recording]:
    """What is left as one subtree, and the recording up to there. The search can go on."""
    rest = walk_from(tree, 0)
    # Whoever replays the path takes this mark back; the search that goes on here does so now.
    grafting.mark_unfinished(tree.search, len(rest.path) - 1, 1)
    recording = tree.recorded_so_far()
    grafting.mark_unfinished(tree.search, len(rest.path) - 1, -1)
    return rest, recording
