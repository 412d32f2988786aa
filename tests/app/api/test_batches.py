"""Batches over HTTP and through the client."""

import csv
import gzip

import pytest

from benchmarks.generators import pigeonhole, rigid_pigeonhole, to_dimacs
from satbound import ApiError, Client, solve
from satbound.contract.options import THE_FOUR
from tests.support.archives import tarred, zipped
from tests.support.formulas import NO_MODEL_DIMACS, ONE_MODEL_DIMACS
from tests.support.jobs import traces_of
from tests.support.service import eventually
from worker.storage import keys

YES, NO, BAD = ONE_MODEL_DIMACS.encode(), NO_MODEL_DIMACS.encode(), b"p cnf 1 1\n? 0\n"
ENDLESS = to_dimacs(rigid_pigeonhole(14)).encode()


@pytest.fixture
def client(service):
    with Client(service.url) as opened:
        yield opened


def post(http, files, **fields):
    return http.post("/batches", files=[("file", file) for file in files], data=fields)


def test_files_times_algorithms_times_modes_become_jobs_and_rows(http, client):
    archive = zipped({"set/holes.cnf": to_dimacs(pigeonhole(4)), "README": "x", "bad.cnf": BAD})
    files = [("yes.cnf.gz", gzip.compress(YES)), ("set.zip", archive)]
    reply = post(http, files, algorithms=["Clauses", "cdcl,auto"], modes="paper,fast", timeout="9")
    batch = client.wait_batch(reply.json()["id"])
    assert (reply.status_code, reply.headers["location"]) == (202, f"/batches/{batch.id}")
    assert (batch.status, batch.files, batch.total, batch.ended) == ("finished", 2, 10, 10)
    assert [(note.file, note.line) for note in batch.refused] == [("bad.cnf", 2)]

    runs = ["clauses/paper", "clauses/fast", "cdcl", "auto/paper", "auto/fast"]
    rows = client.rows(batch)
    answers = {"yes.cnf.gz": "SAT", "set/holes.cnf": "UNSAT"}
    assert [(row.file, row.answer, row.configuration) for row in rows] == [
        (*file, run) for file in answers.items() for run in runs
    ]
    alone, row = solve(pigeonhole(4), algorithm="clauses", mode="paper"), rows[5]
    assert (row.leaves, row.paper_share, row.clauses, row.timeout) == (alone.stats.leaves, 1, 45, 9)
    assert client.tree(row.job) == alone.tree
    assert client.job(rows[0].job).result.assignment == [1, 2, -3]
    assert client.job(row.job).batch == batch.id

    score = batch.summary[0]
    assert (score.answered, score.branchings) == (2, rows[0].branchings + row.branchings)
    assert score.par2 == pytest.approx((rows[0].seconds + row.seconds) / 2, abs=1e-6)
    assert client.rows(batch, after=0)[7:] == client.rows(batch, after=7)
    assert next(client.batches()) == batch
    assert not any(job.batch for job in client.jobs())
    assert "cdcl, seconds" in client.plot(batch, "scatter", y="cdcl")
    with pytest.raises(ApiError, match="must be among: clauses/paper"):
        client.plot(batch, "scatter", x="chain")


def test_names_stay_text_and_apart(http, client, tmp_path):
    names = ['=cmd|"a",\n.cnf', "same.cnf", "same.cnf"]
    files = [("x", YES), ("x", YES), ("x", NO)]
    batch = client.wait_batch(post(http, files, algorithms="cdcl", file_name=names).json()["id"])
    assert [row.file for row in client.rows(batch)] == [*names[:2], "same.cnf (2)"]
    assert batch.disagreements == []
    client.save_rows(batch, tmp_path / "rows.csv")
    with open(tmp_path / "rows.csv") as saved:
        assert next(csv.DictReader(saved))["file"] == './=cmd|"a",\\n.cnf'


