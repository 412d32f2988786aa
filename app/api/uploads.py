"""The memory and the temporary space that all uploads together may take."""

import asyncio
import tempfile
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import IO

from fastapi import HTTPException

# Below this a formula is read at once, however many larger ones wait.
SMALL_BYTES = 2**20
# Reading a formula takes about five times its text. Large ones must leave threads for small ones.
_MOST_AT_ONCE = 3
# In bodies of the largest size. With the default limits, the temporary folder needs 4 GiB.
_LARGEST_SPOOLED = 16


class Uploads:
    """Bodies wait on disk. At most `max_bytes` of text are being read into formulas at a time."""

    def __init__(self, max_bytes: int, owners: int = 1) -> None:
        self._max_bytes = self._free = max_bytes
        self._largest = max(max_bytes, SMALL_BYTES)
        self.spooling_room = _LARGEST_SPOOLED * self._largest
        # However many owners there are, each must be able to send one body of the largest size.
        self.spooling_share = max(self.spooling_room // owners, self._largest)
        self._spooled = Counter[str]()
        self._changed = asyncio.Condition()
        self._in_order = asyncio.Lock()

    @asynccontextmanager
    async def spooled(
        self, chunks: AsyncIterator[bytes], owner: str = ""
    ) -> AsyncIterator[IO[bytes]]:
        """The body in a file, which stands at its end."""
        size = charged = 0
        with tempfile.SpooledTemporaryFile(SMALL_BYTES) as file:
            try:
                async for chunk in chunks:
                    size += len(chunk)
                    if size <= SMALL_BYTES:
                        file.write(chunk)
                        continue
                    # A batch may be larger than a share, and would then be refused for ever.
                    charge = min(size, self._largest)
                    self._reserve(owner, charge - charged)
                    charged = charge
                    await asyncio.to_thread(_write, file, chunk)
                yield file
            finally:
                self._spooled[owner] -= charged

    def _reserve(self, owner: str, more_bytes: int) -> None:
        if self._spooled.total() + more_bytes > self.spooling_room:
            raise HTTPException(429, "Too many large uploads are under way.")
        if self._spooled[owner] + more_bytes > self.spooling_share:
            raise HTTPException(
                429,
                "Too many large uploads are under way for this key, "
                f"whose share is {self.spooling_share:,} bytes.",
            )
        self._spooled[owner] += more_bytes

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
