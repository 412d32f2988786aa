"""The DSR lines for what symmetry reduction has added.

The witness of the cut (a or not x) is a symmetry that takes a to x, with a made true. A fixed
literal follows by propagation from the cuts to the other literals of its clause.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int32]

# Of an orbit, between two chances to stop.
_LITERALS_AT_ONCE = 1000


class Cuts(NamedTuple):
    """From one literal to others of its orbit, all numbered as in the graph."""

    literals: list[int]
    generators: list[Numbers]  # of a group in which they share an orbit
    names: Numbers  # per variable of the graph
    fixes_the_first: bool


def lines_of(cuts: Cuts) -> Iterator[bytes]:
    """The proof, in pieces that each take at most a pass over the variables. Some are empty."""
    leader, *others = cuts.literals
    named = np.stack([cuts.names, -cuts.names], axis=1).ravel()
    pivot, clauses = int(named[leader]), []
    came_by = yield from _schreier_tree(leader, cuts.generators)
    for other in others:
        # Compose the generators on the way from the leader to this literal into one symmetry.
        image, literal = np.arange(len(named)), other
        while literal != leader:
            generator, literal = came_by[literal]
            image = image[generator]
            yield b""
        # The witness lists each other variable that it moves, with its image.
        moved = 2 * np.flatnonzero(image[::2] != np.arange(0, len(named), 2))
        moved = moved[moved >> 1 != leader >> 1]
        pairs = np.stack([named[moved], named[image[moved]]], axis=1).ravel().tolist()
        clause = list(dict.fromkeys([pivot, -int(named[other])]))
        if len(clause) == 2:
            clauses.append(clause)
        # In DSR the pivot comes again before the assignment, and once more before the pairs.
        yield _line([*clause, pivot, *([pivot, *pairs] if pairs else ())])
    if cuts.fixes_the_first and clauses:
        yield _line([pivot]) + b"".join(b"d " + _line(clause) for clause in clauses)


def _schreier_tree(
    root: int, generators: list[Numbers]
) -> Generator[bytes, None, dict[int, tuple[Numbers, int]]]:
    """For each literal of the root's orbit: a generator, and the literal that it takes there."""
    came_by, reached = {}, [root]
    for count, literal in enumerate(reached, start=1):
        for generator in generators:
            if (image := int(generator[literal])) not in came_by and image != root:
                came_by[image] = generator, literal
                reached.append(image)
        if count % _LITERALS_AT_ONCE == 0:
            yield b""
    return came_by


def _line(numbers: list[int]) -> bytes:
    return f"{' '.join(map(str, numbers))} 0\n".encode()
