"""What the service offers, and whether it can take work."""

import asyncio
from typing import Literal

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel, Field

from app.api.access import REFUSALS, Owner
from app.api.dependencies import ServerSettings, Store
from app.api.metrics import exposition
from app.api.problems import documented
from app.api.schemas import solve_request_description
from app.api.submission import submitted
from satbound.contract.result import AlgorithmInfo, Analysis
from solver import algorithms, analyze

router = APIRouter(tags=["service"])


class Health(BaseModel):
    """A service that can solve."""

    status: Literal["ok"] = "ok"
    workers: int = Field(description="Live workers, busy or idle.")
    queued: int = Field(description="Jobs waiting for a worker.")
    warnings: list[str] | None = Field(
        default=None,
        description="Present if Redis could lose jobs, or versions of satbound differ.",
    )


class Liveness(BaseModel):
    """An API process that answers."""

    status: Literal["ok"] = "ok"


@router.get("/algorithms")
async def list_algorithms() -> list[AlgorithmInfo]:
    """Each algorithm's paper, measure and bound, and what the keys of its statistics mean."""
    return algorithms()


@router.post(
    "/analyze",
    responses=documented(
        REFUSALS
        | {
            413: "The formula is past a size limit.",
            422: "The input is not valid.",
            429: "Too many uploads are under way.",
        }
    ),
    openapi_extra=solve_request_description(),
)
async def analyze_formula(request: Request, _owner: Owner, settings: ServerSettings) -> Analysis:
    """The formula's measures and each algorithm's bound. It takes the same input as /solve."""
    async with submitted(request, settings, _owner) as (formula, options):
        return await asyncio.to_thread(analyze, formula, options.mode)


@router.get(
    "/healthz",
    response_model_exclude_none=True,
    responses=documented({503: "Redis is away or read-only, or no worker is ready."}),
)
async def health(store: Store) -> Health:
    """Succeeds once Redis takes writes and a worker is ready."""
    await store.check_usable()
    load, warnings = await store.load(), await store.risks()
    if not load.workers:
        cause = "No worker is ready. None is running, or they are still compiling the kernels."
        raise HTTPException(503, " ".join([cause, *warnings]))
    return Health(workers=load.workers, queued=load.queued, warnings=warnings or None)


@router.get("/livez")
async def liveness() -> Liveness:
    """Succeeds even while Redis is away or no worker is ready, which a restart would not cure."""
    return Liveness()


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(store: Store) -> Response:
    """Prometheus metrics. They hold counts only, and nothing of any one job."""
    return Response(await exposition(store), media_type=CONTENT_TYPE_LATEST)
