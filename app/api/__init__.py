"""The FastAPI application, and the process that serves it."""

import gc
import logging
import os
import socket

import uvicorn
from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.api.document import complete_document
from app.api.examples import add_examples
from app.api.methods import HeadAsGet
from app.api.metrics import CountRequests
from app.api.prefix import UnderPrefix
from app.api.problems import report_errors_as_problems
from app.api.routes import batches, jobs, outputs, page, service
from app.api.uploads import Uploads
from app.settings import Settings
from satbound import __version__
from solver.portfolio.catalogue import prepare_analysis
from worker.batch_store import BatchStore
from worker.storage.submission import Policy
from worker.store import JobStore

log = logging.getLogger("satbound")


def create_app(settings: Settings, store: JobStore) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="satbound",
        summary="SAT solving with published, proved worst-case bounds and audited searches.",
        version=__version__,
        redoc_url=None,
        # Swagger UI would otherwise send the document's address to an outside validator.
        swagger_ui_parameters={"validatorUrl": None},
        lifespan=lambda _: store.opened(),
    )
    app.state.settings = settings
    app.state.store = store
    app.state.batches = BatchStore(store)
    app.state.uploads = Uploads(settings.max_bytes, settings.owners)
    app.include_router(jobs.router)
    app.include_router(outputs.router)
    app.include_router(batches.router)
    app.include_router(service.router)
    page.add_page(app)
    app.add_middleware(CountRequests)
    app.add_middleware(HeadAsGet)
    if settings.root_path:
        app.add_middleware(UnderPrefix, prefix=settings.root_path)
    report_errors_as_problems(app)
    add_examples(app)
    complete_document(app, settings)
    return app


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI, store: JobStore) -> None:
        super().__init__(
            uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=2)
        )
        self._store = store

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._store.end_waits()
        await super().shutdown(sockets)


def serve_api(settings: Settings, redis_url: str, listener: socket.socket) -> None:
    """Answer requests until SIGTERM."""
    prepare_analysis()
    policy = Policy(
        settings.max_queue, settings.retention_seconds, settings.max_storage, settings.owners
    )
    store = JobStore(redis_url, policy)
    # Walking Numba's objects would make each full collection a pause in every request.
    gc.freeze()
    log.info("API %d is ready.", os.getpid())
    _Server(create_app(settings, store), store).run([listener])
