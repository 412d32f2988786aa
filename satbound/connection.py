"""The client's requests: their errors, and sitting out an outage."""

import secrets
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from ipaddress import ip_address
from typing import Any, Self, TypeVar

import httpx
from pydantic import BaseModel, ValidationError

Model = TypeVar("Model", bound=BaseModel)

# A server is asked to hold a poll this long, which most proxies allow.
LONG_POLL_SECONDS = 30
# Or this long, while a caller watches the progress.
WATCHED_POLL_SECONDS = 0.25
_RETRY_SECONDS = 0.5
_AWAY = (None, 502, 503, 504)


class ApiError(Exception):
    """The server refused a request, or did not reply: then `status` is None."""

    def __init__(self, detail: str, status: int | None = None, line: int | None = None) -> None:
        super().__init__(detail)
        self.detail, self.status, self.line = detail, status, line


OnOutage = Callable[[ApiError], bool | None]


def _is_this_machine(host: str) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        name = host.rstrip(".")
        return name in ("localhost", socket.gethostname().lower()) or name.endswith(".localhost")
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified


class Connection:
    """The service at `url`. While it is away, waiting goes on for `patience` seconds."""

    def __init__(
        self, url: str = "http://127.0.0.1:8000", key: str | None = None, *, patience: float = 60
    ) -> None:
        key = (key or "").strip()
        if not key.isprintable():
            raise ValueError("the API key holds a control character")
        try:
            base_url = httpx.URL(url if "://" in url else f"http://{url}")
            # httpx would send the URL's user in place of the key.
            if key and (base_url.username or base_url.password):
                raise ValueError(
                    "give either an API key or a user and password in the URL: "
                    "both need the one Authorization header"
                )
            self._http = httpx.Client(
                base_url=base_url,
                # With a transport of its own, a client uses none of the environment's proxies.
                transport=httpx.HTTPTransport() if _is_this_machine(base_url.host) else None,
                headers={b"Authorization": f"Bearer {key}".encode()} if key else None,
                # A reply can be held for a minute, and a large formula takes a while to read.
                timeout=httpx.Timeout(120, connect=10),
            )
        except httpx.InvalidURL:
            raise ValueError("the URL must look like http://host:8000") from None
        self.url = str(self._http.base_url.copy_with(userinfo=b"")).rstrip("/")
        self._patience = patience

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def _create(self, model: type[Model], path: str, key: str | None, **request: Any) -> Model:
        request["headers"] = {"Idempotency-Key": key or secrets.token_hex(16)}
        try:
            return self._fetch(model, "POST", path, **request)
        except ApiError as error:
            if error.status not in _AWAY:
                raise
        # It may exist although the reply was lost; the key keeps it from being made twice.
        time.sleep(_RETRY_SECONDS)
        return self._fetch(model, "POST", path, **request)

    def _sit_out(self, error: ApiError, last_reply: float, on_outage: OnOutage | None) -> None:
        """Pause before the next try, or raise the error."""
        if error.status not in _AWAY or time.monotonic() - last_reply > self._patience:
            raise error
        if on_outage and on_outage(error):
            raise error
        time.sleep(_RETRY_SECONDS)

    def _fetch(self, model: type[Model], method: str, path: str, **request: Any) -> Model:
        try:
            # A newer server may have added fields.
            return model.model_validate_json(self._read(method, path, **request), extra="ignore")
        except ValidationError:
            raise ApiError(f"{self.url} does not reply as satbound does.", 200) from None

    def _read(self, method: str, path: str, **request: Any) -> bytes:
        with self._reply(method, path, **request) as reply:
            return reply.read()

    @contextmanager
    def _reply(self, method: str, path: str, **request: Any) -> Iterator[httpx.Response]:
        try:
            prepared = self._http.build_request(method, path, **request)
            with closing(self._http.send(prepared, stream=True)) as reply:
                if not reply.is_success:
                    raise self._refusal(reply)
                yield reply
        except httpx.RequestError as error:
            raise ApiError(f"No reply from {self.url}: {error}") from error

    def _refusal(self, reply: httpx.Response) -> ApiError:
        if reply.headers.get("content-type") != "application/problem+json":
            detail = f"{self.url} replied {reply.status_code} {reply.reason_phrase}."
            return ApiError(detail, reply.status_code)
        reply.read()
        problem = reply.json()
        detail = problem.get("detail", "")
        if reply.status_code == 404 and detail == "Not Found":
            detail = f"There is no satbound API at {self.url}. Give the server's base URL."
        error = ApiError(detail, reply.status_code, problem.get("line"))
        if reply.status_code == 401:
            error.add_note("Pass the key as Client(url, key=...).")
        return error
