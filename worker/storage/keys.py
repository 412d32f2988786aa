"""The name of every Redis key that we use. `scripts.py` hands them on to Lua.

A key that ends in `-3` is for format 3 alone, so that no earlier worker or reaper touches it.
"""

from rq import Queue
from rq.worker_registration import WORKERS_BY_QUEUE_KEY

from worker.storage.queue import QUEUE_NAME

PREFIX = "satbound:"

# Jobs that have no worker, in the order of their tickets.
QUEUED = PREFIX + "queued-3"
# Running jobs that could use another worker, by how many they have.
EXPANDABLE = PREFIX + "expandable-3"
# Every job that has not ended, by when the reaper must look at it.
UNFINISHED = PREFIX + "unfinished-3"
# Waiting jobs that the fast lane has not tried, by their size.
UNTRIED = PREFIX + "untried-3"
UNFINISHED_BATCHES = PREFIX + "unfinished-batches-3"
EXPIRY = PREFIX + "expiry-3"
BATCH_EXPIRY = PREFIX + "batch-expiry-3"
STORAGE = PREFIX + "storage-3"
RECOUNT = PREFIX + "recount-3"
STORAGE_LIMIT = PREFIX + "storage-limit"
PINNED = PREFIX + "pinned-formulas"
CACHED = PREFIX + "cached-formulas"
# Batches whose pins are to be dropped, by when.
UNPIN_AT = PREFIX + "unpin-at"
# When a reaper last reached Redis, and when Redis last came back.
WATCH = PREFIX + "watch"
LATER_FORMAT = PREFIX + "later-format"
NOTHING = PREFIX + "nothing"
TOTALS = PREFIX + "totals"
CHANGED_CHANNEL = PREFIX + "changed"
WORKERS = WORKERS_BY_QUEUE_KEY % QUEUE_NAME
RQ_QUEUE = Queue.redis_queue_namespace_prefix + QUEUE_NAME

# The ledger of formats 1 and 2.
EARLIER_EXPIRY = PREFIX + "expiry"
EARLIER_BATCH_EXPIRY = PREFIX + "batch-expiry"
EARLIER_STORAGE = PREFIX + "storage"
EARLIER_RECOUNT = PREFIX + "recount"


def record(job_id: str) -> str:
    return f"{PREFIX}job:{job_id}"


def formula(job_id: str) -> str:
    """The formula of a job of an earlier format, or one that is being uploaded for this job."""
    return f"{PREFIX}formula:{job_id}"


def stored_formula(name: str) -> str:
    return f"{PREFIX}formula:{name}"


def use(name: str) -> str:
    """A stored formula's size, and its counts of pins and references."""
    return f"{PREFIX}formula-use:{name}"


def pins(job_or_batch: str) -> str:
    return f"{PREFIX}pins:{job_or_batch}"


def holder(name: str) -> str:
    """A lease holder's token, and the reply to its latest request."""
    return f"{PREFIX}holder:{name}"


def leases(job_id: str) -> str:
    return f"{PREFIX}leases:{job_id}"


def held(job_id: str) -> str:
    return f"{PREFIX}held:{job_id}"


def subproblems(job_id: str) -> str:
    return f"{PREFIX}subproblems:{job_id}"


def seeds(job_id: str) -> str:
    return f"{PREFIX}seeds:{job_id}"


def deaths(job_id: str) -> str:
    return f"{PREFIX}deaths:{job_id}"


def checkpoint(job_id: str) -> str:
    return f"{PREFIX}place:{job_id}"


def counts(job_id: str) -> str:
    return f"{PREFIX}counts:{job_id}"


def sums(job_id: str) -> str:
    return f"{PREFIX}sums:{job_id}"


def reduction(job_id: str) -> str:
    return f"{PREFIX}reduction:{job_id}"


def assignment(job_id: str) -> str:
    return f"{PREFIX}assignment:{job_id}"


def tree(job_id: str) -> str:
    return f"{PREFIX}tree:{job_id}"


def trace(job_id: str) -> str:
    return f"{PREFIX}trace:{job_id}"


def proof(job_id: str) -> str:
    return f"{PREFIX}proof:{job_id}"


def batch(batch_id: str) -> str:
    return f"{PREFIX}batch:{batch_id}"


def batch_inputs(batch_id: str) -> str:
    return f"{PREFIX}batch-inputs:{batch_id}"


def batch_rows(batch_id: str) -> str:
    return f"{PREFIX}batch-rows:{batch_id}"


def batches(owner: str) -> str:
    """An owner's batches, scored by when they arrived."""
    return f"{PREFIX}batches:{owner}"


# Lua has these too.
WITH_ONE_PART = (
    *(record, formula, stored_formula, use, pins, holder),
    *(leases, held, subproblems, seeds, deaths, checkpoint, counts, sums, reduction),
    *(assignment, tree, trace, proof, batch, batch_inputs, batch_rows, batches),
)


def formula_piece(file: int, number: int) -> str:
    """A field of `batch_inputs`, in which an earlier format kept the formulas themselves."""
    return f"{file}:piece:{number}"


def run_id(batch_id: str, run: int) -> str:
    return f"{batch_id}_{run}"


def batch_and_run(job_id: str) -> tuple[str, int] | None:
    batch_id, _, run = job_id.partition("_")
    return (batch_id, int(run)) if run else None


def proof_upload(job_id: str, run: str) -> str:
    return f"{PREFIX}proof-{run}:{job_id}"


def index(owner: str, status: str | None) -> str:
    """An owner's jobs, or those with one status, scored by when they arrived."""
    return f"{PREFIX}index:{owner}:{status or 'all'}"


def idempotency(owner: str, digest: str) -> str:
    return f"{PREFIX}idempotency:{owner}:{digest}"
