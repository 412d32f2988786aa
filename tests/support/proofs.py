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


def _conflicts(live, false, hints):
    """Each hint must make one more literal true, until one is false."""
    false = set(false)
    for clause in [live[hint] for hint in hints]:
        # A list, since checkers take a repeated literal for two.
        rest = [literal for literal in clause if literal not in false]
        if len(rest) != 1 or -rest[0] in false:
            return not rest
        false.add(-rest[0])
    return False


def _is_rat(live, clause, hints):
    """Every clause with the negated pivot must be named, in the order of the ids."""
    sections = []
    for hint in hints:
        if hint < 0:
            sections.append((-hint, []))
        else:
            sections[-1][1].append(hint)
    if [at for at, _ in sections] != [at for at, own in live.items() if -clause[0] in own]:
        return False
    resolvents = [({*clause, *live[at]} - {-clause[0]}, own) for at, own in sections]
    return all(
        any(-x in resolvent for x in resolvent) or _conflicts(live, resolvent, own)
        for resolvent, own in resolvents
    )


def lrat_refutes(clauses, text):
    """By the strictest of the rules of cake_lpr, lrat-check and Lean. Ids run on without a gap."""
    live, last_id = dict(enumerate(clauses, start=1)), len(clauses)
    for number, *words in map(str.split, text.splitlines()):
        if words[0] == "d":
            for deleted in words[1:-1]:
                del live[int(deleted)]
            continue
        numbers, last_id = list(map(int, words)), last_id + 1
        clause, hints = numbers[: numbers.index(0)], numbers[numbers.index(0) + 1 : -1]
        if int(number) != last_id or len({abs(x) for x in clause}) < len(clause):
            return False
        is_rup = min(hints, default=-1) > 0
        holds = _conflicts(live, clause, hints) if is_rup else _is_rat(live, clause, hints)
        if not holds or not clause:
            return holds
        live[last_id] = clause
    return False


def largest_variable(text, proof_format="drat"):
    """Of the clauses that a proof adds. In LRAT they stand between an id and the first 0."""
    lines = (words for words in map(str.split, text.splitlines()) if "d" not in words)
    clauses = (words[proof_format == "lrat" : words.index("0")] for words in lines)
    return max((abs(int(word)) for clause in clauses for word in clause), default=0)
