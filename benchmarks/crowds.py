"""What other clients cost one client of the real service: `python -m benchmarks.crowds`."""

import resource
import selectors
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from statistics import median
from typing import Annotated

import httpx
import typer

from benchmarks.server import running_server
from benchmarks.service import ENDLESS, milliseconds, solve_tiny
from solver import warm_up

# A case, and its times in milliseconds.
Row = tuple[str, list[float]]

# In bytes. The spooling room is a multiple of this limit, so a low one spares the disk.
_MAX_BYTES = 8 * 2**20
# So many uploads of the largest size fill the spooling room.
_STALLED_UPLOADS = 16
# In seconds. An upload that is refused for so long counts as locked out.
_LOCKED_OUT_SECONDS = 120
# In seconds, for the server to take in a crowd before it is measured.
_SETTLE_SECONDS = 5
# In seconds between two probes, so that they add little load themselves.
_PROBE_SECONDS = 0.05
# In bytes, more than a watcher gets between two reads.
_READ_BYTES = 2**16


def connection(http: httpx.Client, request_line: str, *headers: str) -> socket.socket:
    """A raw socket, since 900 real clients would take more of the machine than the server does."""
    opened = socket.create_connection((http.base_url.host, http.base_url.port))
    lines = [f"{request_line} HTTP/1.1", "Host: localhost", *headers, "", ""]
    opened.sendall("\r\n".join(lines).encode())
    return opened


def upload_beside_stalled_ones(http: httpx.Client) -> Row:
    case = f"large upload beside {_STALLED_UPLOADS} stalled ones"
    body = b"p cnf 1 1\n1 0\nc".ljust(_MAX_BYTES)
    with ExitStack() as held:
        for _ in range(_STALLED_UPLOADS):
            stalled = connection(http, "POST /solve", f"Content-Length: {len(body)}")
            held.enter_context(stalled).sendall(body[:-1])
        started = time.perf_counter()
        time.sleep(_SETTLE_SECONDS)
        while (reply := http.post("/solve", content=body)).status_code == 429:
            if time.perf_counter() - started > _LOCKED_OUT_SECONDS:
                return f"{case}: still refused after", [1000 * (time.perf_counter() - started)]
            time.sleep(float(reply.headers["Retry-After"]))
        reply.raise_for_status()
        return case, [1000 * (time.perf_counter() - started)]


@contextmanager
def endless_job(http: httpx.Client) -> Iterator[str]:
    """Its path. It is small, so it also gets a try in the fast lane while it waits."""
    reply = http.post("/solve", params={"timeout": 3600}, content=ENDLESS).raise_for_status()
    try:
        yield reply.headers["Location"]
    finally:
        http.delete(reply.headers["Location"])


@contextmanager
def running_job(http: httpx.Client) -> Iterator[str]:
    with endless_job(http) as path:
        while http.get(path).json()["status"] == "queued":
            time.sleep(_PROBE_SECONDS)
        yield path


@contextmanager
def watching(http: httpx.Client, path: str, watchers: int) -> Iterator[list[bytes]]:
    """Clients that read all they get. The list grows by the status line of each that is refused."""
    done = threading.Event()
    refusals: list[bytes] = []

    def drain(selector: selectors.BaseSelector) -> None:
        while not done.wait(_PROBE_SECONDS):
            for key, _ in selector.select(0):
                data = key.data.recv(_READ_BYTES)
                if data.startswith((b"HTTP/1.1 4", b"HTTP/1.1 5")):
                    refusals.append(data.partition(b"\r\n")[0])
                if not data:
                    selector.unregister(key.data)

    with ExitStack() as held:
        selector = held.enter_context(selectors.DefaultSelector())
        for _ in range(watchers):
            watcher = held.enter_context(connection(http, f"GET {path}"))
            selector.register(watcher, selectors.EVENT_READ, watcher)
        reader = threading.Thread(target=drain, args=(selector,))
        reader.start()
        held.callback(reader.join)
        held.callback(done.set)
        time.sleep(_SETTLE_SECONDS)
        yield refusals


def health_times(http: httpx.Client, case: str, seconds: float) -> Row:
    statuses: list[int] = []
    millis, deadline = [], time.monotonic() + seconds
    while time.monotonic() < deadline:
        millis.append(milliseconds(lambda: statuses.append(http.get("/healthz").status_code)))
        time.sleep(_PROBE_SECONDS)
    failed = len(statuses) - statuses.count(200)
    return f"{case}, {failed} probes failed" if failed else case, millis


def health_beside_watchers(http: httpx.Client, watchers: int, seconds: float) -> Iterator[Row]:
    with running_job(http):
        yield health_times(http, "/healthz, no watchers", seconds)
    # A long poll outlives its client, so each crowd has its own job, whose deletion ends it.
    for kind, suffix in (("long polls", "?wait=60"), ("event streams", "/events")):
        with running_job(http) as path, watching(http, path + suffix, watchers) as refusals:
            case, millis = health_times(http, f"/healthz beside {watchers} {kind}", seconds)
        yield f"{case}, {len(refusals)} watchers refused" if refusals else case, millis


def tiny_jobs_beside_a_busy_worker(http: httpx.Client, jobs: int) -> Iterator[Row]:
    def tiny() -> float:
        return milliseconds(lambda: solve_tiny(http))

    def tiny_after_an_endless_job() -> float:
        with endless_job(http):
            return tiny()

    with running_job(http):
        yield "tiny job, the only worker busy", [tiny() for _ in range(jobs)]
        millis = [tiny_after_an_endless_job() for _ in range(jobs)]
        yield "the same, just after a small endless job", millis


def show(case: str, millis: list[float]) -> None:
    seconds = (f"{value / 1000:.3f}" for value in (median(millis), max(millis)))
    print(f"| {case} | {len(millis)} | {' | '.join(seconds)} |", flush=True)


def main(
    watchers: Annotated[int, typer.Option(min=1)] = 900,
    seconds: Annotated[float, typer.Option(min=1, max=45, help="Of probing each crowd.")] = 10,
    jobs: Annotated[int, typer.Option(min=1)] = 10,
    uploads: Annotated[bool, typer.Option(help="This part takes over 30 seconds.")] = True,
) -> None:
    # Each watcher takes a descriptor here and one in the server, which inherits this limit.
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = max(soft, 2 * watchers)
    resource.setrlimit(resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard))
    warm_up()
    print("| Case | Samples | Median, s | Worst, s |\n|---|--:|--:|--:|")
    with running_server(1, f"--max-bytes={_MAX_BYTES}") as server:
        if uploads:
            show(*upload_beside_stalled_ones(server.http))
        for row in health_beside_watchers(server.http, watchers, seconds):
            show(*row)
        for row in tiny_jobs_beside_a_busy_worker(server.http, jobs):
            show(*row)


if __name__ == "__main__":
    typer.run(main)
