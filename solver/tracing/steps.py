"""A branching in words: why this step, what its paper promises, and what the audit checked."""

from dataclasses import dataclass
from typing import Any

from satbound.contract.words import Words, counted, figure, listed, vector

from ..clauses.search import GOOD_TO_BAD
from ..core.search import ROUNDING
from ..length.weights import SIGMA
from ..sparse import step_10
from .story import Node

Vector = tuple[float, ...]
Promise = tuple[Vector | None, str]

_MOST_CHILDREN = 4


@dataclass(frozen=True)
class Child:
    decisions: list[int]
    drop: float
    share: float
    is_decided: bool


@dataclass(frozen=True)
class Branching:
    words: Words
    node: Node
    key: str
    meaning: str
    children: list[Child]
    base: float


# Section 6 of the paper, smaller drop first. A case with two vectors promises one of them.
_CLAUSES: dict[str, list[Vector]] = {
    "case-bad-1": [(3, 4)],
    "case-bad-2": [(3, 3)],
    "case-1": [(4, 4), (3, 5)],
    "case-2.2.2-pair34": [(4, 4)],
    "case-2.2.2-binary": [(3, 5)],
    "case-3.1": [(4, 4), (3, 5)],
    "case-3.2.1": [(3, 5)],
    "case-3.2.2-d3": [(3, 5)],
    "case-3.3.1": [(3, 5)],
    "case-3.4.1": [(3, 5)],
    "case-3.4.2": [(4, 4)],
    "case-4.1.1": [(3, 6)],
    "case-4.1.2-binary": [(4, 4)],
    "case-4.2": [(3, 5)],
}
# Every other case has this one, and a child that drops no further is good.
_WITH_GOOD_CHILDREN: Vector = (3, 4)

# Table 3 of the paper, before any shift.
_LENGTH: dict[str, Vector] = {
    "step-3": (7, 17),
    "step-4": (8.894, 14.687),
    "step-5": (7.211, 17.211),
    "step-6": (8.317, 17.211),
    "step-7": (9.158, 13.581),
    "step-8": (9.422, 13.317),
    "step-9": (9.422, 13.581),
    "step-10": (9.422, 15.528),
    "step-11": (9.422, 13.581),
    "step-12": (9.422, 13.317),
    "step-14": (7.789, 15.578),
    "step-15": (7.789, 15.578),
}
_SPARSE_WORST: Vector = (3, 11)


def branching_fields(branching: Branching, is_measured: bool) -> tuple[str, dict[str, Any]]:
    """The sentence, and the fields of an `Event` that only a branching has."""
    children = branching.children
    fields: dict[str, Any] = {"children": [child.decisions for child in children]}
    if not is_measured:
        promise = "The ball search has no vectors; the audit counts the nodes of each ball."
        return _sentence(branching), fields | {"vector": [], "shares": [], "promise": promise}
    promised, promise = _promise(branching)
    if promised and any(child.is_decided and child.drop < max(promised) for child in children):
        promise += " A child that is decided at once has no measure left, and may drop less."
    return _sentence(branching), fields | {
        "vector": [child.drop for child in children],
        "shares": [child.share for child in children],
        "promised": promised,
        "promise": promise,
        "check": _check(branching),
    }


def _sentence(b: Branching) -> str:
    """The step in general, and then here."""
    ways = [_way(b.words, child.decisions) for child in b.children]
    general = "Branch on the lookahead's best variable" if b.key == "lookahead" else b.meaning[:-1]
    if len(ways) > _MOST_CHILDREN or not all(ways):
        return f"{general}: here there are {counted(len(ways), 'choice')}."
    plan = f"try {', then '.join(ways)}"
    if len(ways) == 1:
        plan = f"only {ways[0]} needs trying, as measuring has shown"
    if b.key.startswith("ball"):
        return f"{general}: here {plan}."
    return f"{general}: here {_facts(b)}, so {plan}."


def _way(words: Words, decisions: list[int]) -> str:
    first, others = words.literals(decisions[:1]), words.literals(decisions[1:])
    return f"{first} with {others}" if others else first


