"""Adapters for the released readers of a request."""

from fastapi import Request

from app.api.schemas import SolveOptions
from app.api.submission import submitted
from app.api.typed_bodies import form_pairs
from app.settings import Settings
from satbound.contract.formula import Formula


async def read_submission(request: Request, settings: Settings) -> tuple[Formula, SolveOptions]:
    async with submitted(request, settings) as submission:
        return submission


def form_fields(data: bytes) -> dict[str, bytes] | None:
    return dict(form_pairs(data) or ()) or None
