"""The memory and the temporary space that all uploads together may take."""

import asyncio
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import IO

from fastapi import HTTPException

# Below this a formula is read at once, however many larger ones wait.
SMALL_BYTES = 2**20
# Reading a formula takes about five times its text. Large ones must leave threads for small ones.
_MOST_AT_ONCE = 3
_LARGEST_SPOOLED = 16


class Uploads:
    """Bodies wait on disk. At most `max_bytes` of text are being read into formulas at a time."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = self._free = max_bytes
        self._spooled = 0
        self._changed = asyncio.Condition()
        self._in_order = asyncio.Lock()

    @asynccontextmanager
    async def spooled(self, chunks: AsyncIterator[bytes]) -> AsyncIterator[IO[bytes]]:
        """The body in a file, which stands at its end."""
        size = 0
        with tempfile.SpooledTemporaryFile(SMALL_BYTES) as file:
            try:
                async for chunk in chunks:
                    size, self._spooled = size + len(chunk), self._spooled + len(chunk)
                    if size <= SMALL_BYTES:
                        file.write(chunk)
                    elif self._spooled > _LARGEST_SPOOLED * max(self._max_bytes, SMALL_BYTES):
                        raise HTTPException(429, "Too many large uploads are under way.")
                    else:
                        await asyncio.to_thread(_write, file, chunk)
                yield file
            finally:
                self._spooled -= size

    @asynccontextmanager
    async def room_for(self, text_bytes: int) -> AsyncIterator[None]:
        """Wait, in the order of arrival, until this much text may be read."""
        wanted = min(max(text_bytes, self._max_bytes // _MOST_AT_ONCE), self._max_bytes)
        async with self._in_order, self._changed:
            await self._changed.wait_for(lambda: self._free >= wanted)
            self._free -= wanted
        try:
            yield
        finally:
            self._free += wanted
            async with self._changed:
                self._changed.notify_all()


def _write(file: IO[bytes], chunk: bytes) -> None:
    try:
        file.write(chunk)
        file.flush()
    except OSError as error:
        detail = f"The server's temporary folder cannot hold the upload: {error.strerror}."
        raise HTTPException(503, detail) from None
