"""Many runs at once: submitting a batch, following it, and what comes out."""

import asyncio
import logging
from contextlib import suppress
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Path, Query, Request, Response

from app.api.access import Owner
from app.api.batch_submission import submitted_batch
from app.api.dependencies import Batches, ServerSettings
from app.api.problems import documented
from app.api.routes.common import (
    AS_DECLARED,
    CHECKS,
    JOB_ERRORS,
    Cursor,
    EmptyIsDefault,
    IdempotencyKey,
    Wait,
)
from app.api.schemas import batch_request_description
from app.comparing.formats import layout, whole
from satbound.contract.batch import Batch, BatchPage, PlotKind, Row, configuration
from worker.storage.connection import StoreUnavailable
from worker.store import UnknownJob

log = logging.getLogger("satbound")

router = APIRouter(tags=["batches"], responses=JOB_ERRORS, dependencies=CHECKS)

_UNKNOWN = documented({404: "There is no such batch, or it is another key's."})
_ROW_TYPES = {"json": "application/json", "csv": "text/csv"}
_SVG = "image/svg+xml"
# Generated clients can read no image, so the same text is also to be had under this type.
_XML = "text/xml"

BatchId = Annotated[str, Path(description="The batch's `id`.")]
Axis = Annotated[
    str | None,
    Query(description="An axis of `scatter`, such as `clauses/paper`; by default the first two."),
    EmptyIsDefault,
]


async def _own_batch(id: BatchId, owner: Owner, batches: Batches) -> Batch:
    return await batches.get(owner, id)


OwnBatch = Annotated[Batch, Depends(_own_batch)]


@router.post(
    "/batches",
    status_code=202,
    response_description="The batch is stored.",
    responses=documented(
        {
            409: "The Idempotency-Key was used for another request.",
            413: "The files are past a limit on their number or size.",
            429: "The storage is full, or too many batches or uploads are under way.",
        }
    ),
    openapi_extra=batch_request_description(),
)
async def submit_batch(
    request: Request,
    response: Response,
    owner: Owner,
    batches: Batches,
    settings: ServerSettings,
    idempotency_key: IdempotencyKey = None,
) -> Batch:
    """Run each algorithm in each mode on each file. A zip or tar stands for the formulas in it."""
    async with submitted_batch(request, settings, owner) as (submission, options):
        batch = await batches.submit(submission, owner, idempotency_key or None)
    log.info("The batch is accepted.", extra={"batch": batch.id, "runs": batch.total})
    del submission
    # The batch is accepted, so the client must learn its id whatever happens now.
    with suppress(StoreUnavailable, UnknownJob):
        batch = await batches.get(owner, batch.id, options.wait)
    response.headers["Location"] = f"{settings.root_path}/batches/{batch.id}"
    return batch


@router.get("/batches")
async def list_batches(
    owner: Owner,
    batches: Batches,
    limit: Annotated[int, Query(ge=1, le=100, description="Batches a page."), EmptyIsDefault] = 20,
    cursor: Cursor = None,
) -> BatchPage:
    """Your batches, newest first."""
    return await batches.page(owner, limit, int(cursor) if cursor else None)


@router.get("/batches/{id}", responses=_UNKNOWN)
async def get_batch(id: BatchId, owner: Owner, batches: Batches, wait: Wait = 0) -> Batch:
    """The batch, with a summary of its rows so far."""
    return await batches.get(owner, id, wait)


@router.get(
    "/batches/{id}/results",
    response_model=list[Row],
    responses={200: {"content": {kind: {} for kind in _ROW_TYPES.values()}}, **_UNKNOWN},
)
async def get_results(
    batch: OwnBatch,
    batches: Batches,
    format: Annotated[
        Literal["json", "csv"], Query(description="The same columns in both."), EmptyIsDefault
    ] = "json",
    after: Annotated[
        int | None,
        Query(ge=0, description="Give the rows in the order in which they ended, after so many."),
        EmptyIsDefault,
    ] = None,
) -> Response:
    """A row for each run that has ended, by file, algorithm and mode."""
    rows = await batches.rows(batch, after)
    text = await asyncio.to_thread(whole, map(vars, rows), layout(format, ()))
    return Response(text, 200, AS_DECLARED, _ROW_TYPES[format])


@router.get(
    "/batches/{id}/plot",
    response_class=Response,
    responses={200: {"content": {_SVG: {}, _XML: {"schema": {"type": "string"}}}}, **_UNKNOWN},
)
async def get_plot(
    request: Request,
    batch: OwnBatch,
    batches: Batches,
    kind: Annotated[
        PlotKind,
        Query(
            description="`cactus`: files answered within a time. `scatter`: one algorithm against "
            "another. `growth`: leaves against the measure."
        ),
        EmptyIsDefault,
    ] = "cactus",
    x: Axis = None,
    y: Axis = None,
    narrow: Annotated[bool, Query(description="One panel below the other, for a phone.")] = False,
) -> Response:
    """A plot of the rows so far, as SVG."""
    pair = _axes(batch, x, y)
    image = await asyncio.to_thread(_plot, await batches.rows(batch), kind, pair, narrow)
    media_type = _XML if request.headers.get("accept") == _XML else _SVG
    return Response(image, 200, AS_DECLARED | {"Vary": "Accept"}, media_type)


@router.post("/batches/{id}/cancel", responses=_UNKNOWN)
async def cancel_batch(id: BatchId, owner: Owner, batches: Batches) -> Batch:
    """Stop its runs, start no more, and keep its rows. An ended batch stays as it is."""
    batch = await batches.cancel(owner, id)
    log.info("A cancel was asked for.", extra={"batch": batch.id, "status": batch.status})
    return batch


@router.delete("/batches/{id}", status_code=204, responses=_UNKNOWN)
async def delete_batch(id: BatchId, owner: Owner, batches: Batches) -> None:
    """Stop the batch and remove all that it and its runs stored."""
    await batches.delete(owner, id)
    log.info("The batch is deleted.", extra={"batch": id})


def _axes(batch: Batch, x: str | None, y: str | None) -> tuple[str, str]:
    names = [configuration(run.algorithm, run.mode) for run in batch.options.runs()]

    def named(wanted: str | None, other: str | None) -> str:
        if wanted is None:
            return next((name for name in names if name != other), "")
        for name in names:
            if wanted.lower() in (name, name.partition("/")[0]):
                return name
        raise HTTPException(422, f"`x` and `y` must be among: {', '.join(names)}.")

    across = named(x, y and named(y, None))
    return across, named(y, across)


def _plot(rows: list[Row], kind: PlotKind, pair: tuple[str, str], narrow: bool) -> bytes:
    from app.comparing.plots import plot

    return plot(rows, kind, pair=pair, narrow=narrow)
