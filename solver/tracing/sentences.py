"""A reduction or a leaf in one sentence, which names the literals and clauses concerned."""

from collections.abc import Callable
from dataclasses import dataclass

from satbound.contract.words import Words, counted, figure, listed

from ..core.search import keys, notes
from .formula import Change
from .story import Node


@dataclass(frozen=True)
class Firing:
    """A rule just after it fired. `named` has the literals that the kernel noted with it."""

    words: Words
    node: Node
    rule: int
    key: str
    named: list[int]
    change: Change

    def literal(self, index: int, sign: int = 1) -> str:
        return self.words.literal(sign * self.named[index])

    def pair(self) -> str:
        return self.words.clause(sorted(self.named, key=abs))

    @property
    def assigned(self) -> str:
        return self.words.literals(self.change.assigned)

    @property
    def old(self) -> str:
        return self.words.clauses(self.change.removed)

    @property
    def new(self) -> str:
        return self.words.clauses(self.change.added)

    @property
    def replacing(self) -> str:
        if not self.change.added:
            return f"{self.old} {'goes' if len(self.change.removed) == 1 else 'go'}"
        return f"{self.old} {'becomes' if len(self.change.removed) == 1 else 'become'} {self.new}"

    @property
    def resolving(self) -> str:
        return self.replacing + ", since every resolvent is a tautology" * (not self.change.added)

    @property
    def making_true(self) -> str:
        return (
            f"make {'it' if len(self.change.assigned) < 2 else 'them'} true: {effect(self.change)}"
        )


def effect(change: Change) -> str:
    satisfied, shortened = len(change.deleted), change.shortened
    parts = [f"satisfies {counted(satisfied, 'clause')}"] * bool(satisfied)
    parts += [f"shortens {shortened if satisfied else counted(shortened, 'clause')}"] * bool(
        shortened
    )
    ending = ", leaving an empty clause" * (() in change.added)
    return f"that {listed(parts) or 'changes no clause'}{ending}"


def _subsumed(f: Firing) -> str:
    large = set(f.change.removed[0])
    small = next(clause for clause in f.node.formula.by_number.values() if large.issuperset(clause))
    if len(small) == len(large):
        return f"{f.old} is there twice, and so subsumed: delete one."
    return f"{f.old} is subsumed by {f.words.clause(small)}, so delete it."


def _repeated(f: Firing) -> str:
    if f.change.removed:
        return f"{f.old} repeats a literal, so keep one: {f.new}."
    return f"The step before built {f.words.clause(f.named)} with a literal twice, and kept one."


def _tautology(f: Firing) -> str:
    if f.change.removed:
        return f"{f.old} is a tautology, so delete it."
    return f"The step before also built the tautology {f.words.clause(f.named)}, and left it out."


def _kind(f: Firing) -> str:
    """Of the variable that was resolved away, by its rarer literal."""
    x = f.named[0]
    (own, x), (negated, _) = sorted(
        (sum(literal in clause for clause in f.change.removed), literal) for literal in (x, -x)
    )
    return f"{f.words.literal(x)} is a ({own},{negated})-literal"


def _step_1(f: Firing) -> str:
    if f.node.formula.is_refuted:
        return "The formula holds the empty clause."
    return "Propagation has met a conflict." if f.node.formula.by_number else "No clause is left."


def _new_variables(f: Firing) -> str:
    old = {abs(literal) for clause in f.change.removed for literal in clause}
    new = {abs(literal) for clause in f.change.added for literal in clause} - old
    return f.words.literals(sorted(new)) or "variable"


def _gone(f: Firing) -> str:
    counts = f.node.formula.counts
    touched = {abs(literal) for clause in f.change.removed for literal in clause}
    return f.words.literals(sorted(x for x in touched if not counts[x] + counts[-x]))


def _phi(f: Firing) -> str:
    weight = figure(sum(chain.weight for chain in f.node.chains), 2)
    return (
        f"The chains weigh {weight}, at least as much as there were variables when the branching "
        "began, so it is time for the ball search; `fast` mode puts that off."
    )


_Sentence = Callable[[Firing], str]

