"""The job protocol, as a worker calls it: take, renew, commit, release and finish.

docs/architecture.md explains it, and each operation is a file of its name in `lua/`.
"""

import json
import secrets
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import count
from typing import Any, Literal, Self, cast

from redis import Redis

from solver.driver.checkpoint import tree_version
from worker.storage import keys, scripts
from worker.storage.queue import all_workers_are_busy, task_queue, wake_workers

# What a renewal tells a search. "If free" means only where no work would be lost.
Order = Literal["go on", "split", "preempted", "preempted if free", "cancelled", "lost"]


@dataclass(frozen=True)
class Taken:
    """A subproblem, with the state of its job."""

    subproblem: str
    seconds: float  # in which any worker of a parallel job has searched
    workers: int
    still_open: int
    has_cubes: bool
    is_cancelled: bool
    reduction: str | None = None  # its SHA-1; None while the job has no use for seeds
    # Why the holder must end the job in place of searching.
    fault: Literal["deaths", "outages", "lost keys"] | None = None
    last_death: str | None = None


@dataclass(frozen=True)
class Commit:
    """What a commit changes. As it stands, it is a checkpoint's."""

    keeps: bool = True  # the holder goes on with its subproblem
    is_progress: bool = False  # the deaths so far no longer count against the subproblem
    remaining: Sequence[str] = ()  # the subproblems that are left of it
    replaces_all: bool = False  # those take the place of all others
    refutes_all: bool = False
    sums: Mapping[str, float] = field(default_factory=dict)  # to add to the job's
    most_workers: int = 1


class Lease:
    """One holder's lease, on one job after another. Without a token it can only finish a job."""

    def __init__(self, redis: Redis, job_id: str = "", holder: str | None = None) -> None:
        self.redis, self.job_id, self.token = redis, job_id, ""
        self.holder = holder or secrets.token_hex(16)
        # By the clock, so that the numbers go on rising if a holder's name is used again.
        self._sequence = count(time.time_ns() // 1000)

    @classmethod
    def left_by(cls, redis: Redis, holder: str) -> Self:
        """The latest lease of a holder that has died. It may have ended, or have no token."""
        token = (cast(bytes | None, redis.hget(keys.holder(holder), "token")) or b"").decode()
        lease = cls(redis, token.partition("/")[0])
        lease.token = token
        return lease

    def take(self, job_id: str = "") -> Taken | None:
        """Lease a subproblem of the next job, or of this one."""
        self.job_id, self.token = job_id, ""
        return self._take(prefers="", all_are_busy=0)

    def take_another(self, prefers: str) -> Taken | None:
        """The next subproblem of the same job. With None the lease is over."""
        return self._take(prefers=prefers, all_are_busy=int(all_workers_are_busy(self.redis)))

    def renew(
        self,
        redis: Redis,
        *,
        extend: bool = True,
        progress: str = "",
        stay: Literal["", "short", "long"] = "",
        pause: Literal["free", "costly"] = "costly",
        all_are_busy: bool = False,
    ) -> Order:
        """Any thread may call this, with a client that suits it."""
        order = scripts.RENEW(
            redis,
            self.job_id,
            holder=self.holder,
            token=self.token,
            extend=int(extend),
            progress=progress,
            stay=stay,
            pause=pause,
            all_are_busy=int(all_are_busy),
        )
        return cast(Order, order.decode())

    def commit(
        self,
        change: Commit,
        *,
        checkpoint: bytes = b"",
        smallest: bytes = b"",
        counts: bytes = b"",
        reduction: bytes = b"",
        redis: Redis | None = None,
    ) -> bool:
        """Whether all was stored. If the checkpoint does not fit, its `smallest` form is."""
        reply = self._run(
            scripts.COMMIT,
            redis,
            change=json.dumps(asdict(change)),
            checkpoint=checkpoint,
            smallest=smallest or checkpoint,
            counts=counts,
            reduction=reduction,
        )
        return bool(reply.get("fits"))

    def release(
        self,
        reason: Literal["stopped", "preempted", "died"],
        *,
        cause: str = "",
        loses_work: bool = False,
        redis: Redis | None = None,
    ) -> bool:
        """Whether that has left the job without a worker."""
        named = {"reason": reason, "cause": cause}
        reply = self._run(scripts.RELEASE_LEASE, redis, loses_work=int(loses_work), **named)
        return bool(reply.get("is_queued"))

    def finish(self, **outcome: scripts.Argument) -> dict[str, Any]:
        """The reply has a `refusal`, or `is_stale` if the job is not this holder's to end."""
        return self._run(scripts.FINISH, None, proof_upload=self.proof_upload, **outcome)

    @property
    def proof_upload(self) -> str:
        return keys.proof_upload(self.job_id, self.holder)

    def _take(self, **named: scripts.Argument) -> Taken | None:
        reply = self._run(scripts.TAKE, None, tree_version=tree_version(), **named)
        if "token" not in reply:
            return None
        self.job_id, self.token = reply.pop("job"), reply.pop("token")
        return Taken(**reply)

    def _run(
        self, script: scripts.LuaScript, redis: Redis | None, **named: scripts.Argument
    ) -> dict[str, Any]:
        redis = redis or self.redis
        request = {"holder": self.holder, "sequence": str(next(self._sequence))}
        reply: dict[str, Any] = json.loads(
            script(redis, self.job_id, token=self.token, **request, **named)
        )
        wake_workers(task_queue(redis), reply.pop("workers_wanted", 0))
        return reply
