"""What a release has stored is counted rightly while it is taken over, and can be deleted."""

import json

import pytest

from satbound import solve
from tests.release import released, snapshot
from tests.support.protocol import new_store
from tests.support.storage import totals_and_recount
from worker.jobs.ending import finish
from worker.jobs.loading import load_formula
from worker.storage import keys, scripts
from worker.storage.lease import Lease
from worker.storage.queue import QUEUE_NAME

RESULT = solve(released.NO_MODEL)


def assert_counted_rightly(redis):
    totals, recount = totals_and_recount(redis)
    assert totals == recount


@pytest.mark.parametrize("data", ["format-1-extended", "format-2", "format-2-extended"])
def test_the_totals_equal_a_recount_throughout(data):
    with new_store() as store:
        redis = store.redis
        snapshot.restore(redis, json.loads((released.FOLDER / data / "redis.json").read_text()))
        redis.delete(*redis.keys("rq:worker*"))
        store.sweep()
        assert Lease(redis).take() is None, "without a worker of ours, nothing is taken over"
        redis.hset("rq:worker:ours", "queues", QUEUE_NAME)
        redis.sadd(keys.WORKERS, "rq:worker:ours")
        store.sweep()
        assert not redis.exists("rq:queue:satbound", "rq:queue:satbound-2")
        lease, taken = Lease(redis), 0
        while lease.take():
            job, taken = store.job(lease.job_id), taken + 1
            assert load_formula(redis, job).measures() == job.formula
            finish(lease, RESULT.model_copy(deep=True))
            assert_counted_rightly(redis)
        assert taken and not redis.keys("satbound:unfinished*")

        for script, kind in ((scripts.DELETE, keys.record), (scripts.BATCH_DELETE, keys.batch)):
            for key in redis.keys(kind("*")):
                script(redis, key.decode().removeprefix(kind("")))
        left = {key.decode() for key in redis.keys("satbound:*") if b":holder:" not in key}
        assert left == {keys.TOTALS, keys.WATCH}
