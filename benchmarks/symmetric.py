"""Small formulas with planted symmetries."""

from random import Random

from benchmarks.generators import Clauses, uniform


def closed(clauses: Clauses, variables: int, rng: Random, with_signs: bool) -> Clauses:
    """With all their images under one or two random permutations."""
    maps = []
    for _ in range(rng.choice((1, 1, 2))):
        moved = rng.sample(range(1, variables + 1), rng.randrange(2, variables + 1))
        images = rng.sample(moved, len(moved))
        signs = [rng.choice((1, -1)) if with_signs else 1 for _ in moved]
        pairs = [(x, sign * y) for x, y, sign in zip(moved, images, signs, strict=True)]
        maps.append(dict(pairs) | {-x: -y for x, y in pairs})
    found = [frozenset(clause) for clause in clauses]
    seen = set(found)
    for clause in found:
        for image in (frozenset(one.get(x, x) for x in clause) for one in maps):
            if image not in seen:
                seen.add(image)
                found.append(image)
    return [sorted(clause) for clause in found]


def symmetric_formula(seed: int, with_signs: bool) -> Clauses:
    rng = Random(seed)
    variables = rng.randrange(4, 13)
    widths = rng.choices((2, 3, 3, 4), k=rng.randrange(2, 2 * variables))
    clauses = [uniform(variables, 1, width, rng.randrange(1 << 30))[0] for width in widths]
    return closed(clauses, variables, rng, with_signs)
