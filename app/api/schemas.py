"""What POST /solve and POST /batches accept, and its description for the OpenAPI document."""

from typing import Annotated, Any

from pydantic import BaseModel, Field

from satbound.contract.batch import BatchOptions
from satbound.contract.options import Number, Options

WAIT_HELP = "Hold the reply up to this many seconds for it to end."
MAX_WAIT_SECONDS = 60
MAX_NAME_LENGTH = 255

_DIMACS = "p cnf 2 2\n1 -2 0\n2 0\n"


Wait = Annotated[
    float, Field(ge=0, le=MAX_WAIT_SECONDS, allow_inf_nan=False, description=WAIT_HELP), Number
]
Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH)] | None


class SolveOptions(Options):
    """The solver's options, and those that only concern the service."""

    wait: Wait = 0
    name: Name = Field(
        default=None, description="A label for the job; an uploaded file's name by default."
    )

    def for_solver(self) -> Options:
        return Options(**self.model_dump(include=set(Options.model_fields)))


class BatchRequest(BatchOptions):
    """A batch's options, and those that only concern the service."""

    wait: Wait = 0
    name: Name = Field(default=None, description="A label for the batch.")

    def for_runs(self) -> BatchOptions:
        return BatchOptions(**self.model_dump(include=set(BatchOptions.model_fields)))


def batch_request_description() -> dict[str, Any]:
    options = _described_options(BatchRequest)
    file = {"type": "string", "format": "binary"}
    fields = {
        "file": {"type": "array", "items": file, "description": "DIMACS files, zips or tars."},
        "file_name": {
            "type": "array",
            "items": {"type": "string"},
            "description": "One for each `file`, where a header cannot carry its exact name.",
        },
    }
    form = {"type": "object", "properties": fields | _as_fields(options), "required": ["file"]}
    example = {"file": [_DIMACS], "algorithms": ["clauses", "cdcl"], "timeout": 10}
    return _description(options, {"multipart/form-data": {"schema": form, "example": example}})


def solve_request_description() -> dict[str, Any]:
    """The route reads its own body, since FastAPI cannot declare three kinds for one route."""
    options = _described_options(SolveOptions)
    dimacs = {"type": "string", "description": "The text of a DIMACS CNF file."}
    clauses = {
        "type": "array",
        "items": {"type": "array", "items": {"type": "integer"}},
        # Saying so with `oneOf` leaves generated clients without a class for this body.
        "description": "The formula as lists of literals. Give either this or `dimacs`.",
    }
    file = {"type": "string", "format": "binary", "description": "A DIMACS CNF file."}

    def with_options(**fields: object) -> dict[str, Any]:
        return {
            "type": "object",
            "properties": fields | _as_fields(options),
            "additionalProperties": False,
        }

    bodies = {
        "application/json": {
            "schema": with_options(dimacs=dimacs, clauses=clauses),
            "example": {"clauses": [[1, -2], [2]], "wait": 10},
        },
        "multipart/form-data": {
            "schema": with_options(file=file) | {"required": ["file"]},
            "example": {"file": _DIMACS, "algorithm": "clauses", "wait": 10},
        },
        "application/octet-stream": {"schema": file, "example": _DIMACS},
    }
    return _description(options, bodies)


def _described_options(model: type[BaseModel]) -> dict[str, Any]:
    """Without null, which only means the default, and which a form cannot carry."""
    options: dict[str, Any] = model.model_json_schema()["properties"]
    for schema in options.values():
        if kinds := [kind for kind in schema.pop("anyOf", ()) if kind.get("type") != "null"]:
            schema.update(kinds[0] if len(kinds) == 1 else {"anyOf": kinds})
        # A generated client sends each default, and a list would be joined with the caller's.
        if schema["default"] is None or isinstance(schema["default"], list):
            del schema["default"]
    return options


def _as_fields(options: dict[str, Any]) -> dict[str, Any]:
    """Without defaults, which a generated client would send, to override the query's values."""
    return {
        name: {keyword: value for keyword, value in schema.items() if keyword != "default"}
        for name, schema in options.items()
    }


def _description(options: dict[str, Any], bodies: dict[str, Any]) -> dict[str, Any]:
    return {
        "parameters": [
            {"name": name, "in": "query", "description": schema["description"], "schema": schema}
            for name, schema in options.items()
        ],
        "requestBody": {"required": True, "content": bodies},
    }
