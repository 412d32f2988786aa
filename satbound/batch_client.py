"""The client's methods for batches."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic import RootModel

from satbound.connection import (
    LONG_POLL_SECONDS,
    WATCHED_POLL_SECONDS,
    ApiError,
    Connection,
    OnOutage,
)
from satbound.contract.batch import Batch, BatchPage, PlotKind, Row
from satbound.files import cnf_files, storable
from satbound.sources import Source, as_content, as_fields

BatchOrId = Batch | str
Sources = str | os.PathLike[str] | Iterable[Source] | Mapping[str, Source]


class BatchClient(Connection):
    def submit_batch(
        self, files: Sources, *, idempotency_key: str | None = None, **options: Any
    ) -> Batch:
        """Queue runs on files, folders or archives, or on formulas by name."""
        named = list(_named(files))
        names = [storable(name) for name, _ in named]
        given = {name: value for name, value in options.items() if value is not None}
        return self._create(
            Batch,
            "batches",
            idempotency_key,
            files=[("file", ("formula", as_content(source))) for _, source in named],
            data=given | as_fields(given) | {"file_name": names},
        )

    def batch(self, batch: BatchOrId, wait: float = 0) -> Batch:
        return self._fetch(Batch, "GET", _path(batch), params={"wait": wait})

    def batches(self) -> Iterator[Batch]:
        """All your batches, newest first."""
        cursor: str | None = ""
        while cursor is not None:
            page = self._fetch(BatchPage, "GET", "batches", params={"cursor": cursor})
            yield from page.batches
            cursor = page.next

    def rows(self, batch: BatchOrId, after: int | None = None) -> list[Row]:
        """The rows so far, by file; or those that ended after the first `after`."""
        path = f"{_path(batch)}/results"
        return self._fetch(RootModel[list[Row]], "GET", path, params={"after": after}).root

    def follow(
        self,
        batch: BatchOrId,
        watch: Callable[[Batch], bool | None] | None = None,
        on_outage: OnOutage | None = None,
    ) -> Iterator[Row]:
        """Each row as its run ends. `watch` and `on_outage` are as for `wait`."""
        seen, last_reply = 0, time.monotonic()
        while True:
            try:
                latest = self.batch(batch, WATCHED_POLL_SECONDS)
                if not latest.has_ended and watch and watch(latest):
                    latest = self.cancel_batch(batch)
                rows = self.rows(batch, seen) if latest.ended > seen else []
            except ApiError as error:
                self._sit_out(error, last_reply, on_outage)
                continue
            yield from rows
            seen, last_reply = seen + len(rows), time.monotonic()
            if latest.error:
                raise ApiError(f"The batch failed: {latest.error}", 409)
            if latest.has_ended:
                return

    def wait_batch(self, batch: BatchOrId, timeout: float | None = None) -> Batch:
        """The ended batch. Raises TimeoutError after `timeout` seconds, and leaves it running."""
        last_reply = time.monotonic()
        deadline = last_reply + (float("inf") if timeout is None else timeout)
        while True:
            try:
                latest = self.batch(batch, min(LONG_POLL_SECONDS, max(deadline - last_reply, 0)))
                if latest.has_ended:
                    return latest
                last_reply = time.monotonic()
            except ApiError as error:
                self._sit_out(error, last_reply, None)
            if time.monotonic() >= deadline:
                raise TimeoutError(f"{self.url}/{_path(batch)} has not ended")

    def save_rows(self, batch: BatchOrId, path: str | os.PathLike[str]) -> None:
        """Write the rows so far as CSV."""
        query = {"format": "csv"}
        Path(path).write_bytes(self._read("GET", f"{_path(batch)}/results", params=query))

    def plot(
        self,
        batch: BatchOrId,
        kind: PlotKind = "cactus",
        x: str | None = None,
        y: str | None = None,
    ) -> str:
        """The text of an SVG. `x` and `y` are a scatter's axes, such as `clauses/paper`."""
        query = {"kind": kind, "x": x, "y": y}
        return self._read("GET", f"{_path(batch)}/plot", params=query).decode()

    def cancel_batch(self, batch: BatchOrId) -> Batch:
        return self._fetch(Batch, "POST", f"{_path(batch)}/cancel")

    def delete_batch(self, batch: BatchOrId) -> None:
        self._read("DELETE", _path(batch))


def _path(batch: BatchOrId) -> str:
    return "batches/" + quote(batch.id if isinstance(batch, Batch) else batch, safe="")


def _named(files: Sources) -> Iterator[tuple[str, Source]]:
    if isinstance(files, Mapping):
        yield from files.items()
        return
    for source in [files] if isinstance(files, str | bytes | os.PathLike) else files:
        if not isinstance(source, str | os.PathLike):
            yield "formula", source
        elif Path(source).is_dir():
            yield from ((str(file.relative_to(source)), file) for file in cnf_files(Path(source)))
        else:
            yield Path(source).name, source