def _facts(b: Branching) -> str:
    formula, words, x = b.node.formula, b.words, b.children[0].decisions[0]
    counts = formula.counts
    if b.key.startswith(("overlap", "forced")):
        return f"that is what is left of {words.clause(b.node.chains[-1].clauses[-1])}"
    is_commoner = b.key in ("case-2.2.1", "case-2.2.2-pair43", "case-3.1")
    signs = sorted((x, -x), key=lambda sign: (counts[sign] * (-1 if is_commoner else 1), -sign))
    pairs = [(x, clause) for x in signs for clause in formula.holding(x) if len(clause) == 2]
    x, pair = pairs[0] if pairs and "2-clause" in b.meaning else (signs[0], None)
    literal = words.literal(x) + (f", of {words.clause(pair)}," if pair else "")
    if b.node.algorithm == "clauses" and b.key != "lookahead":
        return f"{literal} is a ({counts[x]},{counts[-x]})-literal"
    own = f"{literal} is in {counted(counts[x], 'clause')}"
    return f"{own} and {words.literal(-x)} in {counts[-x] or 'none'}"


def _promise(b: Branching) -> Promise:
    algorithm = b.node.algorithm
    if b.key == "lookahead" and algorithm == "chain":
        return None, "Any branching will do, until the nodes of the late handover are used up."
    if b.key in ("lookahead", "unproved"):
        return None, "The paper promises no vector for this choice."
    if algorithm == "clauses":
        return _promise_of_clauses(b)
    if algorithm == "length":
        least, most = promised = _LENGTH[b.key]
        text = f"a vector of at least {least} in each child and {figure(least + most)} together"
        with_shift = ", counting any shift" * (b.key in ("step-11", "step-12"))
        return promised, f"The paper promises {text}{with_shift}."
    if algorithm == "chain":
        return None, "The paper promises no vector: its bound rests on the weight of the chains."
    if b.node.measure_name == "3W":
        return None, f"Our Step 10 needs a vector that fits the base {step_10.BASE} in W."
    text = (
        f"any vector that fits the base {b.base}; the worst in its paper is {vector(_SPARSE_WORST)}"
    )
    return _SPARSE_WORST, f"The paper promises {text}."


def _promise_of_clauses(b: Branching) -> Promise:
    smaller = min(child.drop for child in b.children)
    vectors = _CLAUSES.get(b.key, [_WITH_GOOD_CHILDREN])
    promised = next((option for option in vectors if option[0] <= smaller), vectors[-1])
    needs_good = b.key not in _CLAUSES or b.key == "case-bad-2"
    source = "Our own analysis" if b.key == "case-3.1" else "The paper"
    either = " or ".join(map(vector, vectors))
    text = f"{source} promises the vector {either} or better, in either order"
    return promised, text + ", and a child that drops no further is good" * needs_good + "."


def _check(b: Branching) -> str:
    shares = [child.share for child in b.children]
    total = sum(shares)
    verdict = f"{figure(total, 4)} {'≤' if total <= 1 + ROUNDING else '>'} 1"
    figures = " + ".join(figure(share, 4) for share in shares)
    if b.node.algorithm == "chain" and b.key == "lookahead":
        return "the nodes since the handover was due ≤ c_k^n"
    if b.node.algorithm == "chain":
        sums = [*[figures] * (len(shares) > 1), verdict]
        return f"{' = '.join(sums)}, for the children's shares of the potential"
    base = step_10.BASE ** (1 / step_10.PER_EXCESS) if b.node.measure_name == "3W" else b.base
    # After a very large drop the share has underflowed, and any factor with it.
    factors = [c.share * base**c.drop if c.share > 1e-250 else 1.0 for c in b.children]
    powers = [
        f"{figure(factor, 4)} \N{MULTIPLICATION SIGN} " * (abs(factor - 1) > 1e-6)
        + f"{figure(base, 4)}^-{figure(child.drop)}"
        for factor, child in zip(factors, b.children, strict=True)
    ]
    sums = [" + ".join(powers), *[figures] * (len(shares) > 1), verdict]
    return " = ".join(sums) + _why_factors(b, factors)


def _why_factors(b: Branching, factors: list[float]) -> str:
    if all(abs(factor - 1) <= 1e-6 for factor in factors):
        return ""
    if b.node.algorithm == "length":
        return f", with a factor for the shift of {figure(SIGMA)}"
    if b.key == "lookahead":
        return ", with a factor in case the children are bad"
    reasons = [f"{GOOD_TO_BAD} for a good child of a bad formula"] * (min(factors) < 1 - 1e-6)
    reasons += ["a factor for a bad child of a good formula"] * (max(factors) > 1 + 1e-6)
    return f", with {listed(reasons)}"
