"""What a solving process inherits from the worker that forked it."""

from contextvars import ContextVar
from ctypes import c_bool
from dataclasses import dataclass
from functools import cached_property

from redis import Redis

from worker.storage.connection import connect, connect_briefly


@dataclass(frozen=True)
class JobLimits:
    memory_mb: int
    proof_bytes: int


@dataclass(frozen=True)
class Host:
    redis_url: str
    limits: JobLimits
    stopping: c_bool  # in shared memory; true once the worker has been told to stop

    @cached_property
    def brief_redis(self) -> Redis:
        """For calls during a search, where waiting out an outage would hold up the timeout."""
        return connect_briefly(self.redis_url)

    @cached_property
    def renewing_redis(self) -> Redis:
        """For keeping a lease, which must work over a slow network too."""
        return connect(self.redis_url)


host: ContextVar[Host] = ContextVar("host")
