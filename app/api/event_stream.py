"""Server-sent events on the wire.

FastAPI's own stream encodes each event again for each client, and passes it through two more tasks.
"""

from collections.abc import AsyncIterator
from functools import cached_property

from fastapi.responses import StreamingResponse
from fastapi.sse import ServerSentEvent
from starlette.background import BackgroundTask

# As an attribute of the class, it would make FastAPI document each event as a string.
_MEDIA_TYPE = "text/event-stream"
# The second one keeps nginx from holding events back.
_HEADERS = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}


class Event(ServerSentEvent):
    """An event with one line of `raw_data`, which is encoded once however many clients get it."""

    @cached_property
    def encoded(self) -> bytes:
        # The id comes first, since simple clients take the data from the stream's last line.
        fields = {"id": self.id, "event": self.event, "data": self.raw_data, "": self.comment}
        lines = (f"{name}: {value}\n" for name, value in fields.items() if value is not None)
        return "".join([*lines, "\n"]).encode()


class EventStream(StreamingResponse):
    """The response class of a route that yields events."""

    def __init__(
        self,
        content: AsyncIterator[Event],
        status_code: int = 200,
        background: BackgroundTask | None = None,
    ) -> None:
        encoded = (event.encoded async for event in content)
        super().__init__(encoded, status_code, _HEADERS, _MEDIA_TYPE, background)
