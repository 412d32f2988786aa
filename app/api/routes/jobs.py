"""Submitting a formula, following the job, and ending it."""

import logging
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, Header, HTTPException, Query, Request, Response

from app.api.access import Owner
from app.api.dependencies import ServerSettings, Store
from app.api.event_stream import Event, EventStream
from app.api.events import RESULT_ID, job_events
from app.api.long_replies import job_reply
from app.api.problems import documented
from app.api.routes.common import (
    CHECKS,
    JOB_ERRORS,
    UNKNOWN_JOB,
    Cursor,
    EmptyIsDefault,
    IdempotencyKey,
    JobId,
    OwnJob,
    Wait,
)
from app.api.schemas import solve_request_description
from app.api.submission import submitted
from satbound.contract.job import Job, JobPage, Status
from worker.storage.connection import StoreUnavailable
from worker.storage.submission import Submission
from worker.store import UnknownJob

log = logging.getLogger("satbound")

router = APIRouter(tags=["jobs"], responses=JOB_ERRORS, dependencies=CHECKS)

# In seconds of silence on a stream, well within the minute after which nginx would close it.
_PING_SECONDS = 15


# `curl -T FILE` sends PUT, and adds the file's name to a path that ends in a slash.
@router.api_route("/solve/{name}", methods=["PUT"], include_in_schema=False)
@router.api_route("/solve/", methods=["POST", "PUT"], include_in_schema=False)
@router.put("/solve", include_in_schema=False)
@router.post(
    "/solve",
    response_description="The job ended within `wait`.",
    responses={
        202: {"model": Job, "description": "The job is stored and has not ended yet."},
        **documented(
            {
                409: "The Idempotency-Key was used for another request.",
                413: "The formula is past a size limit.",
                429: "The queue or the storage is full, or too many uploads are under way.",
            }
        ),
    },
    openapi_extra=solve_request_description(),
)
async def solve(
    request: Request,
    response: Response,
    owner: Owner,
    store: Store,
    settings: ServerSettings,
    idempotency_key: IdempotencyKey = None,
) -> Job:
    """Submit a formula: as the body, as the form field `file`, or as JSON."""
    async with submitted(request, settings, owner) as (formula, options):
        submission = Submission(
            formula, options.for_solver(), options.name, owner, idempotency_key or None
        )
        job = await store.submit(submission)
    log.info("The job is accepted.", extra={"job": job.id, **job.formula.model_dump()})
    # A waiting request should not pin a large formula in memory.
    del formula, submission
    # The job is accepted, so the client must learn its id whatever happens now.
    with suppress(StoreUnavailable, UnknownJob):
        job = await store.get(owner, job.id, options.wait)
    response.status_code = 200 if job.ended else 202
    response.headers["Location"] = f"{settings.root_path}/jobs/{job.id}"
    return job_reply(job, response)


@router.get("/jobs")
async def list_jobs(
    owner: Owner,
    store: Store,
    status: Annotated[Status | None, Query(description="Only these jobs."), EmptyIsDefault] = None,
    limit: Annotated[int, Query(ge=1, le=1000, description="Jobs per page."), EmptyIsDefault] = 50,
    cursor: Cursor = None,
) -> JobPage:
    """Your jobs, newest first, without their assignments."""
    return await store.page(owner, status, limit, int(cursor) if cursor else None)


@router.get("/jobs/{id}", responses=UNKNOWN_JOB)
async def get_job(id: JobId, owner: Owner, store: Store, response: Response, wait: Wait = 0) -> Job:
    """The job, with its place in the queue, its progress or its result."""
    return job_reply(await store.get(owner, id, wait), response)


@router.post("/jobs/{id}/cancel", responses=UNKNOWN_JOB)
async def cancel_job(id: JobId, owner: Owner, store: Store, response: Response) -> Job:
    """Stop the job and keep its statistics so far. An ended job stays as it is."""
    job = await store.cancel(owner, id)
    log.info("A cancel was asked for.", extra={"job": job.id, "status": job.status})
    return job_reply(job, response)


@router.delete("/jobs/{id}", status_code=204, responses=UNKNOWN_JOB)
async def delete_job(id: JobId, owner: Owner, store: Store) -> None:
    """Stop the job and remove all that it stored."""
    await store.delete(owner, id)
    log.info("The job is deleted.", extra={"job": id})


async def _end_if_result_was_seen(
    job: OwnJob,
    last_event_id: Annotated[
        str | None, Header(description="A browser sends it when it connects again.")
    ] = None,
) -> None:
    """A browser connects again whenever a stream ends, until it gets a 204."""
    if job.ended and last_event_id == RESULT_ID:
        raise HTTPException(204)


# The job is a dependency because an error inside the stream could no longer change the status.
@router.get(
    "/jobs/{id}/events",
    response_class=EventStream,
    dependencies=[Depends(_end_if_result_was_seen)],
    responses={
        # No type fits all: some tools read the stream as text, and others as a list of events.
        200: {"content": {"text/event-stream": {"schema": {"description": "Server-sent events."}}}},
        204: {"description": "`Last-Event-ID` says that the client has the result already."},
        **UNKNOWN_JOB,
    },
)
async def follow_job(job: OwnJob, owner: Owner, store: Store) -> AsyncIterator[Event]:
    """Server-sent events: `status` and `progress` as they change, then `result`."""
    async for event in job_events(store, owner, job.id, _PING_SECONDS):
        yield event
