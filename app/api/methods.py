"""The parts of HTTP's methods that FastAPI leaves out: HEAD, and a complete `Allow`."""

from dataclasses import dataclass

from fastapi import Request
from fastapi.routing import iter_route_contexts
from starlette.types import ASGIApp, Message, Receive, Scope, Send


@dataclass
class HeadAsGet:
    """Answers HEAD with the status and headers of GET, without listing it for every route."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                await send(message)
                # A stream learns of this end as of a client that left, and stops.
                await send({"type": "http.response.body"})

        if scope.get("method") == "HEAD":
            # The server must still see HEAD in its own scope, or it would expect the body.
            await self.app({**scope, "method": "GET"}, receive, send_headers)
        else:
            await self.app(scope, receive, send)


def allowed_methods(request: Request) -> list[str]:
    """The methods of all routes with this path. FastAPI names only those of the first."""
    path = request.scope["path"].removeprefix(request.app.state.settings.root_path)
    methods = {
        method
        for route in iter_route_contexts(request.app.routes)
        if route.methods and route.path_regex.match(path)
        for method in route.methods
    }
    return sorted(methods | {"HEAD"} if "GET" in methods else methods)
