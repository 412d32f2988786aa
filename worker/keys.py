"""Every Redis name that is satbound's own. `scripts.py` builds the same ones; rq's start `rq:`."""

PREFIX = "satbound:"

QUEUED = PREFIX + "queued"
UNFINISHED = PREFIX + "unfinished"
EXPIRY = PREFIX + "expiry"
TOTALS = PREFIX + "totals"
REAPER_TURN = PREFIX + "reaper-turn"
CHANGED_CHANNEL = PREFIX + "changed"


def record(job_id: str) -> str:
    return f"{PREFIX}job:{job_id}"


def formula(job_id: str) -> str:
    return f"{PREFIX}formula:{job_id}"


def assignment(job_id: str) -> str:
    return f"{PREFIX}assignment:{job_id}"


def tally(job_id: str) -> str:
    return f"{PREFIX}tally:{job_id}"


def tree(job_id: str) -> str:
    return f"{PREFIX}tree:{job_id}"


def tree_parts(job_id: str) -> str:
    return f"{PREFIX}tree-parts:{job_id}"


def proof(job_id: str) -> str:
    return f"{PREFIX}proof:{job_id}"


def proof_upload(job_id: str, run: str) -> str:
    return f"{PREFIX}proof-{run}:{job_id}"


def index(owner: str, status: str | None) -> str:
    """An owner's jobs, or those with one status, scored by when they arrived."""
    return f"{PREFIX}index:{owner}:{status or 'all'}"


def idempotency(owner: str, digest: str) -> str:
    return f"{PREFIX}idempotency:{owner}:{digest}"