_CORE: dict[int, _Sentence] = {
    keys.UNIT: lambda f: f"{f.assigned} stands alone in a unit clause, so {f.making_true}.",
    keys.PURE: lambda f: f"{f.assigned} is pure, so {f.making_true}.",
    keys.SUBSUMED: _subsumed,
    keys.REPEATED: _repeated,
    keys.TAUTOLOGY: _tautology,
    keys.FAILED: lambda f: (
        f"Propagating {f.literal(0, -1)} ends in a conflict, so make {f.literal(0)} true: "
        f"{effect(f.change)}."
    ),
    keys.NECESSARY: lambda f: (
        f"Propagating {f.literal(1)} and propagating {f.literal(1, -1)} both lead to "
        f"{f.literal(0)}, so {f.making_true}."
    ),
    keys.AUTARKY: lambda f: (
        f"What propagating {f.literal(0)} makes true is an autarky, so make {f.literal(0)} true: "
        f"{effect(f.change)}."
    ),
}


def _resolved(f: Firing) -> str:
    return f"{_kind(f)}, so resolve it away: {f.resolving}."


def _shares_two(f: Firing) -> str:
    return f"The variables of {f.literal(0)} and {f.literal(1)} share two clauses"


def _one_for_two(f: Firing) -> str:
    return f"{_shares_two(f)}, so the new {_new_variables(f)} replaces both: {f.replacing}."


def _triangle(f: Firing) -> str:
    return (
        f"{f.literal(0, -1)} and {f.literal(1, -1)} share a clause, and their negations have a "
        f"common neighbour, so fewer variables will do: {f.replacing}."
    )


_BY_ALGORITHM: dict[str, dict[str, _Sentence]] = {
    "clauses": {
        "r3-1b": _resolved,
        "r3-22": _resolved,
        "r4": lambda f: (
            f"The (3+,2)-literals, here {f.assigned}, are an autarky, so {f.making_true}."
        ),
        "r5": lambda f: (
            f"The (4,3)-literals that share a clause with a (3,3+)-literal, here {f.assigned}, are "
            f"safe to set, since each clause that they shorten keeps a (4,3)-literal, so "
            f"{f.making_true}."
        ),
        "case-3.1-cut": lambda f: (
            f"If {f.literal(0)} is false, the 2-clause {f.pair()} needs {f.literal(1)}, "
            f"so {f.replacing}."
        ),
    },
    "length": {
        "r5": lambda f: (
            f"Resolving {f.literal(0)} away raises no variable's degree: {f.resolving}."
        ),
        "r6": lambda f: (
            f"If {f.literal(1)} is false, the 2-clause {f.pair()} needs {f.literal(0)}, "
            f"so {f.replacing}."
        ),
        "r7": lambda f: (
            f"The only clause with {f.literal(1, -1)} also has {f.literal(0)}, so where "
            f"{f.literal(0)} is true {f.literal(1)} may as well be, and {f.replacing}."
        ),
        "r8": lambda f: (
            f"The only clause with {f.literal(0, -1)} also has {f.literal(1, -1)}, so "
            f"{f.literal(0)} can always be made true for the 2-clause {f.old}: delete that."
        ),
        "r9-single": lambda f: (
            f"{f.literal(0)} occurs only in the 2-clause {f.pair()}, so write {f.literal(1, -1)} "
            f"for it: {f.replacing}."
        ),
        "r9-equiv": lambda f: (
            f"Two 2-clauses say that exactly one of {f.literal(0)} and {f.literal(1)} is true, so "
            f"write {f.literal(1, -1)} for {f.literal(0)}: {f.replacing}."
        ),
        "r10": lambda f: (
            f"Two clauses share several literals, and the new {_new_variables(f)} lets those be "
            f"written once: {f.replacing}."
        ),
        "step-13": lambda f: (
            "The variables of degree 5 share clauses only with each other, all of them 3-clauses, "
            "so `chain` solves that part first."
        ),
        "step-16": lambda f: (
            "Every variable has degree 3, so `sparse` takes over, with its own measure."
        ),
    },
    "chain": {
        "lemma16-autark": lambda f: (
            f"Propagating {f.literal(0)}, of the 2-clause {f.pair()}, leaves no new 2-clause and "
            f"so is an autarky: make {f.assigned} true."
        ),
        "lemma17": lambda f: (
            f"If {f.literal(1)} is false, the 2-clause {f.pair()} needs {f.literal(0)}, whose "
            f"propagation makes one more literal here false, so {f.replacing}."
        ),
        "two-sat": lambda f: (
            "Only 2-clauses are left, and those need no branching: a literal's propagation either "
            "conflicts or is an autarky."
        ),
        "phi": _phi,
        "nu": lambda f: (
            "So many of the widest clauses share no variable that it is time for the ball search, "
            "with each as a chain; `fast` mode puts that off."
        ),
    },
    "sparse": {
        "step-1": _step_1,
        "step-2": lambda f: (
            f"No clause is all-negative, so the majority literals satisfy all: {f.assigned}."
        ),
        "step-4b": lambda f: f"{f.literal(0)} has degree 2, so resolve it away: {f.resolving}.",
        "step-5a": _one_for_two,
        "step-5b": _one_for_two,
        "step-5c": lambda f: f"{_shares_two(f)}, so both can go: {f.replacing}.",
        "step-5d": lambda f: (
            f"{f.assigned} each satisfy the clause with the other's negation, so {f.making_true}."
        ),
        "step-5e": lambda f: (
            f"{f.assigned} share all three clauses and satisfy them, so {f.making_true}."
        ),
        "step-6a": _triangle,
        "step-6b": _triangle,
        "step-6c": _triangle,
        "step-6d": lambda f: (
            f"{_gone(f)} are a narrow set, so fewer variables replace them: {f.replacing}."
        ),
        "step-6d-small": lambda f: (
            f"Resolving a few variables away and tidying up removes {_gone(f)}, and lowers the "
            f"measure: {f.replacing}."
        ),
        "step-8": lambda f: (
            f"{f.assigned}, in no all-negative clause, are an autarky, so {f.making_true}."
        ),
        "step-10": lambda f: (
            f"Few clauses are long, so the {len(f.change.removed)} clauses become groups of "
            "options, with a 2-clause for each conflict."
        ),
        "step-10a": lambda f: (
            f"The group {f.pair()} has only two options, so resolve both away: {f.replacing}."
        ),
        "step-10b": lambda f: (
            f"The options {f.literal(0)} and {f.literal(1)} conflict only with each other, so "
            f"their groups merge: {f.replacing}."
        ),
        "step-10c": lambda f: (
            f"Using the option {f.assigned} shrinks no group that stays, so {f.making_true}."
        ),
        "step-10f": lambda f: (
            f"The options {f.assigned} lie on a ring of conflicts that stays in three groups, and "
            f"serve all three, so {f.making_true}."
        ),
        "step-10g": lambda f: (
            f"The conflicts form triangles, and each group gets one of its own by using "
            f"{f.assigned}."
        ),
    },
}


