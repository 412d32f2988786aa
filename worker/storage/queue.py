"""The rq queue. An rq job, called a task here, names none of our jobs: it only wakes a worker.

A spare task finds nothing to take, and ends. The reaper replaces a lost one within a second.
"""

from contextlib import suppress

from redis import Redis, RedisError
from rq import Queue
from rq.serializers import JSONSerializer
from rq.worker_registration import WORKERS_BY_QUEUE_KEY

QUEUE_NAME = "satbound-3"
# rq keeps the record of a task whose process has died for so many seconds.
_FAILURE_SECONDS = 60


def task_queue(redis: Redis) -> Queue:
    return Queue(QUEUE_NAME, connection=redis, serializer=JSONSerializer)


def wake_workers(queue: Queue, wanted: int) -> None:
    """See that so many tasks wait, or one for each worker. The reaper makes up for a failure."""
    if not wanted:
        return
    with suppress(RedisError):
        with queue.connection.pipeline(transaction=False) as reads:
            reads.llen(queue.key)
            reads.scard(WORKERS_BY_QUEUE_KEY % queue.name)
            waiting, workers = reads.execute()
        missing = min(wanted, max(workers, 1)) - waiting
        # rq's alarm cannot interrupt compiled code; the solver keeps its own deadline.
        task = Queue.prepare_data(
            "worker.run.take_jobs", timeout=-1, result_ttl=0, failure_ttl=_FAILURE_SECONDS
        )
        if missing > 0:
            queue.enqueue_many([task] * missing)


def all_workers_are_busy(redis: Redis) -> bool:
    """An idle worker would have taken a waiting task at once."""
    return not task_queue(redis).is_empty()
