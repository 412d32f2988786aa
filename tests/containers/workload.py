"""Jobs, a parallel job and a batch, under way while something goes wrong."""

from contextlib import contextmanager

from benchmarks.generators import pigeonhole, uniform
from tests.support.service import PATIENCE_SECONDS, eventually

# Each takes `clauses` a few seconds. The first has no model, and the second has one.
NO_MODEL, LATE_MODEL = uniform(320, 1440, 3, 2), uniform(300, 1272, 3, 12)
BATCH = [pigeonhole(5), uniform(50, 150, 3, 0)] * 10


def ended_jobs(stack) -> dict[str, int]:
    """By status. Redis counts each time that a job is ended, so one that ends twice shows."""
    words = stack.redis("HGETALL", "satbound:totals").split()
    totals = dict(zip(words[::2], map(int, words[1::2]), strict=True))
    return {status: totals.get(status, 0) for status in ("finished", "failed", "cancelled")}


@contextmanager
def under_way(stack, cancelled=0):
    """The block starts once they run. After it, each must end just once, with the right answer."""
    client, before = stack.client, ended_jobs(stack)
    jobs = [
        (client.submit(NO_MODEL, algorithm="clauses", parallel=2), "UNSAT"),
        (client.submit(NO_MODEL, algorithm="clauses"), "UNSAT"),
        (client.submit(LATE_MODEL), "SAT"),
    ]
    batch = client.submit_batch(BATCH, algorithms=["clauses", "cdcl"])
    eventually(lambda: any(client.job(job).progress for job, _ in jobs), "a running job")
    yield

    for job, answer in jobs:
        result = client.wait(job, PATIENCE_SECONDS).result
        assert result.answer == answer
        if answer == "SAT":
            assert all(set(result.assignment).intersection(clause) for clause in LATE_MODEL)
    assert client.wait_batch(batch, PATIENCE_SECONDS).status == "finished"
    assert [row.answer for row in client.rows(batch)] == ["UNSAT", "UNSAT", "SAT", "SAT"] * 10
    ended = {status: count - before[status] for status, count in ended_jobs(stack).items()}
    assert ended == {"finished": len(jobs) + batch.total, "failed": 0, "cancelled": cancelled}
