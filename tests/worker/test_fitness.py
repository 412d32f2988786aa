"""What is checked of someone else's Redis, and which URLs lead to it."""

import re
from pathlib import Path

import pytest
from redis import Redis

from satbound import Client
from tests.support.formulas import ENDLESS, EXAMPLES, ONE_MODEL, THE_MODEL
from tests.support.service import eventually
from worker.storage import scripts
from worker.storage.connection import StoreUnavailable, connect
from worker.storage.fitness import check_usable, risks, risks_of

# A refusal of these is tolerated, or they need no permission.
OPTIONAL = {"info", "config", "client", "cluster", "hello"}


@pytest.fixture
def redis(external_redis):
    with Redis.from_url(external_redis) as client:
        yield client


def allow(redis, *rules):
    redis.execute_command("ACL", "SETUSER", "default", *rules)


def test_every_command_that_is_used_is_checked(external_redis, redis, serve):
    service = serve("--redis-url", external_redis).ready()
    with Client(service.url) as client:
        client.solve(EXAMPLES / "small-unsat.cnf", proof=True, parallel=2)
        client.wait_batch(client.submit_batch(EXAMPLES / "small-sat.cnf", algorithms=["cdcl"]))
        endless = client.submit(ENDLESS)
        service.await_running(endless.id)
        service.worker().kill()
        service.await_running(endless.id, attempt=2)
        client.cancel(endless)
        for job in client.jobs():
            client.delete(job)
    service.stop()
    used = {name.removeprefix("cmdstat_") for name in redis.info("commandstats")}
    for script in Path(scripts.__file__).with_name("lua").rglob("*.lua"):
        used.update(map(str.lower, re.findall(r"call\(\s*'(\w+)'", script.read_text())))
    assert "blmove" in used

    def is_checked(command):
        allow(redis, "+@all", f"-{command}")
        try:
            check_usable(redis)
        except StoreUnavailable as error:
            return "Redis refuses its user" in str(error)
        return False

    needed = sorted(command for command in used if command.partition("|")[0] not in OPTIONAL)
    assert [command for command in needed if not is_checked(command)] == []


def test_the_manuals_user_passes(redis):
    manual = (Path(__file__).parents[2] / "docs/operations.md").read_text()
    allow(redis, "resetkeys", "resetchannels", *re.search(">PASSWORD ([^`]*)", manual)[1].split())
    check_usable(redis)


@pytest.mark.parametrize(
    ("setting", "value"),
    [("appendfsync", "no"), ("appendfsync", "everysec"), ("no-appendfsync-on-rewrite", "yes")],
)
def test_writes_that_are_not_synced_are_warned_of_if_config_is_allowed(redis, setting, value):
    redis.config_set("appendonly", "yes", "appendfsync", "always")
    # Redis refuses to stop while it writes its first append-only file.
    eventually(lambda: not redis.info()["aof_rewrite_in_progress"], "the first file")
    assert risks_of(redis) == []
    redis.config_set(setting, value)
    (warning,) = risks_of(redis)
    assert f"({setting} {value})" in warning
    allow(redis, "-info")
    assert risks_of(redis) == [warning]
    allow(redis, "-config")
    assert risks_of(redis) == []


def test_without_an_append_only_file_there_is_one_warning(redis):
    (warning,) = risks_of(redis)
    assert "no append-only file" in warning
    allow(redis, "-config")
    assert risks_of(redis) == risks(redis.info()) == [warning]


def test_a_replica_is_warned_of(redis):
    # Any client that sends SYNC is a replica, as `redis-cli --replica` is.
    replica = redis.connection_pool.get_connection()
    replica.send_command("SYNC")
    eventually(lambda: any("failover" in warning for warning in risks_of(redis)), "the warning")


@pytest.mark.parametrize(
    "options",
    [
        "decode_responses=true",
        "decode_responses=false&encoding=utf-16&legacy_responses=false&protocol=3",
    ],
)
def test_options_of_the_url_do_not_change_the_replies(external_redis, serve, options):
    url = f"{external_redis}?{options}&db=3"
    service = serve("--redis-url", url).ready()
    job_id = service.submit(ONE_MODEL)
    assert service.await_end(job_id)["result"]["assignment"] == THE_MODEL
    assert [job["id"] for job in service.http.get("/jobs").json()["jobs"]] == [job_id]
    with connect(url) as client:
        assert list(client.info("keyspace")) == ["db3"]
