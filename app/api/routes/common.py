"""What the routes about jobs and batches share."""

from typing import Annotated

from fastapi import Depends, Header, Path, Query
from pydantic import BeforeValidator
from pydantic_core import PydanticUseDefault

from app.api.access import REFUSALS, Owner, owner_of
from app.api.dependencies import Store
from app.api.problems import documented
from app.api.repeats import refuse_unused_parameters
from app.api.schemas import MAX_WAIT_SECONDS, WAIT_HELP
from satbound.contract.job import Job

JOB_ERRORS = documented(REFUSALS | {422: "The request is not valid.", 503: "Redis is away."})
# For a router's `dependencies`. The key comes first, so that a stranger learns nothing else.
CHECKS = [Depends(owner_of), Depends(refuse_unused_parameters)]
AS_DECLARED = {"X-Content-Type-Options": "nosniff"}
UNKNOWN_JOB = documented({404: "There is no such job, or it is another key's."})


def _default_if_empty(value: object) -> object:
    if value == "":
        raise PydanticUseDefault
    return value


# As with the options of a job, `?limit=` asks for the default.
EmptyIsDefault = BeforeValidator(_default_if_empty)

Wait = Annotated[float, Query(ge=0, le=MAX_WAIT_SECONDS, description=WAIT_HELP), EmptyIsDefault]
IdempotencyKey = Annotated[
    str | None,
    Header(max_length=255, description="Sent again with the same request, returns the first job."),
]
Cursor = Annotated[
    str | None,
    Query(pattern=r"^[0-9]{1,17}$", description="`next` of the page before."),
    EmptyIsDefault,
]
JobId = Annotated[str, Path(description="The job's `id`.")]


async def _own_job(id: JobId, owner: Owner, store: Store) -> Job:
    return await store.get(owner, id)


OwnJob = Annotated[Job, Depends(_own_job)]
