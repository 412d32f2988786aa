"""Proofs and clause cores from the command."""

import gzip

import numpy as np

from benchmarks.generators import pigeonhole, to_dimacs
from solver.proofs.text import as_binary
from tests.support.proofs import lrat_refutes
from tests.support.service import run_satbound
from tests.support.solving import FAULTS


def test_the_ending_sets_the_format_and_leans_flags_work(tmp_path, where):
    (formula := tmp_path / "f.cnf").write_text(to_dimacs(pigeonhole(4)))
    packed, plain, binary = (tmp_path / name for name in ("p.lrat.gz", "text", "binary"))
    assert "bytes of LRAT, by clauses" in run_satbound(formula, packed, *where).stdout
    text = gzip.decompress(packed.read_bytes())
    assert lrat_refutes(pigeonhole(4), text.decode())
    for path, is_binary in ((plain, "false"), (binary, "true")):
        lean = ["--lrat", f"--binary={is_binary}", "--quiet", "--unsat", "--shrink=0"]
        run = run_satbound(formula, path, *lean, *where)
        assert (run.returncode, run.stdout) == (20, "s UNSATISFIABLE\n")
    assert plain.read_bytes() == text
    assert binary.read_bytes() == as_binary(np.frombuffer(text, np.uint8)).tobytes()


def test_the_clause_core_is_shown_as_clauses(where):
    lines = run_satbound(FAULTS / "clause-core.cnf", "--clause-core", *where).stdout.splitlines()
    assert [line for line in lines if line.startswith("c clause")] == [
        "c clause core: 4 clauses, of which some may be spare",
        "c clause 2: 1 2 0",
        "c clause 4: -1 2 0",
        "c clause 5: 1 -2 0",
        "c clause 7: -1 -2 0",
    ]
