"""Who may submit and see jobs."""

import hashlib
import hmac
from ipaddress import ip_address
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.api.dependencies import ServerSettings
from app.settings import Settings

_EVERYONE = "everyone"

_bearer = HTTPBearer(auto_error=False, description="Needed if the server has SATBOUND_API_KEYS.")


async def owner_of(
    request: Request,
    settings: ServerSettings,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> str:
    """The name under which this caller's jobs are stored: a digest of the key, never the key."""
    if not settings.accepted_keys:
        _refuse_other_origins(request, settings)
        return _EVERYONE
    # Digests have one length, and every key is compared, so the time taken tells nothing.
    offered = _digest(credentials.credentials.strip().encode("latin-1") if credentials else b"")
    if not sum(
        hmac.compare_digest(offered, _digest(key.encode())) for key in settings.accepted_keys
    ):
        cause = "The API key is not known." if credentials else "This server needs an API key."
        raise HTTPException(
            401, f"{cause} Send `Authorization: Bearer KEY`.", {"WWW-Authenticate": "Bearer"}
        )
    return offered


Owner = Annotated[str, Depends(owner_of)]

REFUSALS = {401: "The key is missing or wrong.", 403: "The request comes from another site's page."}


def _digest(key: bytes) -> str:
    return hashlib.sha256(key).hexdigest()


def _refuse_other_origins(request: Request, settings: Settings) -> None:
    """Without keys, being on this machine is the only credential, and a browser lends it out."""
    host, origin = request.headers.get("host", "localhost"), request.headers.get("origin")
    # A foreign name that resolves to this machine would make a stranger's page same-origin.
    if not _is_ours(host, settings):
        raise HTTPException(
            403, "This host name is not allowed. Add it to SATBOUND_ALLOWED_HOSTS, or set API keys."
        )
    is_embedded = request.headers.get("sec-fetch-site") in ("cross-site", "same-site") and (
        request.headers.get("sec-fetch-mode") != "navigate"
    )
    if is_embedded or (origin is not None and not _is_our_page(origin, request, settings)):
        raise HTTPException(403, "A page from another origin may not use this server.")


def _is_our_page(origin: str, request: Request, settings: Settings) -> bool:
    """Behind a proxy, `Host` is often the proxy's name for us, and not the browser's."""
    address, headers = origin.partition("://")[2].lower(), request.headers
    if address == headers.get("host", "localhost").lower():
        return True
    if not _is_ours(address, settings):
        return False
    # A page can forge neither header: the browser owns the one, and would ask us about the other.
    is_vouched_for = headers.get("sec-fetch-site") == "same-origin"
    return is_vouched_for or address == headers.get("x-forwarded-host", "").lower()


def _is_ours(host: str, settings: Settings) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        if name not in settings.host_names:
            ip_address(name)
    except ValueError:
        return False
    return True
