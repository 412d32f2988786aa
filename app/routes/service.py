"""What the service offers, and whether it can take work."""

from typing import Literal

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from app.dependencies import Store
from app.problems import documented
from solver import algorithms
from solver.result import AlgorithmInfo

router = APIRouter(tags=["service"])


class Health(BaseModel):
    """A service that can solve."""

    status: Literal["ok"] = "ok"
    workers: int = Field(description="Live workers, busy or idle.")
    queued: int = Field(description="Jobs waiting for a worker.")


@router.get("/algorithms")
async def list_algorithms() -> list[AlgorithmInfo]:
    """Each algorithm's paper, measure and bound, and what the keys of its statistics mean."""
    return algorithms()


@router.get("/healthz", responses=documented({503: "Redis is away, or no worker is ready."}))
async def health(store: Store) -> Health:
    """Succeeds once Redis answers and a worker is ready."""
    load = await store.load()
    if not load.workers:
        raise HTTPException(
            503, "No worker is ready. None is running, or they are still compiling the kernels."
        )
    return Health(workers=load.workers, queued=load.queued)
