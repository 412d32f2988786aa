"""Formulas with known answers."""

from itertools import combinations

ONE_MODEL = [[1, -2], [2], [-3]]
ONE_MODEL_DIMACS = "p cnf 3 3\n1 -2 0\n2 0\n-3 0\n"
THE_MODEL = [1, 2, -3]
NO_MODEL_DIMACS = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"


def pigeonhole(holes: int) -> list[list[int]]:
    rows = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    return rows + [
        [-a, -b] for column in zip(*rows, strict=True) for a, b in combinations(column, 2)
    ]


def as_dimacs(clauses: list[list[int]]) -> str:
    variables = max(abs(literal) for clause in clauses for literal in clause)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


# Out of reach of tree search and of clause learning alike, so it ends only when stopped.
ENDLESS = pigeonhole(16)
