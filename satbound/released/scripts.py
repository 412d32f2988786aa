"""The released scripts that a lease has replaced. Each names its holder by `run` or by `task`."""

from itertools import chain
from typing import Any

from redis import Redis
from redis.client import Pipeline
from rq import Queue

from satbound.released import tasks
from satbound.released.jobs import Solo
from worker.parallel.counts import keep_few, read_sums
from worker.storage import keys
from worker.storage.lease import Commit, Lease
from worker.storage.queue import task_queue
from worker.storage.scripts import Argument, LuaScript


class Script(LuaScript):
    def __init__(self, *files: str, then: str | None = None) -> None:
        super().__init__(*files, *filter(None, [then]))


def commands_in(unexecuted: Pipeline) -> list[Argument]:
    return [part for command, _ in unexecuted.command_stack for part in (len(command), *command)]


def _run(client: Redis, job_id: str, named: dict[str, Any]) -> Solo:
    return Solo(client, job_id, named.get("run") or named.get("task"))


def _record(client: Redis, job_id: str) -> list[bytes]:
    stored: Any = client.hgetall(keys.record(job_id))
    return list(chain.from_iterable(stored.items()))


def claim(client: Redis, job_id: str, *others: Argument, **named: Any) -> list[bytes] | None:
    return _record(client, job_id) if _run(client, job_id, named).take() else None


def take(client: Redis, job_id: str, *others: Argument, **named: Any) -> Any:
    taken = _run(client, job_id, named).take()
    return [taken.subproblem.encode(), taken.still_open, taken.seconds] if taken else b"idle"


def check_in(client: Redis, job_id: str, *others: Argument, **named: Any) -> bytes | None:
    order = _run(client, job_id, named).lease.renew(client, progress=named.get("progress", ""))
    released = {"cancelled": b"cancelled", "lost": b"superseded", "preempted": b"yield"}
    return released.get(order)


def save_place(client: Redis, job_id: str, *others: Argument, **named: Any) -> bool:
    return _run(client, job_id, named).lease.commit(Commit(), checkpoint=named["place"])


def release(client: Redis, job_id: str, *others: Argument, **named: Any) -> None:
    _run(client, job_id, named).release()


def died(client: Redis, job_id: str, *others: Argument, **named: Any) -> None:
    """The next take ends a job that has died too often."""
    tokens: Any = client.zrange(keys.leases(job_id), 0, 0)
    for token in tokens:
        lease = Lease(client, job_id)
        lease.token = token.decode()
        lease.release("died", cause="the worker's log has the cause")


def end(client: Redis, job_id: str, *others: Argument, **named: Any) -> None:
    empty = dict.fromkeys(("assignment", "tree", "trace", "solutions", "started_at"), "")
    zero = dict.fromkeys(("nodes", "violations", "bounds_not_kept", "is_answer"), 0)
    given = {
        name: named[name] for name in (*empty, *zero, "status", "field", "value") if name in named
    }
    without_a_proof = {"row": named.get("outcome", ""), "proof_bytes": 0, "is_bare": 1}
    Lease(client, job_id).finish(**empty | zero | given | without_a_proof)


def sum_up(client: Redis, job_id: str, *others: Argument, **named: Any) -> list[bytes] | None:
    sums = read_sums(client, job_id)
    return [str(part).encode() for pair in sums.items() for part in pair] or None


def join_tree_parts(client: Redis, job_id: str, *others: Argument, **named: Any) -> None:
    keep_few(client, job_id)


def batch_feed(client: Redis, job_id: str, *others: Argument, **named: Any) -> bytes | None:
    return None if tasks.feed(task_queue(client), job_id) else b"gone"


def batch_next(client: Redis, job_id: str, *others: Argument, **named: Any) -> list[bytes] | None:
    queue: Queue = task_queue(client)
    claimed = tasks.claim_next(queue, job_id, named["run"], "")
    return _record(client, claimed.job.id) if claimed else None
