"""Splitting a search tree into subtrees that any process can replay and search."""

import json
from dataclasses import dataclass

from ..core.search import RUNNING, control, grafting
from ..tree.recording import Recording
from ..tree.search import TreeSearch

_ALL_WORK = 1 << 50


@dataclass(frozen=True)
class Subtree:
    """A node, named by the child taken at each depth, with the rest of the walk that follows it.

    That walk takes the later siblings of the path's nodes too, from depth `floor` down.
    """

    path: tuple[int, ...] = ()
    floor: int = 0
    memory: tuple[int, ...] = ()  # see `TreeSearch.memory`

    def dump(self) -> str:
        return json.dumps([self.floor, *self.path, self.memory])

    @classmethod
    def parse(cls, text: str | bytes) -> "Subtree":
        floor, *path = json.loads(text)
        memory = path.pop() if path and isinstance(path[-1], list) else ()
        return cls(tuple(path), floor, tuple(memory))


def replay(tree: TreeSearch, subtree: Subtree) -> None:
    """Walk a new tree search down to the subtree."""
    if not subtree.path:
        return
    tree.load()
    try:
        for depth, child in enumerate(subtree.path):
            while tree.search.frames.size == depth and tree.answer == "UNKNOWN":
                tree.advance(_ALL_WORK, 1)
            if not control.follow(tree.search, depth, child, depth >= subtree.floor):
                raise LookupError("a subtree's path leaves the tree; do workers' versions differ?")
        grafting.mark_unfinished(tree.search, len(subtree.path) - 1, -1)
    finally:
        tree.forget_counts()
    tree.recall(subtree.memory)


def is_between_nodes(tree: TreeSearch) -> bool:
    """A path cannot name a place inside a node or a sub-search."""
    search = tree.search
    if tree.is_inside_a_node:
        return False
    return search.status == RUNNING and not search.call.unfinished and search.frames.size > 0


def split(tree: TreeSearch, most_pieces: int) -> list[Subtree]:
    """All that is left, as the shallowest untried children and the rest of the walk."""
    frames = tree.search.frames.array()
    taken, is_open = (frames["entered"] - 1).tolist(), frames["entered"] < frames["stop"]
    *shallower, deepest = is_open.nonzero()[0].tolist()
    given = shallower[: most_pieces - 1]
    floor = shallower[len(given)] if shallower[len(given) :] else deepest
    # The deepest piece is marked anyway, as the node where the search stopped.
    for depth in given:
        grafting.mark_unfinished(tree.search, depth, 1)
    pieces = [*((depth, depth) for depth in given), (deepest, floor)]
    memory = tree.memory()
    return [Subtree((*taken[:depth], taken[depth] + 1), floor, memory) for depth, floor in pieces]


def rest_of(tree: TreeSearch) -> tuple[Subtree, Recording]:
    """What is left as one subtree, and the recording up to there. The search can go on."""
    (rest,) = split(tree, most_pieces=1)
    # Whoever replays the path takes this mark back; the search that goes on here does so now.
    grafting.mark_unfinished(tree.search, len(rest.path) - 1, 1)
    recording = tree.recorded_so_far()
    grafting.mark_unfinished(tree.search, len(rest.path) - 1, -1)
    return rest, recording
