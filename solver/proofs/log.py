"""Collecting a proof: compressed, on disk, and under a size limit."""

import gzip
import tempfile
import weakref
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from os import SEEK_END, PathLike
from typing import IO, Any, Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.engines import ProofFormat
from satbound.contract.limits import MAX_PROOF_BYTES
from satbound.files import create

from .text import as_text, tidied

_PIECE_BYTES = 2**20


def unwritable(cause: str | None) -> str:
    return f"The proof was lost: the temporary folder could not hold it ({cause})."


def _close_quietly(*files: gzip.GzipFile | IO[bytes]) -> None:
    for file in files:
        with suppress(OSError):
            file.close()


class ProofLog:
    def __init__(
        self,
        max_bytes: int = MAX_PROOF_BYTES,
        engine: str | None = None,
        format: ProofFormat = "drat",
    ) -> None:
        self.max_bytes, self.engine, self.format = max_bytes, engine, format
        self.size = 0
        self.loss: str | None = None
        self._file = tempfile.SpooledTemporaryFile(_PIECE_BYTES)  # noqa: SIM115
        self._writer = gzip.GzipFile("", "wb", compresslevel=1, fileobj=self._file, mtime=0)
        self._close = weakref.finalize(self, _close_quietly, self._writer, self._file)

    def __getstate__(self) -> tuple[object, ...]:
        """So that a result can return from another process."""
        packed = b"" if self.loss else b"".join(self.gzip_pieces())
        return self.max_bytes, self.engine, self.format, self.size, self.loss, packed

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        ProofLog.__init__(self, *state[:3])
        self.size, self.loss, packed = state[3:]
        self._writer.close()
        self._file.seek(0)
        self._file.truncate()
        self._file.write(packed)

    @property
    def too_large(self) -> bool:
        return self.size > self.max_bytes

    def lose(self, cause: str) -> None:
        """A proof with a hole in it proves nothing, so none of it is kept."""
        self.loss = self.loss or cause
        self._close()

    def add(self, lines: NDArray[np.int32], names: NDArray[np.int32]) -> None:
        """Append lines in the form of `search.proof`, whose variable v is named `names[v]`."""
        lines = tidied(lines, np.zeros(2 * len(names), np.bool_))
        self._add_text(as_text(lines, names).data)

    def written(self, pieces: Iterable[bytes]) -> Generator[None, None, Self]:
        """Append this text and finish. It yields after each piece."""
        for piece in () if self.loss else pieces:
            self._add_text(piece)
            if self.loss:
                break
            yield
        self.finish()
        return self

    def lose_for_size(self) -> None:
        self.lose(f"The proof outgrew the limit of {self.max_bytes:,} bytes and was dropped.")

    def _add_text(self, text: bytes | memoryview) -> None:
        self.size += len(text)
        if self.too_large:
            self.lose_for_size()
        if not self.loss:
            with self._writing():
                self._writer.write(text)

    def finish(self) -> None:
        """Write out all that is buffered. After this, `loss` is final."""
        if not self.loss:
            with self._writing():
                self._writer.close()
                self._file.flush()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.lose(unwritable(error.strerror))

    @property
    def stored_bytes(self) -> int:
        """Of `gzip_pieces`."""
        self._writer.close()
        return self._file.seek(0, SEEK_END)

    def gzip_pieces(self) -> Iterator[bytes]:
        self._writer.close()
        self._file.seek(0)
        return iter(lambda: self._file.read(_PIECE_BYTES), b"")

    def text_pieces(self) -> Iterator[bytes]:
        self._writer.close()
        self._file.seek(0)
        with gzip.GzipFile(fileobj=self._file, mode="rb") as reader:
            yield from iter(lambda: reader.read(_PIECE_BYTES), b"")

    def save(self, path: str | PathLike[str]) -> None:
        """Write the proof as text, or compressed as the name says."""
        with create(path) as file:
            file.writelines(self.text_pieces())
