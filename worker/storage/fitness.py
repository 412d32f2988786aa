"""Whether a Redis is set up to work with, and to keep what it is given."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from redis import Redis, ResponseError

from worker.storage import keys, scripts
from worker.storage.connection import StoreUnavailable, reporting_outage

# One command of each kind that we or rq use, on each prefix of keys.
_NEEDED = [
    *(
        command.format(key)
        for key in (keys.NOTHING, keys.RQ_QUEUE)
        for command in (
            *("SET {} 1", "GET {}", "HSET {} a 1", "HGETALL {}", "RPUSH {} 1", "LRANGE {} 0 1"),
            *("SADD {} 1", "ZADD {} 1 1", "ZRANGE {} 0 1", "EXPIRE {} 1", "DEL {}", "UNLINK {}"),
        )
    ),
    *("MULTI", "TIME", f"SUBSCRIBE {keys.CHANGED_CHANNEL}", "SUBSCRIBE rq:pubsub:worker"),
]
# Of `maxmemory`. The rest is for Redis's own overhead, and for rq.
_USABLE_PART = 0.7
_NEEDS = "satbound needs scripts, and the keys and channels that begin with satbound: or rq:"


def check_usable(redis: Redis) -> None:
    """Raises StoreUnavailable with the cause. A Redis that is only full or read-only passes."""
    with reporting_outage():
        try:
            is_cluster = bool(redis.execute_command("CLUSTER", "MYID"))
        except ResponseError:
            is_cluster = False
        if is_cluster:
            raise StoreUnavailable("Redis is in cluster mode, which satbound cannot work with.")
        try:
            refused = scripts.PROBE(redis, "", *_NEEDED)
        except ResponseError as error:
            raise StoreUnavailable(f"Redis refuses its user ({error}); {_NEEDS}.") from None
    if refused == b"too old":
        raise StoreUnavailable("Redis is older than version 7, which satbound needs.")
    if refused:
        raise StoreUnavailable(f"Redis refuses its user `{refused.decode()}`; {_NEEDS}.")


def check_writable(redis: Redis) -> None:
    """Raises StoreUnavailable on a replica. It changes nothing, so it waits for no disk."""
    with reporting_outage():
        redis.delete(keys.NOTHING)


def cause_of_loss(redis: Redis) -> str:
    """A sentence on why Redis may have lost a key that should be there."""
    # A managed Redis may refuse INFO.
    with suppress(ResponseError):
        info: Any = redis.info("memory")
        if info.get("maxmemory_policy") == "noeviction":
            return "It evicts no keys, so something deleted this one, or a restart lost it."
    return "Is it set to evict keys?"


def risks(info: Mapping[str, Any]) -> list[str]:
    """Warnings from the reply to INFO. A field that a managed Redis leaves out gives none."""
    found = []
    policy = info.get("maxmemory_policy", "noeviction")
    if policy != "noeviction":
        found.append(
            f"Redis may evict keys (maxmemory-policy {policy}), which loses jobs; "
            "set it to noeviction."
        )
    if not info.get("aof_enabled", True):
        found.append("Redis has no append-only file, so a restart loses jobs; set appendonly yes.")
    return found


def usable_bytes(info: Mapping[str, Any]) -> int | None:
    """What jobs may take of its `maxmemory`. If it filled up, no worker could even take a task."""
    return int(info.get("maxmemory", 0) * _USABLE_PART) or None
