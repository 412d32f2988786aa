"""Seeded families of random formulas. Equal arguments give an equal formula."""

from collections.abc import Sequence
from random import Random

Clauses = list[list[int]]

# Clauses per variable at which about half of large random k-SAT formulas are satisfiable.
THRESHOLDS = {2: 1.0, 3: 4.26, 4: 9.93, 5: 21.12, 6: 43.37, 7: 87.79}


def uniform(variables: int, clauses: int, width: int, seed: int) -> Clauses:
    """Random k-SAT: each clause has `width` distinct variables with fair signs."""
    random = Random(seed)
    pool = range(1, variables + 1)
    return [
        [variable * random.choice((1, -1)) for variable in random.sample(pool, width)]
        for _ in range(clauses)
    ]


def regular(
    variables: int, degrees: Sequence[tuple[int, int]], widths: Sequence[int], seed: int
) -> Clauses:
    """Each variable occurs exactly (positive, negative) times, a pair drawn from `degrees`.

    Clause widths are drawn from `widths`, and no clause has a variable twice. Where the
    occurrences do not fit, widths give way and degrees never do: a few clauses come out short.
    """
    if min(widths) < 1:
        raise ValueError("widths must be at least 1")
    random = Random(seed)
    occurrences = []
    for variable in range(1, variables + 1):
        positive, negative = random.choice(degrees)
        occurrences += [variable] * positive + [-variable] * negative
    random.shuffle(occurrences)

    clauses: Clauses = []
    while occurrences:
        clause: list[int] = []
        for _ in range(random.choice(widths)):
            literal = _deal(occurrences, clause) or _trade(occurrences, clause, clauses)
            if literal is None:
                break
            clause.append(literal)
        clauses.append(clause)
    return clauses


def _fits(literal: int, clause: list[int]) -> bool:
    return literal not in clause and -literal not in clause


def _deal(occurrences: list[int], clause: list[int]) -> int | None:
    """Take the topmost occurrence that fits the clause."""
    for place in reversed(range(len(occurrences))):
        if _fits(occurrences[place], clause):
            return occurrences.pop(place)
    return None


def _trade(occurrences: list[int], clause: list[int], dealt: Clauses) -> int | None:
    """Give an occurrence that does not fit to an earlier clause, for one that does."""
    for other in dealt:
        if occurrences and _fits(occurrences[-1], other):
            for place, literal in enumerate(other):
                if _fits(literal, clause):
                    other[place] = occurrences.pop()
                    return literal
    return None


def monotone(variables: int, positive_width: int, negative_width: int, seed: int) -> Clauses:
    """A 3-occur formula: each variable is in two all-positive clauses and one all-negative."""
    positive = regular(variables, [(2, 0)], [positive_width], seed)
    return positive + regular(variables, [(0, 1)], [negative_width], seed + 1)


def to_dimacs(clauses: Sequence[Sequence[int]], comment: str = "", variables: int = 0) -> str:
    variables = variables or max((abs(x) for clause in clauses for x in clause), default=0)
    lines = [f"c {line}" for line in comment.splitlines()]
    lines.append(f"p cnf {variables} {len(clauses)}")
    lines += (" ".join(map(str, [*clause, 0])) for clause in clauses)
    return "\n".join(lines) + "\n"
