"""What an ended job has to download."""

from fastapi import APIRouter, HTTPException
from fastapi.responses import PlainTextResponse

from app.competition import competition_text
from app.problems import documented
from app.routes.common import JOB_ERRORS, UNKNOWN_JOB, OwnJob
from app.schemas import MAX_WAIT_SECONDS
from solver import Result
from worker.record import Job

router = APIRouter(
    tags=["results"],
    responses=JOB_ERRORS | UNKNOWN_JOB | documented({409: "The job has no such output."}),
)

_AS_DECLARED = {"X-Content-Type-Options": "nosniff"}


def _result_of(job: Job) -> Result:
    if job.result is None:
        wait = "" if job.ended else f"Wait for it with GET /jobs/{job.id}?wait={MAX_WAIT_SECONDS}."
        detail = f"The job is {job.status} and has no result. {job.error or wait}"
        raise HTTPException(409, detail.strip())
    return job.result


# Not async, so that formatting a long model happens off the event loop.
@router.get("/jobs/{id}/solution", response_class=PlainTextResponse)
def get_solution(job: OwnJob) -> PlainTextResponse:
    """The result as SAT Competition text."""
    text = competition_text(_result_of(job), job.name, job.warnings)
    return PlainTextResponse(text, headers=_AS_DECLARED)
