"""What routes ask for. The functions are async so that FastAPI spends no thread on them."""

from typing import Annotated, cast

from fastapi import Depends, Request

from app.settings import Settings
from worker.batch_store import BatchStore
from worker.store import JobStore


async def _store(request: Request) -> JobStore:
    return cast(JobStore, request.app.state.store)


async def _batches(request: Request) -> BatchStore:
    return cast(BatchStore, request.app.state.batches)


async def _settings(request: Request) -> Settings:
    return cast(Settings, request.app.state.settings)


Store = Annotated[JobStore, Depends(_store)]
Batches = Annotated[BatchStore, Depends(_batches)]
ServerSettings = Annotated[Settings, Depends(_settings)]
