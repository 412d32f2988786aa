"""Our proofs and our checker beside drat-trim, dsr-trim, lrat-check and cake_lpr, on the PATH.

`python -m benchmarks.proofs [FILE...]`. With files, it times the checking of their proofs instead.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from itertools import count, islice, product
from pathlib import Path
from random import Random

from benchmarks.generators import Clauses, pigeonhole, to_dimacs, uniform
from benchmarks.symmetric import symmetric_formula
from solver import Formula, Options, read_dimacs, solve, warm_up
from solver.engine import Request
from solver.portfolio.catalogue import prepared
from solver.proofs.checker import ProofCheck, WrongProof

PROVERS = ("clauses", "cdcl", "parity", "symmetry")


def xor_formula(seed: int) -> Clauses:
    rng = Random(seed)
    variables, clauses = rng.randrange(6, 25), []
    for _ in range(variables + 3):
        names, parity = rng.sample(range(1, variables + 1), rng.randrange(2, 5)), rng.randrange(2)
        signs = (
            each for each in product((1, -1), repeat=len(names)) if each.count(-1) % 2 == parity
        )
        clauses += [[sign * name for sign, name in zip(each, names, strict=True)] for each in signs]
    return clauses


def untidy(clauses: Clauses, seed: int) -> Clauses:
    """With repeated literals, tautologies, duplicate clauses and variables that never occur."""
    rng = Random(seed)
    spread = [[2 * literal for literal in clause] for clause in clauses]
    messy = [
        [*clause, *rng.choices(clause, k=2)] if rng.random() < 0.3 else clause for clause in spread
    ]
    messy += rng.choices(messy, k=4)
    messy += [[*clause, -clause[0]] for clause in rng.choices(messy, k=3) for _ in range(2)]
    return [rng.sample(clause, len(clause)) for clause in rng.sample(messy, len(messy))]


def proof_by(name: str, clauses: Clauses) -> str | None:
    """From this engine alone, or for `symmetry` with `cdcl`. None unless it refutes the formula."""
    request = Request(Formula.from_clauses(clauses), Options(proof=True))
    engine = prepared(name).for_request(request)
    if name == "symmetry":
        while not engine.has_ended:
            engine.advance(1 << 30, 0)
        if not (reduction := engine.take_reduction()):
            return None
        engine = prepared("cdcl").for_request(request)
        engine.accept(reduction)
    engine.advance(1 << 40, 1 << 40)
    while name == "clauses" and engine.answer == "UNKNOWN":
        engine.advance(1 << 40, 1 << 40)
    engine.release()
    steps = engine.prove()
    try:
        while engine.answer == "UNSAT":
            next(steps)
    except StopIteration as end:
        return b"".join(end.value.text_pieces()).decode()
    return None


def proofs_by(name: str) -> Iterator[tuple[Clauses, str]]:
    """Seeded formulas that suit this engine, without end, each with its proof.

    Two in three are untidy.
    """
    for seed in count():
        if name == "parity":
            clauses = xor_formula(seed)
        elif name == "symmetry":
            clauses = (
                symmetric_formula(seed, bool(seed % 2)) if seed % 9 else pigeonhole(3 + seed % 4)
            )
        else:
            clauses = uniform(20 + seed % 30, 5 * (20 + seed % 30), 3, seed)
        clauses = untidy(clauses, seed) if seed % 3 else clauses
        if len(clauses) <= 300 and (proof := proof_by(name, clauses)):
            yield clauses, proof


def checked(clauses: Clauses, proof: str, engine: str) -> ProofCheck | None:
    """As `verify` does it. None if the proof is wrong."""
    check = ProofCheck(Formula.from_clauses(clauses), 1 << 30, engine == "symmetry")
    try:
        list(check.slices([proof.encode()]))
    except WrongProof:
        return None
    return check


def every_line_holds(clauses: Clauses, proof: str, engine: str) -> bool:
    try:
        return ProofCheck(Formula.from_clauses(clauses), 0, engine == "symmetry").run(
            [proof.encode()]
        )
    except WrongProof:
        return False


def damaged(proof: str, rng: Random) -> str:
    """With one literal negated, or in a line with a witness perhaps two exchanged."""
    lines = [line.split() for line in proof.splitlines()]
    additions = [line for line in lines if line[0] not in ("d", "0")] or [["1", "0"]]
    line = rng.choice([line for line in additions if line.count(line[0]) > 1] or additions)
    one, other = rng.randrange(len(line) - 1), rng.randrange(len(line) - 1)
    if line.count(line[0]) == 1 or rng.random() < 0.5:
        line[one] = str(-int(line[one]))
    else:
        line[one], line[other] = line[other], line[one]
    return "".join(" ".join(line) + "\n" for line in lines)


def accepted_by(tool: str, clauses: Clauses, proof: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        (formula := Path(folder, "f.cnf")).write_text(to_dimacs(clauses))
        (written := Path(folder, "f.proof")).write_text(proof)
        # cake_lpr would set aside gigabytes at each start.
        environment = os.environ | {"CML_HEAP_SIZE": "100", "CML_STACK_SIZE": "100"}
        command = [tool, str(formula), str(written)]
        output = subprocess.run(command, capture_output=True, timeout=60, env=environment).stdout
    return any(line.startswith((b"s VERIFIED", b"c VERIFIED")) for line in output.splitlines())


def _agreement() -> None:
    tally, rng = Counter[str](), Random(0)
    for name in PROVERS:
        for clauses, proof in islice(proofs_by(name), 75):
            check = checked(clauses, proof, name)
            # dsr-trim reads freed memory if a clause has the hash of one of the tautologies.
            proper = [own for own in clauses if not any(-literal in own for literal in own)]
            verdicts = {
                "ours": bool(check),
                "dsr-trim, with the tautologies,": accepted_by("dsr-trim", clauses, proof),
                "dsr-trim": accepted_by("dsr-trim", proper, proof),
            }
            if check and name != "symmetry":
                lrat = b"".join(check.lrat_pieces()).decode()
                verdicts["drat-trim"] = accepted_by("drat-trim", clauses, proof)
                verdicts["lrat-check"] = accepted_by("lrat-check", clauses, lrat)
                verdicts["cake_lpr"] = accepted_by("cake_lpr", clauses, lrat)
            tally.update(f"{name}: {tool} accepts: {verdict}" for tool, verdict in verdicts.items())
            tool = "dsr-trim" if name == "symmetry" else "drat-trim"
            for broken in (damaged(proof, rng) for _ in range(2)):
                ours = every_line_holds(clauses, broken, name), bool(checked(clauses, broken, name))
                theirs = accepted_by(tool, proper, broken)
                tally[f"{name}, damaged: every line, used lines, {tool}: {*ours, theirs}"] += 1
    print(*(f"{times:4} {outcome}" for outcome, times in sorted(tally.items())), sep="\n")


def _times(paths: list[str]) -> None:
    print("| File | Our checker, s | drat-trim, s |\n|---|--:|--:|")
    for path in paths:
        result = solve(formula := read_dimacs(path), proof=True)
        if result.proof:
            clauses, proof = list(formula.clauses()), b"".join(result.proof.log.text_pieces())
            start = time.perf_counter()
            list(ProofCheck(formula).slices([proof]))
            middle = time.perf_counter()
            assert accepted_by("drat-trim", clauses, proof.decode())
            print(
                f"| {Path(path).name} | {middle - start:.2f} | {time.perf_counter() - middle:.2f} |"
            )


if __name__ == "__main__":
    warm_up()
    _times(sys.argv[1:]) if sys.argv[1:] else _agreement()