def reduction_text(firing: Firing) -> str:
    return (_CORE.get(firing.rule) or _BY_ALGORITHM[firing.node.algorithm][firing.key])(firing)


def uncounted_text(words: Words, reason: int, change: Change) -> tuple[str, str]:
    """The title and the sentence for a change that no counter has."""
    assigned = words.literals(change.assigned)
    if reason == notes.CLOSURE:
        chosen = f", which makes {assigned} true" * bool(assigned)
        text = f"Options that are forced, free or useless are settled{chosen}: {effect(change)}."
        return "Step 10, closure (not in the paper)", text
    if reason == notes.CENTRE:
        return "Algorithm 2: ball search", f"The centre satisfies every clause left: {assigned}."
    if change.assigned:
        return (
            "Step 13, continued",
            f"`chain` has satisfied its part by {assigned}; the rest goes on.",
        )
    return (
        "Step 13, continued",
        "`chain` has refuted its part, which is as good as an empty clause.",
    )


def leaf_text(node: Node, is_satisfied: bool, step: str, in_ball: bool) -> str:
    if is_satisfied:
        return "No clause is left, so this formula is satisfied."
    if step:
        return f"{step} would branch here, but each child is refuted as it is measured."
    if node.formula.is_refuted:
        return "The formula holds the empty clause, so nothing satisfies it."
    if in_ball:
        return (
            "The centre is no model and the radius is used up, so this part of the ball has none."
        )
    return "Propagating either value of one variable ends in a conflict, so nothing satisfies this."
