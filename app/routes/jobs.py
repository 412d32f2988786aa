"""Submitting a formula and reading what became of it."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import PlainTextResponse

from app.competition import competition_text
from app.dependencies import ServerSettings, Store
from app.problems import documented
from app.schemas import MAX_WAIT_SECONDS, WAIT_HELP, solve_request_description
from app.submission import read_submission
from worker.connection import StoreUnavailable
from worker.record import Job

router = APIRouter(
    tags=["jobs"],
    responses=documented({422: "The request is not valid.", 503: "Redis is away."}),
)

_UNKNOWN_JOB = {404: "There is no such job."}

Wait = Annotated[float, Query(ge=0, le=MAX_WAIT_SECONDS, description=WAIT_HELP)]


@router.post(
    "/solve",
    response_description="The job ended within `wait`.",
    responses={
        202: {"model": Job, "description": "The job is stored and has not ended yet."},
        **documented({413: "The formula is past a size limit."}),
    },
    openapi_extra=solve_request_description(),
)
async def solve(
    request: Request, response: Response, store: Store, settings: ServerSettings
) -> Job:
    """Submit a formula: as the body, as the form field `file`, or as JSON."""
    formula, options = await read_submission(request, settings)
    job = await store.submit(formula, options.for_solver(), options.name)
    # A waiting request should not pin a large formula in memory.
    del formula
    if options.wait:
        # The job is accepted, so the client must learn its id even if Redis goes away now.
        with suppress(StoreUnavailable):
            job = await store.get(job.id, options.wait)
    response.status_code = 200 if job.ended else 202
    response.headers["Location"] = f"/jobs/{job.id}"
    return job


@router.get("/jobs/{id}", responses=documented(_UNKNOWN_JOB))
async def get_job(id: str, store: Store, wait: Wait = 0) -> Job:
    """The job, with its result once it has one."""
    return await store.get(id, wait)


@router.get(
    "/jobs/{id}/solution",
    response_class=PlainTextResponse,
    responses=documented(_UNKNOWN_JOB | {409: "The job has no result."}),
)
async def get_solution(id: str, store: Store) -> PlainTextResponse:
    """The result as SAT Competition text."""
    job = await store.get(id)
    if job.result is None:
        advice = job.error or f"Wait for it with GET /jobs/{job.id}?wait={MAX_WAIT_SECONDS}."
        raise HTTPException(409, f"The job is {job.status} and has no result. {advice}")
    return PlainTextResponse(
        competition_text(job.result, job.name, job.warnings),
        headers={"X-Content-Type-Options": "nosniff"},
    )
