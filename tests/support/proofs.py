"""Checking proofs with dratify, which shares nothing with the solver."""

import dratify

from benchmarks.generators import to_dimacs


def text_of(result):
    text = b"".join(result.proof.log.text_pieces()).decode()
    assert len(text) == result.proof.size
    return text


def accepts(clauses, proof):
    verdict = dratify.check_proof(dratify.parse_dimacs(to_dimacs(clauses)), proof)
    return verdict.ok and verdict.reached_empty


def lrat_refutes(clauses, text):
    """A literal reading of LRAT: hints are units in order, and RAT names every other clause."""
    live = {number: set(clause) for number, clause in enumerate(clauses, start=1)}

    def conflicts(false, hints):
        for hint in hints:
            if not (rest := live[hint] - false):
                return True
            (unit,) = rest
            false = false | {-unit}
        return False

    for number, *words in map(str.split, text.splitlines()):
        if words[0] == "d":
            for deleted in words[1:-1]:
                del live[int(deleted)]
            continue
        numbers = list(map(int, words))
        clause, hints = numbers[: numbers.index(0)], numbers[numbers.index(0) + 1 : -1]
        if min(hints, default=-1) > 0:
            holds = conflicts(set(clause), hints)
        else:
            sections = {}
            for hint in hints:
                section = sections.setdefault(-hint, []) if hint < 0 else section  # noqa: F821
                section += [hint] * (hint > 0)
            others = {at: own - {-clause[0]} for at, own in live.items() if -clause[0] in own}
            holds = all(
                any(-x in rest for x in clause) or conflicts({*clause, *rest}, sections[at])
                for at, rest in others.items()
            )
        if not holds or not clause:
            return holds
        assert int(number) > max(live, default=0)
        live[int(number)] = set(clause)
    return False
