"""How fast a request's body must arrive, so that no client holds the spooling room without end."""

import asyncio
import time
from collections.abc import AsyncIterator

from fastapi import HTTPException

# In seconds. The rate is judged over this window, so that a short pause does no harm.
WINDOW_SECONDS = 30
# In bytes a second. A link of 256 kbit/s carries about twice as much.
LEAST_RATE = 16 * 1024
_WINDOW_BYTES = LEAST_RATE * WINDOW_SECONDS

_LEAST_RATE_RULE = (
    f"each {_WINDOW_BYTES // 1024} KiB of the body must arrive within {WINDOW_SECONDS} seconds, "
    f"which is {LEAST_RATE // 1024} KiB a second"
)


def rules(most_seconds: float) -> str:
    """The cause of a 408, for the OpenAPI document."""
    return f"The upload is too slow: {_LEAST_RATE_RULE}, and all within {most_seconds:g} seconds."


async def paced(chunks: AsyncIterator[bytes], most_seconds: float) -> AsyncIterator[bytes]:
    """The chunks, or a 408. Only time spent waiting for the client counts, and not our disk's."""
    waited = 0.0
    window_end: float = WINDOW_SECONDS
    window_bytes = 0
    while True:
        started = time.monotonic()
        try:
            async with asyncio.timeout(min(window_end, most_seconds) - waited):
                chunk = await anext(chunks, None)
        except TimeoutError:
            deadline_rule = f"the whole body must arrive within {most_seconds:g} seconds"
            broken = _LEAST_RATE_RULE if window_end < most_seconds else deadline_rule
            # The server would otherwise keep the connection, to read the rest of the body.
            headers = {"Connection": "close"}
            raise HTTPException(408, f"The upload is too slow: {broken}.", headers) from None
        if chunk is None:
            return
        waited += time.monotonic() - started
        window_bytes += len(chunk)
        if window_bytes >= _WINDOW_BYTES:
            # A surplus is not carried over, or a fast start would pay for a long stall.
            window_end, window_bytes = waited + WINDOW_SECONDS, 0
        yield chunk