def test_an_archive_as_the_body_and_a_files_own_assumptions(http, client):
    archive = tarred({"free.cnf": YES, "bound.cnf": YES + b"a 3 0\n"})
    batch = http.post("/batches?algorithms=length&wait=60", content=archive).json()
    assert [row.answer for row in client.rows(batch["id"])] == ["SAT", "UNSAT"]


@pytest.mark.parametrize(
    ("files", "fields", "status", "cause"),
    [
        ([("a.cnf", BAD)], {}, 422, "a.cnf: line 2"),
        ([("a.cnf", b"p cnf 99999999 1\n1 0\n")], {}, 413, "a.cnf: line 1"),
        ([("a.cnf", YES)], {"algorithms": "walk"}, 422, "algorithms: Input should be"),
        ([("a.cnf", YES)], {"algorithm": "chain"}, 422, "The options are: timeout"),
        ([("a.cnf", YES)], {"timeout": "1e9"}, 422, "at most"),
        ([("a.cnf", YES)], {"file_name": ["a", "b"]}, 422, "once for each"),
    ],
)
def test_refusals_name_their_cause(http, files, fields, status, cause):
    reply = post(http, files, **fields)
    assert (reply.status_code, cause in reply.json()["detail"]) == (status, True), reply.text


def test_an_idempotency_key_gives_the_first_batch(client):
    first = client.submit_batch([YES], idempotency_key="batch", algorithms=["cdcl"])
    assert client.submit_batch([YES], idempotency_key="batch", algorithms=["cdcl"]).id == first.id
    with pytest.raises(ApiError, match="another formula"):
        client.submit_batch([NO], idempotency_key="batch", algorithms=["cdcl"])


def test_cancel_keeps_the_rows_and_delete_leaves_nothing(service, client):
    batch = client.submit_batch([YES, *[ENDLESS] * 5], modes=["paper"])
    rows = list(client.follow(batch, watch=lambda now: now.ended >= 4))
    assert [(row.algorithm, row.answer) for row in rows[:4]] == [(name, "SAT") for name in THE_FOUR]
    assert {row.reason for row in rows[4:]} == {"cancelled"} and len(rows) <= 6
    batch = client.cancel_batch(batch)
    assert (batch.status, [score.runs for score in batch.summary]) == ("cancelled", [1] * 4)

    running = client.submit_batch([ENDLESS] * 5, modes=["paper"])
    for each in (batch, running):
        client.delete_batch(each)
        eventually(lambda each=each: not traces_of(service, each.id), "all its keys to go")
    with pytest.raises(ApiError, match="no batch"):
        client.batch(batch)


def test_keys_limits_and_storage(serve):
    limits = ["--max-queue", 1, "--max-bytes", 1000, "--max-batch-bytes", 3000]
    service = serve("--api-keys", "one,two", *limits, "--max-storage", 2_000_000, workers=0)
    mine, theirs = (Client(service.url, key) for key in ("one", "two"))
    batch = mine.submit_batch([YES] * 20)
    # One run waits, however many there are, and the queue still has room for a job.
    assert (service.redis.zcard(keys.QUEUED), mine.submit(YES).status) == (1, "queued")
    for use in (theirs.batch, theirs.rows, theirs.plot, theirs.cancel_batch, theirs.delete_batch):
        with pytest.raises(ApiError, match="no batch"):
            use(batch)
    with pytest.raises(ApiError, match="no job"):
        theirs.job(f"{batch.id}_0")
    assert list(theirs.batches()) == []

    with pytest.raises(ApiError, match="limit of 3,000 bytes for one batch"):
        mine.submit_batch([YES + b"c" * 900] * 4)
    with pytest.raises(ApiError, match="storage is full"):
        mine.submit_batch([b"1 0"] * 60)
    for _ in range(100):
        theirs.submit_batch([YES], algorithms=["cdcl"])
    with pytest.raises(ApiError, match="100 unfinished batches"):
        theirs.submit_batch([YES], algorithms=["cdcl"])
