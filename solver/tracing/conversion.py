"""Lemma 8.4 a variable at a time, as the paper has it. The kernel rewrites all at once."""

from collections import defaultdict
from collections.abc import Iterator

from satbound.contract.words import Words

from .formula import Change, Clause, Clauses, in_order


def one_variable_at_a_time(formula: Clauses, words: Words) -> Iterator[tuple[str, Change]]:
    """The steps that add up to the formula's latest change. Each keeps the measure."""
    changed = formula.take_numbered_change().values()
    old_variables = {abs(literal) for old, _ in changed for literal in old or ()}
    final = [new for _, new in changed if new is not None]
    # Each new z comes with (-z s), where s is the old literal or an earlier new variable.
    stands_for: dict[int, int] = {}
    for clause in final:
        if clause[-1] < 0 and -clause[-1] not in old_variables:
            stands_for[-clause[-1]] = stands_for.get(clause[0], clause[0])
    places: defaultdict[int, list[int]] = defaultdict(list)
    present: list[Clause] = []
    for at, clause in enumerate(final):
        present.append(in_order(stands_for.get(literal, literal) for literal in clause))
        for literal in clause:
            places[literal].append(at)
    for z, x in reversed(stands_for.items()):
        removed = [present[at] for at in places[z]]
        for at in places[z]:
            present[at] = in_order(z if literal == x else literal for literal in present[at])
        link = in_order((x, -z))
        text = (
            f"{words.literal(abs(x))} occurs more than three times, so the new "
            f"{words.literal(z)} stands for {words.literal(x)} in {words.clauses(removed)}, and "
            f"{words.clause(link)} ties the two together."
        )
        yield text, Change(removed, [*(present[at] for at in places[z]), link])
