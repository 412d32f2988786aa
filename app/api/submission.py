"""Reads a formula and its options from any of the three kinds of request body."""

import asyncio
import json
import os
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import IO, Any, TypeVar

from fastapi import HTTPException, Request
from pydantic import ValidationError
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException as FormError
from starlette.types import Message

from app.api.pace import paced
from app.api.repeats import merged
from app.api.schemas import MAX_NAME_LENGTH, BatchRequest, SolveOptions
from app.api.typed_bodies import as_json_object, form_pairs, is_json
from app.api.uploads import SMALL_BYTES, Uploads
from app.settings import Settings
from app.wording import explain
from satbound.contract.asking import options_for
from satbound.contract.formula import Formula, FormulaError, FormulaTooLarge
from satbound.contract.limits import MAX_SOLUTIONS
from satbound.files import storable
from solver import parse_dimacs
from solver.dimacs.json_clauses import split_clauses

# Room for a form's boundaries and options around a file of the largest size.
_ENVELOPE_BYTES = 64 * 1024

Checked = TypeVar("Checked", SolveOptions, BatchRequest)


@dataclass
class _Body:
    formula: bytes | list[Any] | Formula
    options: list[tuple[str, Any]] = field(default_factory=list)
    file_name: str | None = None


class _NeedsMoreRoom(Exception):
    """The formula is compressed, and unpacks to more than was set aside for it."""


@asynccontextmanager
async def submitted(
    request: Request, settings: Settings, owner: str = ""
) -> AsyncIterator[tuple[Formula, SolveOptions]]:
    """The formula, which holds its part of the uploads' memory until the block ends."""
    uploads: Uploads = request.app.state.uploads
    async with AsyncExitStack() as held:
        chunks = size_limited(request, settings.max_bytes).stream()
        chunks_in_time = paced(chunks, settings.max_upload_seconds)
        file = await held.enter_async_context(uploads.spooled(chunks_in_time, owner))
        # How large a compressed formula is shows only by unpacking it.
        room = min(max(file.tell() + _ENVELOPE_BYTES, SMALL_BYTES), settings.max_bytes)
        async with AsyncExitStack() as reading:
            if file.tell() > SMALL_BYTES:
                await reading.enter_async_context(uploads.room_for(room))
            with suppress(_NeedsMoreRoom):
                yield await _read(request, file, settings, room)
                return
        async with uploads.room_for(settings.max_bytes):
            yield await _read(request, file, settings, settings.max_bytes)


async def _read(
    request: Request, file: IO[bytes], settings: Settings, room: int
) -> tuple[Formula, SolveOptions]:
    body = await _read_body(request, file, settings)
    given = merged(SolveOptions, request.query_params.multi_items(), body.options)
    given.setdefault("name", body.file_name or request.path_params.get("name"))
    options = checked_options(SolveOptions, given, settings)
    if isinstance(options.solutions, int) and options.solutions > MAX_SOLUTIONS:
        raise HTTPException(
            422, f"solutions: a server lists from 1 to {MAX_SOLUTIONS:,}; solve locally for more"
        )
    formula = await asyncio.to_thread(_parse, body, settings, room)
    try:
        return formula, options.model_copy(update=dict(options_for(formula, options.for_solver())))
    except ValidationError as error:
        raise HTTPException(422, explain(error.errors())) from None


def size_limited(request: Request, max_bytes: int, envelope: int = _ENVELOPE_BYTES) -> Request:
    """FastAPI's own limit answers in plain text and does not name the size."""
    received = 0

    def check(size: int) -> None:
        if size > max_bytes + envelope:
            raise FormulaTooLarge(f"the upload is past the limit of {max_bytes:,} bytes")

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        check(received)
        return message

    check(int(request.headers.get("content-length", 0)))
    return Request(request.scope, receive)


