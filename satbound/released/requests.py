"""An adapter for the released reader of a request."""

from fastapi import Request

from app.api.schemas import SolveOptions
from app.api.submission import submitted
from app.settings import Settings
from satbound.contract.formula import Formula


async def read_submission(request: Request, settings: Settings) -> tuple[Formula, SolveOptions]:
    async with submitted(request, settings) as submission:
        return submission
