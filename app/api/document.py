"""What the OpenAPI document needs beyond the routes' own descriptions."""

from copy import deepcopy
from functools import cache
from typing import Any

from fastapi import FastAPI

from app.api import pace
from app.api.problems import Problem, documented
from app.api.uploads import SMALL_BYTES, Uploads
from app.settings import Settings
from satbound.contract.limits import MAX_SOLUTIONS


def complete_document(app: FastAPI, settings: Settings) -> None:
    """Add the one schema that all errors refer to, and this server's limits."""
    generate = app.openapi

    @cache
    def completed() -> dict[str, Any]:
        # Parts of it belong to the routes, which all applications in a process share.
        document = deepcopy(generate())
        document["components"]["schemas"]["Problem"] = Problem.model_json_schema()
        for operations in document["paths"].values():
            for operation in operations.values():
                _state_limits(operation, settings)
                if "requestBody" in operation:
                    _state_upload_limits(operation["responses"], settings, app.state.uploads)
        for name in ("Options", "BatchOptions"):
            timeout = document["components"]["schemas"][name]["properties"]["timeout"]
            timeout["default"] = settings.default_timeout
        return document

    app.openapi = completed  # type: ignore[method-assign]


def _state_limits(operation: dict[str, Any], settings: Settings) -> None:
    in_query = {own["name"]: own["schema"] for own in operation.get("parameters", ())}
    if "timeout" in in_query:
        in_query["timeout"]["default"] = settings.default_timeout
    bodies = operation.get("requestBody", {}).get("content", {}).values()
    for schemas in (in_query, *(body["schema"].get("properties", {}) for body in bodies)):
        if "timeout" in schemas:
            schemas["timeout"]["maximum"] = settings.max_timeout
        if "solutions" in schemas:
            schemas["solutions"]["anyOf"][0].update(minimum=1, maximum=MAX_SOLUTIONS)


def _state_upload_limits(responses: dict[str, Any], settings: Settings, uploads: Uploads) -> None:
    responses["408"] = documented({408: pace.rules(settings.max_upload_seconds)})[408]
    responses["429"]["description"] += (
        f" Bodies of over {SMALL_BYTES:,} bytes share a room of {uploads.spooling_room:,} bytes."
    )
    if settings.accepted_keys:
        responses["429"]["description"] += " Each key has an equal share, of at least one body."
