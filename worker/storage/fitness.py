"""Whether a Redis is set up to work with, and to keep what it is given."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from redis import Redis, ResponseError

from worker.storage import keys, scripts
from worker.storage.connection import StoreUnavailable, reporting_outage

# Every command that we or rq send with a key, with enough arguments for Redis to find that.
_WITH_KEYS = (
    *("DEL {0}", "EXISTS {0}", "EXPIRE {0} 1", "PERSIST {0}", "RENAME {0} {0}", "TTL {0}"),
    *("UNLINK {0}", "WATCH {0}", "GET {0}", "SET {0} 1", "STRLEN {0}", "XADD {0} * a 1"),
    *("HDEL {0} a", "HEXISTS {0} a", "HGET {0} a", "HGETALL {0}", "HINCRBY {0} a 1", "HKEYS {0}"),
    *("HINCRBYFLOAT {0} a 1", "HLEN {0}", "HMGET {0} a", "HSET {0} a 1", "HSTRLEN {0} a"),
    *("HVALS {0}", "BLMOVE {0} {0} LEFT RIGHT 1", "LINDEX {0} 0", "HSETNX {0} a 1"),
    *("LLEN {0}", "LPOP {0}", "LPUSH {0} 1", "LRANGE {0} 0 1", "LREM {0} 0 1", "LTRIM {0} 0 1"),
    *("RPUSH {0} 1", "SADD {0} 1", "SCARD {0}", "SISMEMBER {0} 1", "SMEMBERS {0}"),
    *("SPOP {0}", "SRANDMEMBER {0}", "SREM {0} 1", "ZADD {0} 1 1", "ZCARD {0}"),
    *("ZRANGE {0} 0 1", "ZRANGEBYSCORE {0} 0 1", "ZRANK {0} 1", "ZREM {0} 1", "ZSCORE {0} 1"),
    *("ZREMRANGEBYSCORE {0} 0 1", "ZREVRANGE {0} 0 1", "ZREVRANGEBYSCORE {0} 1 0"),
    *("SUNION {0}", "ZCOUNT {0} 0 1"),
)
_NEEDED = [
    *(command.format(key) for key in (keys.NOTHING, keys.RQ_QUEUE) for command in _WITH_KEYS),
    *("MULTI", "EXEC", "UNWATCH", "PING", "TIME", "SCRIPT LOAD return", "SCRIPT EXISTS 1"),
    *(f"SUBSCRIBE {keys.CHANGED_CHANNEL}", "SUBSCRIBE rq:pubsub:worker"),
]
# Of `maxmemory`. The rest is for Redis's own overhead, and for rq.
_USABLE_PART = 0.7
# A setting, its risky value, its safe value, and what the risky one leaves unwritten.
_UNSYNCED = (
    ("appendfsync", "no", "always", "the jobs that Redis's system has not written to disk yet"),
    ("appendfsync", "everysec", "always", "the jobs that Redis took in about the last second"),
    ("no-appendfsync-on-rewrite", "yes", "no", "the jobs that Redis takes during a rewrite"),
)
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
    if info.get("connected_slaves"):
        found.append(
            "Redis has replicas, which get each write only after it is acknowledged, "
            "so a failover can lose the newest jobs and results."
        )
    return found


def risks_of(redis: Redis) -> list[str]:
    """All warnings about this Redis. A managed one may refuse INFO or CONFIG, which gives fewer."""
    info: Any = {}
    config: Any = {}
    with suppress(ResponseError):
        info = redis.info()
    with suppress(ResponseError):
        config = redis.config_get("append*", "no-appendfsync-on-rewrite")
    return risks(info) + _risks_of_syncing(config)


def _risks_of_syncing(config: Mapping[str, str]) -> list[str]:
    if config.get("appendonly") != "yes":
        return []
    return [
        f"A power cut can lose {loss} ({name} {config[name]}); set it to {safe}."
        for name, risky, safe, loss in _UNSYNCED
        if config.get(name) == risky
    ]


def usable_bytes(info: Mapping[str, Any]) -> int | None:
    """What jobs may take of its `maxmemory`. If it filled up, no worker could even take a task."""
    return int(info.get("maxmemory", 0) * _USABLE_PART) or None
