"""The job as users see it, and its form as a Redis hash."""

import json
import secrets
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Literal

from pydantic import BaseModel, Field, PrivateAttr

from satbound.contract.options import Options
from satbound.contract.result import Measures, Progress, Result

# It brings NumPy, which `satbound --help` should not wait for.
if TYPE_CHECKING:
    from satbound.contract.formula import Formula

# Raise this whenever a released version could not read what is stored. All earlier ones are read.
FORMAT = 3

Status = Literal["queued", "running", "finished", "failed", "cancelled"]

_JSON_FIELDS = {"options", "formula", "warnings", "progress", "result"}
_JUST_STARTED = Progress(nodes=0, explored=0, seconds=0).model_dump_json()


class UnknownFormat(Exception):
    """The stored job was written by another version of satbound."""


def check_format(stored: str | None, what: str) -> None:
    if stored not in [str(number) for number in range(1, FORMAT + 1)]:
        raise UnknownFormat(
            f"the {what} is stored in format {stored}, "
            f"and this version of satbound reads formats up to {FORMAT}"
        )


def now() -> str:
    return datetime.now(UTC).isoformat()


class QueuePlace(BaseModel):
    """Where a waiting job stands."""

    position: int = Field(description="1 is next.")
    workers: int = Field(description="Live workers, busy or idle.")


class Job(BaseModel):
    """A submitted formula and what became of it."""

    id: str
    status: Status
    name: str | None = Field(default=None, description="The file's name, or the `name` option.")
    options: Options
    formula: Measures
    warnings: list[str] = Field(description="Oddities in the file that did not stop the reader.")
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    attempts: int = Field(default=0, description="How often a worker has started this job.")
    queue: QueuePlace | None = Field(default=None, description="Set while `queued`.")
    progress: Progress | None = Field(default=None, description="Set while `running`.")
    error: str | None = Field(default=None, description="The fault, once `failed`.")
    result: Result | None = None
    batch: str | None = Field(default=None, description="The batch that it is a run of, if any.")
    # Inside the service, a long assignment stays out of `result` and is read from here in pieces.
    _model: Callable[[], Iterator[list[int]]] | None = PrivateAttr(default=None)
    # Inside the service, the name under which its formula is stored. Earlier formats have none.
    _formula_name: str | None = PrivateAttr(default=None)

    @classmethod
    def new(cls, formula: "Formula", options: Options, name: str | None) -> "Job":
        return cls(
            id=secrets.token_hex(16),
            status="queued",
            name=name,
            options=options,
            formula=formula.measures(),
            warnings=list(formula.warnings),
            created_at=datetime.now(UTC),
        )

    @classmethod
    def from_hash(cls, stored: Mapping[bytes, bytes]) -> "Job":
        fields = {key.decode(): value.decode() for key, value in stored.items()}
        check_format(fields.get("format"), "job")
        if fields["status"] == "running":
            fields.setdefault("progress", _JUST_STARTED)
        values = {
            key: json.loads(text) if key in _JSON_FIELDS else text for key, text in fields.items()
        }
        job = cls.model_validate(values)
        if "digest" in fields:
            job._formula_name = f"{fields['owner']}:{fields['digest']}"
        if job.result and "solutions" in fields:
            job.result.solutions = json.loads(fields["solutions"])
        return job

    def to_hash(self) -> dict[str, str]:
        """One hash field per attribute, so that scripts can update one without parsing JSON."""
        fields = self.model_dump(mode="json", exclude_none=True) | {"format": FORMAT}
        return {
            key: json.dumps(value) if key in _JSON_FIELDS else str(value)
            for key, value in fields.items()
        }

    @property
    def long_assignment(self) -> Iterator[list[int]] | None:
        return self._model() if self._model else None

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


class JobPage(BaseModel):
    """Some jobs, newest first."""

    jobs: list[Job]
    next: str | None = Field(description="The `cursor` of the next page, if there is one.")
