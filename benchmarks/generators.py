"""Seeded formulas for benchmarks and tests."""

from collections.abc import Iterable, Sequence
from itertools import combinations, product

from satbound.generators import Clauses, monotone, regular, to_dimacs, uniform

__all__ = [
    "Clauses",
    "matching",
    "monotone",
    "parity_cycle",
    "pigeonhole",
    "regular",
    "ring",
    "to_dimacs",
    "triangles",
    "uniform",
    "xor",
]


def triangles(count: int, seed: int) -> Clauses:
    """A 3-occur formula: triangles of positive 2-clauses, tied together by negative 3-clauses."""
    corners = [range(first, first + 3) for first in range(1, 3 * count, 3)]
    sides = [list(side) for triangle in corners for side in combinations(triangle, 2)]
    return sides + regular(3 * count, [(0, 1)], [3], seed)


def parity_cycle(rungs: int) -> Clauses:
    """Contradictory parity constraints on a ring-shaped ladder: hard for trees, easy to learn."""
    clauses = []
    for side in range(2):
        for rung in range(rungs):
            rail = (1 + side) * rungs + 1
            edges = (rung + 1, rail + rung, rail + (rung + 1) % rungs)
            clauses += xor(edges, int(side == rung == 0))
    return clauses


def matching(vertices: int) -> Clauses:
    """A perfect matching of the complete graph: unsatisfiable if the vertices are odd."""
    edges = list(combinations(range(vertices), 2))
    at = [
        [name for name, edge in enumerate(edges, 1) if vertex in edge] for vertex in range(vertices)
    ]
    return at + [[-first, -second] for names in at for first, second in combinations(names, 2)]


def progressions(last: int, length: int) -> Clauses:
    """Each arithmetic progression of this length among the numbers from 1 to `last`."""
    return [
        list(range(start, start + length * step, step))
        for step in range(1, last // (length - 1) + 1)
        for start in range(1, last - (length - 1) * step + 1)
    ]


def van_der_waerden(last: int, true_length: int, false_length: int) -> Clauses:
    """No progression of the first length is all true, and none of the second is all false."""
    not_all_true = [[-number for number in one] for one in progressions(last, true_length)]
    return not_all_true + progressions(last, false_length)


def beside_pigeons(holes: int, clauses: Iterable[Iterable[int]]) -> Clauses:
    """The pigeons are the hard part, and have the first variables."""
    shift = holes * (holes + 1)
    shifted = [[x + shift if x > 0 else x - shift for x in clause] for clause in clauses]
    return pigeonhole(holes) + shifted


def xor(variables: Sequence[int], parity: int) -> Clauses:
    """The clauses which say that this many of the variables are true, modulo 2."""
    return [
        [sign * variable for sign, variable in zip(signs, variables, strict=True)]
        for signs in product((1, -1), repeat=len(variables))
        if signs.count(-1) % 2 != parity
    ]


def ring(variables: int) -> Clauses:
    """A cycle of implications, so that every probe reaches all of it, with 3-clauses hung on it."""
    clauses = [[-variable, variable % variables + 1] for variable in range(1, variables + 1)]
    hub = variables + 1
    for sign, first in ((1, hub), (-1, hub + 2)):
        clauses += [[sign, first, first + 1], [sign, -first, -first - 1]]
    for first in range(hub + 4, hub + 4 + 2 * (variables // 5), 2):
        clauses += [[first, first + 1], [-first, -first - 1], [first, 2, hub]]
    return clauses


def pigeonhole(holes: int) -> Clauses:
    """One pigeon more than holes, and no hole shared: unsatisfiable."""
    pigeons = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    return pigeons + [
        [-one[hole], -other[hole]]
        for hole in range(holes)
        for one, other in combinations(pigeons, 2)
    ]


def rigid_pigeonhole(holes: int) -> Clauses:
    """With a few wide random clauses, which make it no easier but leave it no symmetry."""
    return pigeonhole(holes) + uniform(holes * (holes + 1), 2 * holes, 12, 0)
