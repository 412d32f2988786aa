"""All that is stored counts, and a full storage or a full Redis costs no answer."""

import operator

import pytest

from benchmarks.generators import pigeonhole, uniform
from satbound import ApiError, Client, read_dimacs
from tests.support.formulas import ENDLESS, EXAMPLES, ONE_MODEL
from tests.support.service import eventually
from tests.support.storage import totals_and_recount
from worker.storage import keys


def test_outputs_give_way_to_a_keys_share_and_the_totals_are_recounted(serve):
    service = serve("--api-keys", "first,second", "--max-storage", 200_000)
    first, second = Client(service.url, "first"), Client(service.url, "second")
    asked = [
        ("proof", uniform(250, 1125, 3, 2), {"proof": True, "algorithm": "clauses"}),
        ("trace", pigeonhole(7), {"trace": True, "algorithm": "clauses"}),
        ("solutions", [[*range(1, 41)]], {"solutions": "all"}),
    ]
    for output, clauses, options in asked:
        job = first.submit(clauses, **options)
        result = first.result(job)
        assert result.answer != "UNKNOWN" and "storage limit" in result.dropped[output]
        if output == "trace":
            with pytest.raises(ApiError, match="The trace was lost"):
                first.trace(job)
    assert 100 < len(result.solutions) < 10_000 and result.complete is False
    assert [job.result.solutions for job in first.jobs()] == [None] * 3
    totals, recount = totals_and_recount(service.redis)
    assert totals == recount and 120_000 < totals[b"total"] - totals[b"cache"] <= 150_000
    assert second.solve(ONE_MODEL).answer == "SAT"

    for damage in (("DEL",), ("HINCRBY", "total", 99), ("HSET", "nobody", 5)):
        service.redis.execute_command(damage[0], keys.STORAGE, *damage[1:])
    eventually(lambda: operator.eq(*totals_and_recount(service.redis)), "a recount")


def test_what_can_never_fit_is_too_large_and_not_worth_a_retry(serve):
    client = Client(serve("--max-storage", 50_000, workers=0).url)
    for submit, formula in ((client.submit_batch, [ONE_MODEL] * 20), (client.submit, [[10**6]])):
        with pytest.raises(ApiError, match="may ever use") as refusal:
            submit(formula)
        assert refusal.value.status == 413


def test_a_full_redis_still_lists_cancels_and_deletes(serve):
    service = serve(workers=0)
    client = Client(service.url)
    batch, job = client.submit_batch([ENDLESS] * 20), client.submit(ENDLESS)
    service.redis.config_set("maxmemory", service.redis.info()["used_memory"] // 2)
    assert [listed.id for listed in (*client.jobs(), *client.batches())] == [job.id, batch.id]
    assert client.cancel(job).status == "cancelled"
    client.delete_batch(batch)
    client.delete(job)
    assert service.redis.hgetall(keys.STORAGE) == {}


@pytest.mark.parametrize("megabytes", [48, 96])
def test_a_trace_that_outgrows_the_memory_is_cut_short(serve, megabytes):
    client = Client(serve("--job-memory-mb", megabytes).url)
    job = client.wait(client.submit(read_dimacs(EXAMPLES / "hard-unsat.cnf"), trace=True))
    assert (job.result.answer, job.attempts) == ("UNSAT", 1)
    assert "trace" in job.result.dropped or client.trace(job).truncated


def test_a_clause_core_without_a_tree_gives_way_too(serve):
    client = Client(serve("--max-storage", 25_000).url)
    chain = [[1], *([-x, x + 1] for x in range(1, 1500)), [-1500]]
    result = client.solve(chain, algorithm="cdcl", clause_core=True)
    assert (result.answer, result.clause_core) == ("UNSAT", None)
    assert "storage limit" in result.dropped["clause_core"]
