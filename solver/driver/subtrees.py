"""Splitting a search tree into subtrees that any process can replay and search."""

import json
import math
from dataclasses import dataclass

import numpy as np

from ..core.search import RUNNING, control, grafting
from ..portfolio import Portfolio
from ..tree.recording import Recording
from ..tree.search import TreeSearch

# More work than any node can take.
_ALL_WORK = 1 << 50
# A piece may be so many times the mean. Nodes about halve, so most are a little below it.
_UNEVENNESS = 1.4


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

    def has_work_to_give(self, portfolio: Portfolio) -> bool:
        return True

    def split(self, portfolio: Portfolio, most_pieces: int) -> list["Subtree"] | None:
        """None if it should stay whole for now."""
        tree = portfolio.tree
        if not (tree and is_between_nodes(tree) and portfolio.is_worth_splitting):
            return None
        pieces = split(tree, most_pieces)
        # If splitting has met a model or refuted all the rest, the next slice takes that answer.
        return pieces if pieces and tree.answer != "SAT" else None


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
    """Is the search about to enter a node?

    A path cannot name a place inside a node or a sub-search.
    """
    search = tree.search
    if tree.is_inside_a_node:
        return False
    return search.status == RUNNING and not search.call.unfinished and search.frames.size > 0


def _untried_portions(tree: TreeSearch) -> list[float]:
    """The estimated part of the whole tree in each untried child, in the order of the search."""
    # As in the kernel's estimate for `explored`: the further a child drops, the smaller it is.
    weights = (1 / (1 + np.abs(tree.search.children.array()["drop"]))).tolist()
    fields = ["portion", "first_child", "child_count", "entered", "stop"]
    portions = []
    for portion, first, count, entered, stop in tree.search.frames.array()[fields][::-1].tolist():
        siblings = weights[first : first + count]
        portions += [portion * weight / sum(siblings) for weight in siblings[entered:stop]]
    return portions


def left_over_done(tree: TreeSearch | None) -> float:
    """What is left of a subtree, over what this search has explored of it. Infinite if unknown."""
    if not (tree and tree.explored and is_between_nodes(tree)):
        return math.inf
    return sum(_untried_portions(tree)) / tree.explored


def split(tree: TreeSearch, most_pieces: int) -> list[Subtree]:
    """All that is left, in pieces of like size. It enters the nodes above them as it goes.

    If it meets a model, the tree has its answer, and the pieces are of no use.
    """
    pieces: list[Subtree] = []
    while tree.answer == "UNKNOWN":
        if not is_between_nodes(tree):
            tree.advance(_ALL_WORK, 1)
            continue
        room = most_pieces - len(pieces)
        piece = _next_piece(tree, room) if room > 1 else _walk_from(tree, 0)
        if piece is None:
            tree.advance(_ALL_WORK, 1)
        elif _skip(tree, piece):
            pieces.append(piece)
        else:
            # The last piece is marked anyway, as the node where the search stopped.
            return [*pieces, piece]
    return pieces


def _next_piece(tree: TreeSearch, pieces: int) -> Subtree | None:
    """The subtree that the search would take next, unless it is too large for so many pieces."""
    frames, untried = tree.search.frames.array(), _untried_portions(tree)
    largest = _UNEVENNESS * sum(untried) / pieces
    if len(small := np.flatnonzero(frames["portion"] <= largest)):
        return _walk_from(tree, int(small[0]))
    if untried[0] <= largest:
        return _walk_from(tree, len(frames))
    return None


def _walk_from(tree: TreeSearch, floor: int) -> Subtree:
    """The next node, and what follows it from depth `floor` down."""
    frames = tree.search.frames.array()
    *entered, next_child = frames["entered"].tolist()
    # Where a node's later siblings belong to other workers, the walk must stay below it.
    shared = np.flatnonzero(frames["stop"] < frames["child_count"])
    floor = max(floor, int(shared.max(initial=-1)) + 1)
    return Subtree((*(count - 1 for count in entered), next_child), floor, tree.memory())


def _skip(tree: TreeSearch, piece: Subtree) -> bool:
    """Go on after the next piece, as if it were refuted. False if it is the last one."""
    frames = tree.search.frames.array()
    untried = frames["stop"] - frames["entered"]
    untried[-1] -= 1
    if not len(open_depths := np.flatnonzero(untried[: piece.floor])):
        return False
    grafting.mark_unfinished(tree.search, len(frames) - 1, 1)
    frames["entered"][-1] += 1
    tree.search.frames.size = int(open_depths[-1]) + 1
    return True


def rest_of(tree: TreeSearch) -> tuple[Subtree, Recording]:
    """What is left as one subtree, and the recording up to there. The search can go on."""
    rest = _walk_from(tree, 0)
    # Whoever replays the path takes this mark back; the search that goes on here does so now.
    grafting.mark_unfinished(tree.search, len(rest.path) - 1, 1)
    recording = tree.recorded_so_far()
    grafting.mark_unfinished(tree.search, len(rest.path) - 1, -1)
    return rest, recording
