"""A trace from a worker."""

import pytest

from benchmarks.generators import pigeonhole, uniform
from satbound import ApiError, Client, solve
from tests.support.jobs import traces_of
from worker.storage import keys


def test_it_is_the_librarys_trace_and_goes_with_the_job(service):
    client, options = Client(service.url), {"algorithm": "sparse", "mode": "paper", "trace": True}
    job = client.wait(client.submit(pigeonhole(3), **options))
    assert client.trace(job) == solve(pigeonhole(3), **options).trace
    client.delete(job)
    assert traces_of(service, job.id) == []


def test_where_there_is_none_the_reply_says_why(service):
    client = Client(service.url)
    with pytest.raises(ApiError, match="No trace was asked for"):
        client.trace(client.wait(client.submit([[1]])))
    with pytest.raises(ApiError, match="up to 10,000 literals") as refusal:
        client.submit(uniform(100, 3334, 3, 0), trace=True)
    assert refusal.value.status == 413
    with pytest.raises(ApiError, match="works with"):
        client.submit([[1]], trace=True, parallel=2)
    job = client.wait(client.submit([[1]], trace=True))
    service.redis.delete(keys.trace(job.id))
    with pytest.raises(ApiError, match="lost this job's trace"):
        client.trace(job)
