"""Every Redis name that is satbound's own. rq's start with `rq:`."""

UNFINISHED = "satbound:unfinished"
REAPER_TURN = "satbound:reaper-turn"
ENDED_CHANNEL = "satbound:ended"


def record(job_id: str) -> str:
    return f"satbound:job:{job_id}"


def formula(job_id: str) -> str:
    return f"satbound:formula:{job_id}"


def assignment(job_id: str) -> str:
    return f"satbound:assignment:{job_id}"
