"""The web page: static files that use the same API as any other client."""

from pathlib import Path

from fastapi import APIRouter, FastAPI, Response
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

_FOLDER = Path(__file__).parents[2] / "web"
_PAGE = (_FOLDER / "index.html").read_text(encoding="utf-8")
_HEADERS = {
    # Should a user's text ever become markup, it still could not run or load anything.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; base-uri 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    # Checked at each visit, so that an upgrade never mixes old scripts with new ones.
    "Cache-Control": "no-cache",
}

router = APIRouter(tags=["service"])


@router.get("/", response_class=HTMLResponse)
async def web_page() -> HTMLResponse:
    """The web page."""
    return HTMLResponse(_PAGE, headers=_HEADERS)


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def add_page(app: FastAPI) -> None:
    app.include_router(router)
    app.mount("/web", _Files(directory=_FOLDER))
