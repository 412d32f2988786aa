"""What fef6fe5 added to the client and the command."""

import json

from benchmarks.generators import to_dimacs
from satbound import Batch, Client, Row
from tests.release.released import NO_MODEL, ONE_MODEL
from tests.support.service import run_satbound

COLUMNS = (
    "file,algorithm,answer,nodes,leaves,seconds,measure,size,base,log10_leaves,observed_base,"
    "violations,reason,mode,branchings,paper_share,log10_published,kept,audited,variables,clauses,"
    "length,max_width,max_degree,answered_by,timeout,max_nodes,error,job"
)


def test_a_batch_through_the_client(service, tmp_path):
    with Client(service.url) as client:
        files = {"sat": ONE_MODEL, "unsat": NO_MODEL}
        batch = client.submit_batch(files, algorithms=["chain", "cdcl"], modes=["fast", "paper"])
        rows = list(client.follow(batch))
        assert isinstance(client.wait_batch(batch), Batch) and isinstance(rows[0], Row)
        assert [(row.entrant, row.answer) for row in client.rows(batch)] == [
            (name, answer)
            for answer in ("SAT", "UNSAT")
            for name in ("chain/fast", "chain/paper", "cdcl")
        ]
        client.save_rows(batch, tmp_path / "rows.csv")
        assert (tmp_path / "rows.csv").read_text().startswith(COLUMNS)
        assert batch.id in [listed.id for listed in client.batches()]
        assert client.cancel_batch(batch).status == "finished"
        client.delete_batch(batch)


def test_the_flags_of_solve(tmp_path):
    (file := tmp_path / "f.cnf").write_text(to_dimacs([[-1, -2], [3, 4]]))
    done = run_satbound(file, "--assume", "3,1,2", "--verify", "--seed", 1, "-t", 100, "--json")
    assert (done.returncode, sorted(json.loads(done.stdout)["core"])) == (20, [1, 2])
    done = run_satbound(file, "--all", "--project", "3,4", "-q", "--output", tmp_path / "out")
    assert (done.returncode, done.stdout.count("\nv ")) == (10, 3)
    assert (tmp_path / "out").read_text().startswith("SAT\n")


def test_generate_feeds_compare(tmp_path):
    assert (
        run_satbound("generate", "random", "-n", 20, "--count", 2, "--output", tmp_path).returncode
        == 0
    )
    done = run_satbound("compare", tmp_path, "--algorithm", "sparse", "--jobs", 2, "--csv")
    assert (done.returncode, done.stdout.count("\n")) == (0, 3) and done.stdout.startswith(COLUMNS)
