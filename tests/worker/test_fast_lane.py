"""A small job does not wait for a larger one's try."""

from solver import warm_up
from tests.support.formulas import ENDLESS, ONE_MODEL
from worker.jobs import fast_lane
from worker.jobs.host import JobLimits
from worker.storage import scripts


def test_a_smaller_job_cuts_a_try_short_and_the_larger_one_gets_another(store, monkeypatch):
    warm_up()
    monkeypatch.setattr(fast_lane, "_TRY_SECONDS", 60)

    def take():
        job_id, _, size = scripts.TAKE_UNTRIED(store.redis, "", waited=0, last_owner="")
        return job_id.decode(), size

    larger = store.submit(ENDLESS, algorithm="clauses")
    _, size = take()
    smaller = store.submit(ONE_MODEL)
    assert fast_lane._try(store.redis, larger, size, JobLimits(4096, 1))
    scripts.END_TRY(store.redis, larger, size=size)
    assert [take()[0], take()[0]] == [smaller, larger]
