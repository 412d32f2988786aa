"""The rq queue. An rq job, called a task here, holds nothing but the id of one of our jobs."""

import secrets
from collections.abc import Iterable
from typing import Any

from redis import Redis
from redis.client import Pipeline
from rq import Queue, Retry
from rq.job import Job as Task
from rq.serializers import JSONSerializer

# One queue only: with two, rq loses a task whose worker dies just after taking it.
QUEUE_NAME = "satbound-2"
# A job whose solving process has died so often would only kill the next one too.
MAX_LOST_ATTEMPTS = 3
# A worker or a task that has been silent for this long counts as dead.
HEARTBEAT_SECONDS = 6


def task_queue(redis: Redis) -> Queue:
    return Queue(QUEUE_NAME, connection=redis, serializer=JSONSerializer)


def new_task_id(job_id: str) -> str:
    return f"{job_id}-{secrets.token_hex(4)}"


def enqueue(queue: Queue, task_id: str, transaction: Pipeline, *, at_front: bool = False) -> None:
    queue.enqueue_call(
        "worker.run.run_job",
        args=(job_of(task_id),),
        job_id=task_id,
        # rq's alarm cannot interrupt compiled code; the solver keeps its own deadline.
        timeout=-1,
        retry=Retry(max=MAX_LOST_ATTEMPTS, interval=0, enqueue_at_front=True),
        result_ttl=0,
        failure_ttl=60,
        at_front=at_front,
        pipeline=transaction,
    )


def job_of(task_id: str) -> str:
    return task_id.partition("-")[0]


def current_job(redis: Redis, task_id: str, first: str) -> str:
    """The id of the job that a task works on now. A batch's task moves on from its `first`."""
    current: Any = redis.hget(Task.key_for(task_id), "carries")
    return current.decode() if current else first


def collected_tasks(queue: Queue, task_ids: Iterable[str]) -> Pipeline:
    """The commands that would queue these tasks. Never executed: a script runs them, or not."""
    commands = queue.connection.pipeline()
    commands.multi()
    for task_id in task_ids:
        enqueue(queue, task_id, commands)
    return commands
