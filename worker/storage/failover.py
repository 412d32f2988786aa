"""Leaving a Redis that a failover has demoted, or that has vanished in silence."""

import asyncio
from contextlib import suppress

import redis
import redis.asyncio

from worker.storage import keys

# Between two writes that change nothing, and only ask whether the server would take one.
_PROBE_SECONDS = 0.5
# A server that is silent for this long counts as gone.
_PATIENCE_SECONDS = 3


async def follow_the_primary(url: str, *, reads: redis.asyncio.Redis, writes: redis.Redis) -> None:
    """Run until cancelled. A connection that only reads would never notice, and read stale data."""
    probe = redis.asyncio.Redis.from_url(
        url, socket_timeout=_PATIENCE_SECONDS, socket_connect_timeout=_PATIENCE_SECONDS
    )
    was_writable = True
    async with probe:
        while True:
            is_writable = await _is_writable(probe)
            # Only now is the address sure to lead to the new primary.
            if is_writable and not was_writable:
                with suppress(redis.RedisError):
                    await reads.connection_pool.disconnect()
                writes.connection_pool.disconnect(inuse_connections=False)
            was_writable = is_writable
            await asyncio.sleep(_PROBE_SECONDS)


async def _is_writable(probe: redis.asyncio.Redis) -> bool:
    try:
        await probe.delete(keys.NOTHING)
    except redis.RedisError:
        with suppress(redis.RedisError):
            await probe.connection_pool.disconnect()
        return False
    return True
