"""No shape of formula makes a search deaf to its timeout."""

import lzma
import subprocess
import sys
from random import Random

import pytest

from benchmarks.generators import uniform
from satbound.contract.engines import modes_of
from satbound.contract.options import ALGORITHMS
from solver import Formula, Options, parse_dimacs, read_dimacs
from solver.driver import Driver
from tests.support.solving import FAULTS


def shapes(seed):
    random = Random(seed)

    def signed(variables):
        return [variable * random.choice((1, -1)) for variable in variables]

    def some(count, variables):
        return signed(random.sample(range(1, variables + 1), count))

    hard, hubs = uniform(400, 1750, 3, seed), range(1, 25)
    yield "very wide", [some(2500, 3000) for _ in range(12)] + hard
    yield "all as wide as is weighed", [some(24, 60) for _ in range(3000)]
    yield "huge degree", [[*signed([1, 2]), *some(2, 9000)] for _ in range(12_000)] + hard
    heavy = [[-hub, spoke] for hub in hubs for spoke in random.sample(range(25, 400), 60)]
    yield "wide over hubs", [*heavy, [*hubs], *(some(24, 30) for _ in range(200)), *hard[:900]]
    yield "long chain", [[-x, x + 1] for x in range(400, 20_000)] + [[-20_000, 1, 2]] + hard
    yield "long ring of triples", [signed([x, x + 1, x + 2]) for x in range(1, 6000)] * 2
    yield "one clause many times", [[1, 2, 3]] * 8000 + [[-1, -2], [-2, -3], [-1, -3]] * 2000


FORMULAS = {name: Formula.from_clauses(clauses) for name, clauses in shapes(1)}


def ended(formula, **options):
    def backstop(_result):
        overran.append(True)

    overran = []
    result = Driver(formula, Options(**options)).run(backstop=backstop)
    assert not overran
    return result


@pytest.mark.parametrize(("algorithm", "mode"), [(a, m) for a in ALGORITHMS for m in modes_of(a)])
def test_each_shape_is_answered_or_stops_when_told(algorithm, mode):
    for name, formula in FORMULAS.items():
        result = ended(formula, algorithm=algorithm, mode=mode, timeout=0.15)
        assert result.answer != "UNKNOWN" or result.reason == "timeout", name


def test_a_score_that_would_overflow_still_ranks():
    packed = (FAULTS / "hang-auto.cnf.xz").read_bytes()
    assert ended(parse_dimacs(lzma.decompress(packed)), timeout=100).answer == "SAT"
    assert ended(read_dimacs(FAULTS / "hang-chain.cnf"), algorithm="chain").answer == "SAT"


def test_the_command_kills_a_search_that_will_not_stop():
    command = [sys.executable, "-m", "tests.support.deaf", "solve", "--timeout", "0.1"]
    done = subprocess.run(
        command, input="p cnf 13 1\n13 0", capture_output=True, text=True, timeout=250
    )
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "s UNKNOWN")
    assert "was killed" in done.stderr and "c stopped: timeout" in done.stdout
