"""A job's changes of status. Each is one Lua script, because rq may run a task twice at once."""

import secrets
from datetime import UTC, datetime
from typing import Any

from redis import Redis

from solver import Formula, Result
from worker import keys
from worker.arrays import pack_assignment, unpack_formula
from worker.record import Job, Status
from worker.tasks import MAX_LOST_RUNS

_UNLESS_ENDED = """
local record = KEYS[1]
local status, run = unpack(redis.call('HMGET', record, 'status', 'run'))
if status ~= 'queued' and status ~= 'running' then return false end
"""

# A job found running under another run's name has lost that run. The same name means that
# the client sent the script again after a dropped reply.
_CLAIM = (
    _UNLESS_ENDED
    + """
local this_run, now, max_lost = ARGV[1], ARGV[2], tonumber(ARGV[3])
if run ~= this_run then
    if status == 'running' and redis.call('HINCRBY', record, 'lost_runs', 1) >= max_lost then
        return 'exhausted'
    end
    redis.call('HSET', record, 'status', 'running', 'run', this_run, 'started_at', now)
    redis.call('HINCRBY', record, 'attempts', 1)
end
return redis.call('HGETALL', record)
"""
)

_RELEASE = (
    _UNLESS_ENDED
    + """
if run == ARGV[1] then
    redis.call('HSET', record, 'status', 'queued')
    redis.call('HDEL', record, 'run', 'started_at')
end
"""
)

_END = (
    _UNLESS_ENDED
    + """
local formula, assignment, unfinished = KEYS[2], KEYS[3], KEYS[4]
local id, channel, bits = ARGV[1], ARGV[2], ARGV[3]
redis.call('HSET', record, unpack(ARGV, 4))
if bits ~= '' then redis.call('SET', assignment, bits) end
redis.call('UNLINK', formula)
redis.call('SREM', unfinished, id)
redis.call('PUBLISH', channel, id)
"""
)


class Run:
    """One attempt at a job. The first run to finish or fail it wins; later ones change nothing."""

    def __init__(self, redis: Redis, job_id: str) -> None:
        self._redis = redis
        self._job_id = job_id
        self._name = secrets.token_hex(8)

    def claim(self) -> Job | None:
        """Mark the job as running. None means that it has ended and there is nothing to do."""
        reply = self._script(_CLAIM, self._name, _now(), MAX_LOST_RUNS)
        if reply == b"exhausted":
            self.fail(
                f"The process solving this job died {MAX_LOST_RUNS} times. "
                "It may have run out of memory; the worker's log has more."
            )
            return None
        return Job.from_hash(dict(zip(reply[::2], reply[1::2], strict=True))) if reply else None

    def load_formula(self, job: Job) -> Formula:
        stored: Any = self._redis.hgetall(keys.formula(job.id))
        if not stored:
            raise LookupError("the job's formula is no longer in Redis")
        return unpack_formula(stored, job.formula.variables)

    def release(self) -> None:
        """Hand the job back unharmed, so that this run does not count as lost."""
        self._script(_RELEASE, self._name)

    def finish(self, result: Result) -> None:
        bits = pack_assignment(result.assignment or [])
        self._end("finished", bits, "result", result.model_dump_json(exclude={"assignment"}))

    def fail(self, error: str) -> None:
        self._end("failed", b"", "error", error)

    def _end(self, status: Status, bits: bytes, field: str, value: str) -> None:
        changes = ("status", status, "finished_at", _now(), field, value)
        self._script(_END, self._job_id, keys.ENDED_CHANNEL, bits, *changes)

    def _script(self, source: str, *arguments: str | bytes | int) -> Any:
        job_id = self._job_id
        names = keys.record(job_id), keys.formula(job_id), keys.assignment(job_id), keys.UNFINISHED
        return self._redis.eval(source, len(names), *names, *arguments)


def _now() -> str:
    return datetime.now(UTC).isoformat()
