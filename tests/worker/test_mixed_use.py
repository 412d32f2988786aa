"""Two keys do all that users do, in a seeded order, on a small storage."""

import json
import time
from collections import Counter
from contextlib import suppress

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    Bundle,
    RuleBasedStateMachine,
    invariant,
    rule,
    run_state_machine_as_test,
)

from benchmarks.generators import pigeonhole
from satbound import ApiError, Client
from tests.support.formulas import ENDLESS, ONE_MODEL
from tests.support.service import eventually
from tests.support.storage import totals_and_recount
from worker.storage import keys

TIMEOUT, MOST_BYTES = 3, 600_000
# A slice that ends late on a busy machine.
SLACK_SECONDS = 2
REQUESTS = [
    (ENDLESS, {"algorithm": "cdcl"}),
    (ENDLESS, {"algorithm": "clauses"}),
    (ENDLESS, {"algorithm": "clauses", "parallel": 2}),
    (ENDLESS, {"algorithm": "cdcl", "parallel": 2}),
    (pigeonhole(20), {"proof": True, "parallel": 2}),
    (ONE_MODEL, {}),
    ([[*range(1, 30)]], {"solutions": "all"}),
    (pigeonhole(6), {"algorithm": "clauses", "proof": True, "trace": True}),
]
KEYS = st.sampled_from(["first", "second"])


def test_every_job_ends_in_time_and_the_totals_always_equal_a_recount(serve):
    limits = "--max-storage", MOST_BYTES, "--retention-seconds", 3
    service = serve("--api-keys", "first,second", *limits, workers=2).ready()
    clients = {key: Client(service.url, key) for key in ("first", "second")}

    def unless_gone_or_full(call, *arguments, **options):
        try:
            return call(*arguments, **options)
        except ApiError as error:
            assert error.status in (404, 429), error

    class Users(RuleBasedStateMachine):
        jobs, batches = Bundle("jobs"), Bundle("batches")

        @rule(target=jobs, key=KEYS, request=st.sampled_from(REQUESTS))
        def submit(self, key, request):
            job = unless_gone_or_full(
                clients[key].submit, request[0], timeout=TIMEOUT, **request[1]
            )
            return clients[key], job or "refused"

        @rule(target=batches, key=KEYS, tiny=st.sampled_from([1, 13]), long=st.booleans())
        def submit_batch(self, key, tiny, long):
            files, options = [ENDLESS] * long + [ONE_MODEL] * tiny, {"algorithms": ["cdcl"]}
            batch = unless_gone_or_full(
                clients[key].submit_batch, files, timeout=TIMEOUT, **options
            )
            return clients[key], batch or "refused"

        @rule(job=jobs, how=st.sampled_from([Client.cancel, Client.delete]))
        def stop_job(self, job, how):
            unless_gone_or_full(how, *job)

        @rule(batch=batches, how=st.sampled_from([Client.cancel_batch, Client.delete_batch]))
        def stop_batch(self, batch, how):
            unless_gone_or_full(how, *batch)

        @rule()
        def let_time_pass(self):
            time.sleep(0.4)

        @invariant()
        def totals_are_right(self):
            totals, recount = totals_and_recount(service.redis)
            assert totals == recount

    # It begins with an eviction, so that each order of the rest meets one.
    evicted = [
        clients["first"].submit(ENDLESS, algorithm="cdcl", timeout=8, parallel=workers)
        for workers in (1, 2)
    ]
    timeouts = {evicted[0].id: evicted[0].options.timeout}
    clients["second"].submit(ENDLESS, timeout=TIMEOUT)
    service.await_output("is preempted")
    steps = settings(
        max_examples=3,
        stateful_step_count=25,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Users, settings=steps)

    def all_has_expired():
        Users().totals_are_right()
        return not service.redis.exists(keys.STORAGE, keys.UNFINISHED, keys.UNFINISHED_BATCHES)

    eventually(all_has_expired, "every job to end and expire")
    assert service.redis.hget(keys.TOTALS, "failed") is None
    assert "were off by" not in service.output and "Traceback" not in service.output
    solved = Counter()
    for line in service.output.splitlines():
        with suppress(ValueError):
            if (entry := json.loads(line))["event"] == "An attempt is over.":
                solved[entry["job"]] += entry["seconds"]
    assert set(timeouts) < set(solved)
    assert all(
        seconds <= 2 * timeouts.get(name, TIMEOUT) + SLACK_SECONDS
        for name, seconds in solved.items()
    )
