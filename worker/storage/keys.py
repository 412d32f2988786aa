"""The name of every Redis key that we use. `scripts.py` hands them on to Lua."""

from rq import Queue
from rq.job import Job as Task
from rq.worker_registration import WORKERS_BY_QUEUE_KEY

from worker.storage.queue import QUEUE_NAME

PREFIX = "satbound:"

# A worker fails any job whose format it does not know. So the lists from which workers take jobs
# are named after the format, and those of format 1 are out of use but for `upgrade.py`.
QUEUED = PREFIX + "queued-2"
UNFINISHED = PREFIX + "unfinished-2"
UNTRIED = PREFIX + "untried-2"
UNFINISHED_BATCHES = PREFIX + "unfinished-batches-2"
FORMAT_1_QUEUED = PREFIX + "queued"
FORMAT_1_UNFINISHED = PREFIX + "unfinished"
FORMAT_1_UNTRIED = PREFIX + "untried"
FORMAT_1_UNFINISHED_BATCHES = PREFIX + "unfinished-batches"
FORMAT_1_RQ_QUEUE = Queue.redis_queue_namespace_prefix + "satbound"
FORMAT_1_WORKERS = WORKERS_BY_QUEUE_KEY % "satbound"
WORKERS = WORKERS_BY_QUEUE_KEY % QUEUE_NAME
LATER_FORMAT = PREFIX + "later-format"
NOTHING = PREFIX + "nothing"
EXPIRY = PREFIX + "expiry"
STORAGE = PREFIX + "storage"
RECOUNT = PREFIX + "recount"
TOTALS = PREFIX + "totals"
BATCH_EXPIRY = PREFIX + "batch-expiry"
REAPER_LOCK = PREFIX + "reaper-turn"
CHANGED_CHANNEL = PREFIX + "changed"
RQ_QUEUE = Queue.redis_queue_namespace_prefix + QUEUE_NAME


def record(job_id: str) -> str:
    return f"{PREFIX}job:{job_id}"


def formula(job_id: str) -> str:
    return f"{PREFIX}formula:{job_id}"


def assignment(job_id: str) -> str:
    return f"{PREFIX}assignment:{job_id}"


def checkpoint(job_id: str) -> str:
    return f"{PREFIX}place:{job_id}"


def open_subtrees(job_id: str) -> str:
    return f"{PREFIX}open:{job_id}"


def taken(job_id: str) -> str:
    return f"{PREFIX}taken:{job_id}"


def tasks(job_id: str) -> str:
    return f"{PREFIX}lanes:{job_id}"


def tally(job_id: str) -> str:
    return f"{PREFIX}tally:{job_id}"


def tree(job_id: str) -> str:
    return f"{PREFIX}tree:{job_id}"


def tree_parts(job_id: str) -> str:
    return f"{PREFIX}tree-parts:{job_id}"


def trace(job_id: str) -> str:
    return f"{PREFIX}trace:{job_id}"


def proof(job_id: str) -> str:
    return f"{PREFIX}proof:{job_id}"


OF_A_JOB = (
    record,
    formula,
    assignment,
    checkpoint,
    open_subtrees,
    taken,
    tasks,
    tally,
    tree,
    tree_parts,
    trace,
    proof,
)


def batch(batch_id: str) -> str:
    return f"{PREFIX}batch:{batch_id}"


def batch_inputs(batch_id: str) -> str:
    return f"{PREFIX}batch-inputs:{batch_id}"


def batch_rows(batch_id: str) -> str:
    return f"{PREFIX}batch-rows:{batch_id}"


def batches(owner: str) -> str:
    """An owner's batches, scored by when they arrived."""
    return f"{PREFIX}batches:{owner}"


OF_BATCHES = (batch, batch_inputs, batch_rows, batches)


def formula_piece(file: int, number: int) -> str:
    """A field of `batch_inputs`."""
    return f"{file}:piece:{number}"


def run_id(batch_id: str, run: int) -> str:
    return f"{batch_id}_{run}"


def batch_and_run(job_id: str) -> tuple[str, int] | None:
    batch_id, _, run = job_id.partition("_")
    return (batch_id, int(run)) if run else None


def rq_task(task_id: str) -> str:
    return Task.redis_job_namespace_prefix + task_id


def proof_upload(job_id: str, run: str) -> str:
    return f"{PREFIX}proof-{run}:{job_id}"


def index(owner: str, status: str | None) -> str:
    """An owner's jobs, or those with one status, scored by when they arrived."""
    return f"{PREFIX}index:{owner}:{status or 'all'}"


def idempotency(owner: str, digest: str) -> str:
    return f"{PREFIX}idempotency:{owner}:{digest}"
