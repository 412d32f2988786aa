"""Reads a batch's files and options from a form, or one archive from the body."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager
from io import BytesIO
from typing import IO, Any

from fastapi import HTTPException, Request
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException as FormError

from app.api.pace import paced
from app.api.repeats import merged
from app.api.schemas import BatchRequest
from app.api.submission import checked_options, media_type_of, replayed, size_limited
from app.api.uploads import Uploads
from app.settings import Settings
from satbound.contract.asking import options_for
from satbound.contract.batch import LONGEST_FILE_NAME, FileNote
from satbound.contract.formula import Formula, FormulaError, FormulaTooLarge
from satbound.contract.limits import MAX_BATCH_FILES
from satbound.files import DistinctNames, storable
from solver import parse_dimacs
from solver.dimacs.collection import TOO_MANY_FILES, Collection
from worker.batches.submission import BatchSubmission

Upload = tuple[str, IO[bytes]]

# What a form adds to each file.
_PART_BYTES = 512
_QUOTED_REFUSALS = 20


@asynccontextmanager
async def submitted_batch(
    request: Request, settings: Settings, owner: str = ""
) -> AsyncIterator[tuple[BatchSubmission, BatchRequest]]:
    """The batch, which holds the uploads' memory until the block ends."""
    uploads: Uploads = request.app.state.uploads
    limit = max(settings.max_batch_bytes, settings.max_bytes)
    async with AsyncExitStack() as held:
        chunks = size_limited(request, limit, _PART_BYTES * MAX_BATCH_FILES).stream()
        chunks_in_time = paced(chunks, settings.max_upload_seconds)
        body = await held.enter_async_context(uploads.spooled(chunks_in_time, owner))
        await held.enter_async_context(uploads.room_for(limit))
        form = FormData()
        if media_type_of(request) == "multipart/form-data":
            form = await _form(replayed(request, body), limit)
            held.push_async_callback(form.close)
            files = _files_in(form)
        else:
            files = [(request.query_params.get("name") or "formula", body)]
        options = checked_options(BatchRequest, _given(request, form), settings)
        yield await asyncio.to_thread(_read, files, options, settings), options


async def _form(request: Request, limit: int) -> FormData:
    try:
        return await request.form(
            max_files=MAX_BATCH_FILES, max_fields=2 * MAX_BATCH_FILES, max_part_size=limit
        )
    except FormError as error:
        if error.detail.startswith("Too many"):
            raise FormulaTooLarge(TOO_MANY_FILES) from None
        raise HTTPException(422, f"The form cannot be read: {error.detail}") from None


def _files_in(form: FormData) -> list[Upload]:
    files = [
        (file.filename or "", file.file)
        if isinstance(file, UploadFile)
        else ("", BytesIO(file.encode(errors="replace")))
        for file in form.getlist("file")
    ]
    if not files:
        raise HTTPException(422, "The form needs formulas or an archive in fields named `file`.")
    names = form.getlist("file_name") or [name for name, _ in files]
    if len(names) != len(files) or not all(isinstance(name, str) for name in names):
        raise HTTPException(422, "`file_name` must be text, and come once for each `file`.")
    return [(str(name) or "formula", file) for name, (_, file) in zip(names, files, strict=True)]


def _given(request: Request, form: FormData) -> dict[str, Any]:
    fields = [pair for pair in form.multi_items() if pair[0] not in ("file", "file_name")]
    return merged(BatchRequest, request.query_params.multi_items(), fields)


def _read(files: list[Upload], options: BatchRequest, settings: Settings) -> BatchSubmission:
    formulas: dict[str, Formula] = {}
    refusals: dict[str, FormulaError] = {}
    asked = options.for_runs()
    first_run = asked.runs()[0]
    for name, text in _texts(files, settings):
        try:
            if isinstance(text, FormulaError):
                raise text
            formula = parse_dimacs(
                text, max_bytes=settings.max_bytes, max_variables=settings.max_variables
            )
            options_for(formula, first_run)
            formulas[name] = formula
        except FormulaError as error:
            refusals[name] = error.detached()
    if not formulas:
        raise _nothing_to_run(refusals)
    refused = [
        FileNote(file=name, detail=storable(str(error)), line=error.line)
        for name, error in refusals.items()
    ]
    label = options.name or (files[0][0] if len(files) == 1 else f"{len(files):,} files")
    return BatchSubmission(storable(label)[-LONGEST_FILE_NAME:], asked, formulas, refused)


def _texts(files: list[Upload], settings: Settings) -> Iterator[tuple[str, bytes | FormulaError]]:
    collection = Collection(settings.max_bytes, settings.max_batch_bytes)
    distinct = DistinctNames()
    for name, file in files:
        file.seek(0)
        for member, text in collection.texts_in(file.read()):
            yield distinct(storable(member or name)[-LONGEST_FILE_NAME:]), text


def _nothing_to_run(refusals: dict[str, FormulaError]) -> FormulaError:
    causes = [f"{name}: {error}" for name, error in refusals.items()]
    more = f"; and {len(causes) - _QUOTED_REFUSALS:,} more" if causes[_QUOTED_REFUSALS:] else ""
    is_size = all(isinstance(error, FormulaTooLarge) for error in refusals.values())
    error = (FormulaTooLarge if is_size else FormulaError)(
        "; ".join(causes[:_QUOTED_REFUSALS]) + more
    )
    error.line = next(iter(refusals.values())).line if len(refusals) == 1 else None
    return error
