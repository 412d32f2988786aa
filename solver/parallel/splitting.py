"""Splitting what is left of a subproblem into pieces for other workers."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.search import grafting
from ..driver.subtrees import ALL_WORK, Subtree, is_between_nodes, walk_from
from ..portfolio import Portfolio
from ..tree.search import TreeSearch
from .cubes import Cube, conqueror_in
from .subproblems import Seed, Subproblem

# A piece may be so many times the mean. Nodes about halve, so most are a little below it.
_UNEVENNESS = 1.4


def has_work_to_give(subproblem: Subproblem, portfolio: Portfolio) -> bool:
    if isinstance(subproblem, Cube):
        return len(conqueror_in(portfolio).open) > 1
    return isinstance(subproblem, Subtree)


def pieces_of(
    subproblem: Subproblem, portfolio: Portfolio, most_pieces: int
) -> Sequence[Subproblem] | None:
    """All that is left of it, or None if it should stay whole for now."""
    if isinstance(subproblem, Seed):
        # The other subproblems cover the formula without it.
        return []
    if isinstance(subproblem, Cube):
        conqueror = conqueror_in(portfolio)
        return None if conqueror.is_splitting else list(conqueror.open)
    tree = portfolio.tree
    if not (tree and is_between_nodes(tree) and portfolio.is_worth_splitting):
        return None
    pieces = split(tree, most_pieces)
    # If splitting has met a model or refuted all the rest, the next slice takes that answer.
    return pieces if pieces and tree.answer != "SAT" else None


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
            tree.advance(ALL_WORK, 1)
            continue
        room = most_pieces - len(pieces)
        piece = _next_piece(tree, room) if room > 1 else walk_from(tree, 0)
        if piece is None:
            tree.advance(ALL_WORK, 1)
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
        return walk_from(tree, int(small[0]))
    if untried[0] <= largest:
        return walk_from(tree, len(frames))
    return None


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
