"""The released functions for rq tasks that name their job, and for the keys that went with them."""

import secrets
from collections.abc import Iterable
from typing import Any

from redis import Redis
from redis.client import Pipeline
from rq import Queue
from rq.job import Job as Task

from satbound.released.jobs import Claim, Solo
from worker.processes.reaper import Reaper
from worker.storage import keys, scripts
from worker.storage.lease import Lease
from worker.storage.queue import wake_workers
from worker.storage.submission import Policy, check_outcome


def new_task_id(job_id: str) -> str:
    return f"{job_id}-{secrets.token_hex(4)}"


def job_of(task_id: str) -> str:
    return task_id.partition("-")[0]


def rq_task(task_id: str) -> str:
    return Task.redis_job_namespace_prefix + task_id


def enqueue(queue: Queue, task_id: str, transaction: Pipeline, *, at_front: bool = False) -> None:
    how: dict[str, Any] = {"timeout": -1, "result_ttl": 0, "at_front": at_front}
    queue.enqueue_call(
        "worker.run.run_job", (job_of(task_id),), job_id=task_id, pipeline=transaction, **how
    )


def collected_tasks(queue: Queue, task_ids: Iterable[str]) -> Pipeline:
    commands = queue.connection.pipeline()
    commands.multi()
    for task_id in task_ids:
        enqueue(queue, task_id, commands)
    return commands


def carried_by(redis: Redis, task_id: str, first: str) -> str:
    return Lease.left_by(redis, task_id).job_id or first


def feed(queue: Queue, batch_id: str, just_taken: str = "") -> bool:
    is_there = scripts.BATCH_TEND(queue.connection, batch_id) != b"gone"
    wake_workers(queue, scripts.COUNT_WANTED(queue.connection, ""))
    return bool(is_there)


def claim_next(queue: Queue, batch_id: str, task_id: str, ended: str) -> Claim | None:
    front: Any = queue.connection.zrange(keys.QUEUED, 0, 0)
    if not (front and front[0].decode().startswith(f"{batch_id}_")):
        return None
    job = Solo(queue.connection, front[0].decode(), task_id).claim()
    return Claim(task_id, job) if job else None


def tend_batches(queue: Queue) -> None:
    Reaper(queue.connection).sweep()


def check_room(redis: Redis, what: str, size: int, policy: Policy) -> None:
    stored: Any = redis.hmget(keys.STORAGE, "total", "cache")
    total, cached = (int(amount or 0) for amount in stored)
    if total - cached + size > policy.max_storage:
        check_outcome("no room", what, size, policy)
