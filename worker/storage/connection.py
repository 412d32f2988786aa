"""Redis clients, and the one error that says the server is away."""

from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlencode

import redis
import redis.asyncio
import redis.asyncio.retry
from redis.backoff import ConstantBackoff, NoBackoff
from redis.retry import Retry

_TIMEOUTS = {"socket_connect_timeout": 2, "socket_timeout": 10}
# After a failover, a connection may lead to a server that now refuses to write. The address has
# the new one, so a client gives that connection up and tries once more.
_DEMOTED = (redis.ReadOnlyError,)
# A URL that is shared with another program may have these. They change the type or form of replies.
_IGNORED_OPTIONS = ("decode_responses", "encoding", "encoding_errors", "legacy_responses")


class StoreUnavailable(Exception):
    """Redis cannot be reached, or refuses to work."""


@contextmanager
def reporting_outage() -> Iterator[None]:
    try:
        yield
    except redis.RedisError as error:
        # A refused transaction quotes the command, formula included, before the cause.
        cause = str(error).rpartition("caused error: ")[2]
        raise StoreUnavailable(f"Redis is not available: {cause}") from error


def _with_raw_replies(url: str) -> str:
    """redis-py lets the URL's options override its arguments, so they must leave the URL."""
    address, _, query = url.partition("?")
    kept = [(name, value) for name, value in parse_qsl(query) if name not in _IGNORED_OPTIONS]
    return f"{address}?{urlencode(kept)}" if kept else address


def connect(url: str) -> redis.Redis:
    """A client that fails at once, for callers with someone waiting on them."""
    return redis.Redis.from_url(
        _with_raw_replies(url), retry=Retry(NoBackoff(), 1, _DEMOTED), **_TIMEOUTS
    )


def connect_patiently(url: str) -> redis.Redis:
    """A client that sits out 30 s of outage, so that a Redis restart costs no result."""
    # During a failover the server is there, but refuses to write.
    errors = (redis.ConnectionError, redis.TimeoutError, redis.ReadOnlyError)
    retry = Retry(ConstantBackoff(0.25), 120, errors)
    return redis.Redis.from_url(_with_raw_replies(url), retry=retry, **_TIMEOUTS)


def connect_briefly(url: str) -> redis.Redis:
    """A client that gives up quickly on a silent server, for calls that will come again."""
    retry = Retry(NoBackoff(), 1, _DEMOTED)
    return redis.Redis.from_url(
        _with_raw_replies(url), retry=retry, socket_connect_timeout=0.3, socket_timeout=0.3
    )


def connect_once(url: str) -> redis.Redis:
    """A client on one connection, which reports a restart that a pool would pass over."""
    return redis.Redis.from_url(_with_raw_replies(url), single_connection_client=True, **_TIMEOUTS)


def connect_async(url: str) -> redis.asyncio.Redis:
    # The default pool raises when it is used up; this one makes a burst of requests wait.
    pool = redis.asyncio.BlockingConnectionPool.from_url(
        _with_raw_replies(url),
        # After a restart each pooled connection is dead, and must not cost a request.
        retry=redis.asyncio.retry.Retry(NoBackoff(), 1, (redis.ConnectionError, *_DEMOTED)),
        **_TIMEOUTS,
    )
    return redis.asyncio.Redis.from_pool(pool)


def check_reachable(url: str) -> None:
    with reporting_outage(), connect(url) as client:
        client.ping()
