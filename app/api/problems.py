"""Every error leaves the API as an RFC 9457 problem document."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.api.methods import allowed_methods
from app.wording import explain
from satbound.contract.formula import FormulaError, FormulaTooLarge
from satbound.contract.job import UnknownFormat
from worker.processes.data_folder import full_disk
from worker.storage.connection import StoreUnavailable
from worker.storage.submission import KeyReused, QueueFull, StorageFull
from worker.store import UnknownJob

_MEDIA_TYPE = "application/problem+json"

_STATUS_OF: dict[type[Exception], int] = {
    UnknownJob: 404,
    KeyReused: 409,
    QueueFull: 429,
    StorageFull: 429,
    FormulaTooLarge: 413,
    FormulaError: 422,
    UnknownFormat: 500,
    StoreUnavailable: 503,
}


class Problem(BaseModel):
    """What went wrong."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause, in words a person can act on.")
    line: int | None = Field(default=None, description="The line of the file that is at fault.")


def documented(causes: Mapping[int, str]) -> dict[int | str, dict[str, Any]]:
    """A route's errors, for the OpenAPI document."""

    def response(status: int, cause: str) -> dict[str, Any]:
        example = Problem(title=HTTPStatus(status).phrase, status=status, detail=cause)
        body = {"schema": {"$ref": "#/components/schemas/Problem"}, "example": example.model_dump()}
        return {"description": cause, "content": {_MEDIA_TYPE: body}}

    return {status: response(status, cause) for status, cause in causes.items()}


def report_errors_as_problems(app: FastAPI) -> None:
    for kind in (*_STATUS_OF, HTTPException, RequestValidationError, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _respond)


async def _respond(request: Request, error: Exception) -> Response:
    status, detail = _status_and_detail(error)
    # Raising is the only way for a dependency to end a request, even where nothing is wrong.
    if status == 204:
        return Response(status_code=204)
    settings = request.app.state.settings
    if isinstance(error, StoreUnavailable) and not settings.redis_url:
        detail = full_disk(settings.data_dir) or detail
    if status == 405 and request.method in ("POST", "PUT"):
        detail = (
            f"This path takes no {request.method}. Send a formula to {settings.root_path}/solve."
        )
    problem = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail,
        line=error.line if isinstance(error, FormulaError) else None,
    )
    headers = dict(error.headers or {}) if isinstance(error, HTTPException) else {}
    if status == 405 and (methods := allowed_methods(request)):
        headers["Allow"] = ", ".join(methods)
    if status in (429, 503):
        headers["Retry-After"] = "1"
    # json.dumps escapes the broken Unicode that a detail may quote from the request.
    return Response(json.dumps(problem.model_dump(exclude_none=True)), status, headers, _MEDIA_TYPE)


def _status_and_detail(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.status_code, error.detail
    if isinstance(error, RequestValidationError):
        return 422, explain(error.errors())
    if isinstance(error, ClientDisconnect):
        return 400, "The upload ended early."
    for kind, status in _STATUS_OF.items():
        if isinstance(error, kind):
            return status, str(error)
    return 500, "The server met a fault. Its log has the cause."