def media_type_of(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


def replayed(request: Request, file: IO[bytes]) -> Request:
    """The request again, with its body read from the file that holds it."""
    is_small = file.seek(0, os.SEEK_END) <= SMALL_BYTES
    file.seek(0)

    async def receive() -> Message:
        chunk = file.read() if is_small else await asyncio.to_thread(file.read, SMALL_BYTES // 4)
        return {"type": "http.request", "body": chunk, "more_body": bool(chunk)}

    return Request(request.scope, receive)


async def _read_body(request: Request, file: IO[bytes], settings: Settings) -> _Body:
    media_type = media_type_of(request)
    if media_type == "multipart/form-data":
        return await _form_body(replayed(request, file), settings)
    is_small = file.seek(0, os.SEEK_END) <= SMALL_BYTES
    file.seek(0)
    data = file.read() if is_small else await asyncio.to_thread(file.read)
    if media_type == "application/json" or is_json(data):
        return await asyncio.to_thread(_json_body, data, settings.max_variables)
    if pairs := form_pairs(data) if is_small else await asyncio.to_thread(form_pairs, data):
        _, dimacs, options = _formula_apart(pairs, "dimacs")
        return _Body(dimacs, [(name, text.decode(errors="replace")) for name, text in options])
    return _Body(data)


async def _form_body(request: Request, settings: Settings) -> _Body:
    try:
        form = await request.form(max_files=1, max_part_size=settings.max_bytes + _ENVELOPE_BYTES)
    except FormError as error:
        raise HTTPException(422, f"The form cannot be read: {error.detail}") from None
    try:
        _, file, options = _formula_apart(form.multi_items(), "file")
        if not isinstance(file, UploadFile):
            return _Body(file.encode(errors="replace"), options)
        name = storable(file.filename or "")[:MAX_NAME_LENGTH]
        return _Body(await file.read(), options, file_name=name or None)
    finally:
        await form.close()


def _formula_apart(
    pairs: Sequence[tuple[str, Any]], *names: str
) -> tuple[str, Any, list[tuple[str, Any]]]:
    """The name and the value of the one field that has the formula, and all other fields."""
    formulas = [pair for pair in pairs if pair[0] in names]
    if len(formulas) != 1:
        wanted = f"`{names[0]}`" if len(names) == 1 else "either `{}` or `{}`".format(*names)
        hint = " Send several formulas to /batches." if formulas else ""
        raise HTTPException(422, f"The body needs the formula in one field named {wanted}.{hint}")
    return *formulas[0], [pair for pair in pairs if pair[0] not in names]


def _json_body(data: bytes, max_variables: int) -> _Body:
    data = as_json_object(data)
    # Clauses with a fault stay in `data`, for the slower reader that can name it.
    formula, data = split_clauses(data, max_variables) or (None, data)
    try:
        # An object is read as a tuple of pairs, since a dict would keep only the last of a key.
        pairs = json.loads(data, object_pairs_hook=tuple)
    except (ValueError, RecursionError) as error:
        raise HTTPException(422, f"The body is not valid JSON: {error}") from None
    if not isinstance(pairs, tuple):
        raise HTTPException(422, "Send a JSON object with either `dimacs` or `clauses`.")
    name, value, options = _formula_apart(pairs, "dimacs", "clauses")
    options = [(own, dict(given) if type(given) is tuple else given) for own, given in options]
    if name == "dimacs":
        if not isinstance(value, str):
            raise HTTPException(422, "`dimacs` must be a string: the text of a DIMACS file.")
        return _Body(value.encode(errors="replace"), options)
    if not isinstance(value, list) or any(type(clause) is tuple for clause in value):
        raise HTTPException(422, "`clauses` must be a list of lists, such as [[1, -2], [2]].")
    return _Body(value or formula or [], options)


def checked_options(model: type[Checked], given: dict[str, Any], settings: Settings) -> Checked:
    filled_in = merged(model, given.items())
    try:
        options = model.model_validate({"timeout": settings.default_timeout} | filled_in)
    except ValidationError as error:
        raise HTTPException(422, explain(error.errors())) from None
    if options.timeout > settings.max_timeout:
        raise HTTPException(
            422, f"timeout: this server allows at most {settings.max_timeout:g} seconds"
        )
    return options


def _parse(body: _Body, settings: Settings, room: int) -> Formula:
    if isinstance(body.formula, Formula):
        return body.formula
    if isinstance(body.formula, list):
        return Formula.from_clauses(body.formula, settings.max_variables)
    try:
        return parse_dimacs(body.formula, max_bytes=room, max_variables=settings.max_variables)
    except FormulaError as error:
        if isinstance(error, FormulaTooLarge) and error.line is None and room < settings.max_bytes:
            raise _NeedsMoreRoom from None
        raise
