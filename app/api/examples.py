"""An example for each parameter and reply in the OpenAPI document.

`examples.json` holds real replies, shortened. A test checks them against their schemas.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

from fastapi import FastAPI

_JSON = "application/json"
_TEXT = "text/plain"
_HTML = "text/html"

# FastAPI serves this page but does not list it.
_REFERENCE_PAGE = {
    "tags": ["service"],
    "summary": "Reference Page",
    "description": "This document as an interactive page.",
    "responses": {
        "200": {"description": "The page.", "content": {_HTML: {"schema": {"type": "string"}}}}
    },
}


def add_examples(app: FastAPI) -> None:
    generate = app.openapi

    # Afterwards, since FastAPI would drop every null from an example given to a route.
    @cache
    def with_examples() -> dict[str, Any]:
        document = generate()
        document["paths"]["/docs"] = {"get": _REFERENCE_PAGE}
        examples = json.loads(Path(__file__).with_suffix(".json").read_bytes())
        for path, operations in document["paths"].items():
            for operation in operations.values():
                _illustrate(operation, _replies(examples)[path], examples["parameters"])
        return document

    app.openapi = with_examples  # type: ignore[method-assign]


def _illustrate(
    operation: dict[str, Any], replies: dict[str, dict[str, Any]], parameters: dict[str, Any]
) -> None:
    for parameter in operation.get("parameters", []):
        # In the schema, or the reference page would fill its form with options that clash.
        parameter["schema"] = parameter["schema"] | {"examples": [parameters[parameter["name"]]]}
    for status, response in operation["responses"].items():
        for media_type, example in replies.get(status, {}).items():
            response["content"][media_type]["example"] = example


def _replies(examples: dict[str, Any]) -> dict[str, dict[str, dict[str, Any]]]:
    """By path, status and media type."""
    job, queued, batch = examples["job"], examples["queued_job"], examples["batch"]
    trees = {"image/svg+xml": examples["svg"], "text/vnd.graphviz": examples["dot"]}
    succeeding = {
        "/solve": {_JSON: job},
        "/jobs": {_JSON: {"jobs": [queued], "next": examples["parameters"]["cursor"]}},
        "/jobs/{id}": {_JSON: job},
        "/jobs/{id}/cancel": {_JSON: examples["cancelled_job"]},
        "/jobs/{id}/events": {"text/event-stream": examples["events"]},
        "/jobs/{id}/solution": {_TEXT: examples["solution"]},
        "/jobs/{id}/tree": {_JSON: examples["tree"], **trees},
        "/jobs/{id}/trace": {_JSON: examples["trace"]},
        "/jobs/{id}/proof": {_TEXT: examples["proof"]},
        "/batches": {_JSON: {"batches": [batch], "next": None}},
        "/batches/{id}": {_JSON: batch},
        "/batches/{id}/cancel": {_JSON: batch},
        "/batches/{id}/results": {_JSON: [examples["row"]], "text/csv": examples["csv"]},
        "/batches/{id}/plot": dict.fromkeys(("image/svg+xml", "text/xml"), examples["plot"]),
        "/algorithms": {_JSON: examples["algorithms"]},
        "/analyze": {_JSON: examples["analysis"]},
        "/healthz": {_JSON: examples["health"]},
        "/livez": {_JSON: {"status": "ok"}},
        "/metrics": {_TEXT: examples["metrics"]},
        "/": {_HTML: examples["page"]},
        "/docs": {_HTML: examples["page"]},
    }
    replies = {path: {"200": reply} for path, reply in succeeding.items()}
    replies["/solve"]["202"] = {_JSON: queued}
    replies["/batches"]["202"] = {_JSON: batch}
    return replies
