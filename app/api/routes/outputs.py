"""What an ended job has to download."""

import asyncio
import re
import zlib
from collections.abc import AsyncIterator
from itertools import chain
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import PlainTextResponse, StreamingResponse

from app.api.dependencies import Store
from app.api.problems import documented
from app.api.routes.common import (
    AS_DECLARED,
    CHECKS,
    JOB_ERRORS,
    UNKNOWN_JOB,
    EmptyIsDefault,
    OwnJob,
)
from app.api.schemas import MAX_WAIT_SECONDS
from app.competition import competition_text, long_value_lines
from app.wording import why_no_tree
from satbound.contract.job import Job
from satbound.contract.result import Result
from satbound.contract.trace import Trace
from satbound.contract.tree import Tree
from satbound.drawing import TreeFormat, draw
from worker.store import lost_by_redis

router = APIRouter(
    tags=["results"],
    dependencies=CHECKS,
    responses=JOB_ERRORS | UNKNOWN_JOB | documented({409: "The job has no such output."}),
)

_TREE_TYPES = {"json": "application/json", "svg": "image/svg+xml", "dot": "text/vnd.graphviz"}
_NO_ROOM_FOR_TREE = "The storage had no room for this run's tree, or Redis has lost it."
_TAKES_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))")


def _result_of(job: Job) -> Result:
    if job.result is None:
        wait = "" if job.ended else f"Wait for it with GET /jobs/{job.id}?wait={MAX_WAIT_SECONDS}."
        detail = f"The job is {job.status} and has no result. {job.error or wait}"
        raise HTTPException(409, detail.strip())
    return job.result


# Not async, so that formatting a long model happens off the event loop.
@router.get("/jobs/{id}/solution", response_class=PlainTextResponse)
def get_solution(job: OwnJob) -> Response:
    """The result as SAT Competition text."""
    result = _result_of(job)
    text = competition_text(result, job.name, job.warnings)
    if not result.solutions and (assignment := job.long_assignment):
        pieces = chain([text], long_value_lines(assignment, job.formula.variables))
        return StreamingResponse(pieces, 200, AS_DECLARED, "text/plain")
    return PlainTextResponse(text, headers=AS_DECLARED)


@router.get(
    "/jobs/{id}/tree",
    response_model=Tree,
    responses={200: {"content": {media_type: {} for media_type in _TREE_TYPES.values()}}},
)
async def get_tree(
    job: OwnJob,
    store: Store,
    format: Annotated[
        TreeFormat, Query(description="`svg` is an icicle; `dot` is for Graphviz."), EmptyIsDefault
    ] = "json",
) -> Response:
    """The top of the search tree, with the size of each subtree that is folded away."""
    result = _result_of(job)
    recording = await store.recording(job) if result.stats.nodes else None
    if recording is None:
        missing = _NO_ROOM_FOR_TREE if job.batch else lost_by_redis("tree")
        detail = missing if result.stats.nodes else why_no_tree(result)
        raise HTTPException(409, result.dropped.get("tree", detail))
    text = await asyncio.to_thread(lambda: draw(recording.tree(), format))
    return Response(text, 200, AS_DECLARED, _TREE_TYPES[format])


@router.get("/jobs/{id}/trace", response_model=Trace)
async def get_trace(job: OwnJob, store: Store) -> Response:
    """Each rule and step of the search, with the clauses that it removed and added."""
    if not job.options.trace:
        raise HTTPException(409, "No trace was asked for. Submit the formula with `trace=true`.")
    result = _result_of(job)
    if (text := await store.trace_json(job)) is None:
        detail = lost_by_redis("trace") if result.stats.bound else why_no_tree(result)
        raise HTTPException(409, result.dropped.get("trace", detail))
    return Response(text, 200, AS_DECLARED, "application/json")


@router.get("/jobs/{id}/proof", response_class=PlainTextResponse)
async def get_proof(job: OwnJob, store: Store, request: Request) -> StreamingResponse:
    """The proof of an UNSAT answer, as text in the job's `proof_format`."""
    result = _result_of(job)
    if not job.options.proof:
        raise HTTPException(409, "No proof was asked for. Submit the formula with `proof=true`.")
    if result.proof is None or not result.proof.available:
        detail = result.proof.detail if result.proof else None
        raise HTTPException(409, detail or f"The answer is {result.answer}, which has no proof.")
    if not await store.has_proof(job):
        raise HTTPException(409, lost_by_redis("proof"))
    pieces, headers = store.proof_pieces(job), AS_DECLARED | {"Vary": "Accept-Encoding"}
    if _TAKES_GZIP.search(request.headers.get("accept-encoding", "")):
        return StreamingResponse(pieces, 200, headers | {"Content-Encoding": "gzip"}, "text/plain")
    return StreamingResponse(_inflated(pieces), 200, headers, "text/plain")


async def _inflated(pieces: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    inflater = zlib.decompressobj(wbits=zlib.MAX_WBITS | 16)
    async for piece in pieces:
        yield await asyncio.to_thread(inflater.decompress, piece)
