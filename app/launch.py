"""Which processes `satbound serve` and `satbound worker` run."""

import logging
import socket
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from http.client import HTTPConnection, HTTPException
from ipaddress import ip_address
from urllib.request import getproxies

from redis import RedisError

from app.api import serve_api
from app.logs import log_as_service
from app.machine import check_room_for_threads
from app.settings import Settings, WorkerSettings
from solver.native.folders import cache_is_writable
from worker.jobs.fast_lane import try_waiting_jobs
from worker.jobs.host import JobLimits
from worker.processes import compiling, embedded
from worker.processes.reaper import reap
from worker.processes.rq_worker import work
from worker.processes.supervisor import StartupError, Supervisor
from worker.storage.connection import StoreUnavailable, connect
from worker.storage.fitness import check_usable, risks_of

log = logging.getLogger("satbound")

_LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "::": "::1"}

_BACKLOG = 2048
# Three algorithms are left once the default is ready, and each compiler takes half a gigabyte.
_MOST_COMPILERS = 3
# Fewer processes and threads than this cannot run even a service with one worker.
_LEAST_THREADS = 10

_READY = """\
satbound is ready at {url} (API reference: {url}/docs). Open it in a browser, or try:

  curl '{url}/solve?wait=10'{flags} -H 'Content-Type: application/json' \
-d '{{"clauses": [[1, -2], [2]]}}'
"""


def run_service(settings: Settings, on_ready: Callable[[str], None] | None = None) -> None:
    """`on_ready` gets the URL, in place of the lines that tell a person."""
    log_as_service(settings.log_format)
    check_room_for_threads(_LEAST_THREADS)
    with _listen(settings) as listener, _supervised_redis(settings) as (supervisor, redis_url):
        host, port = listener.getsockname()[:2]
        host = _LOOPBACK_FOR.get(host, host)
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        log.info("Listening on %s; waiting for a worker.", url)
        missing = _load_kernels()
        supervisor.start("API", partial(serve_api, settings, redis_url, listener))
        _start_workers(supervisor, redis_url, settings, missing)
        if supervisor.run_until(partial(_healthy, host, port)):
            if on_ready:
                on_ready(url)
            else:
                print(_READY.format(url=url, flags=_curl_flags(settings)), flush=True)
        supervisor.run()


def _curl_flags(settings: Settings) -> str:
    key = ' -H "Authorization: Bearer $KEY"' if settings.accepted_keys else ""
    # curl would send a request for this machine to the proxy too.
    return key + (" --noproxy '*'" if getproxies().keys() & {"http", "all"} else "")


def run_workers(settings: WorkerSettings) -> None:
    log_as_service(settings.log_format)
    if not settings.workers:
        raise StartupError("--workers must be at least 1")
    check_room_for_threads(_LEAST_THREADS)
    redis_url = _reachable(
        settings.redis_url.get_secret_value()
        if settings.redis_url
        else embedded.running_server_url(settings.data_dir)
    )
    missing = _load_kernels()
    with Supervisor() as supervisor:
        _start_workers(supervisor, redis_url, settings, missing)
        supervisor.run()


def _load_kernels() -> list[str]:
    """Once here, and not in each fork. Names the missing ones, which the forks will compile."""
    if missing := compiling.load_compiled():
        compiling.announce(missing)
    return missing


def _start_workers(
    supervisor: Supervisor, redis_url: str, settings: WorkerSettings, missing_kernels: list[str]
) -> None:
    limits = JobLimits(settings.job_memory_mb, settings.max_proof_bytes)
    for _ in range(settings.workers):
        supervisor.start("worker", partial(work, redis_url, limits))
    if settings.workers:
        supervisor.start("fast lane", partial(_run_fast_lane, redis_url, limits))
    if missing_kernels and cache_is_writable():
        for _ in range(min(settings.workers, _MOST_COMPILERS)):
            supervisor.start("compiler", compiling.compile_the_rest, once=True)
    supervisor.start("reaper", partial(reap, redis_url))


def _run_fast_lane(redis_url: str, limits: JobLimits) -> None:
    compiling.prepare_to_take_jobs()
    try_waiting_jobs(redis_url, limits)


@contextmanager
def _supervised_redis(settings: Settings) -> Iterator[tuple[Supervisor, str]]:
    with ExitStack() as stack:
        if settings.redis_url:
            url = _reachable(settings.redis_url.get_secret_value())
            yield stack.enter_context(Supervisor()), url
        else:
            server = stack.enter_context(embedded.reserve(settings.data_dir))
            supervisor = stack.enter_context(Supervisor())
            server.start(supervisor)
            yield supervisor, server.url


def _reachable(redis_url: str) -> str:
    try:
        with connect(redis_url) as client:
            check_usable(client)
    except StoreUnavailable as error:
        raise StartupError(str(error)) from None
    with suppress(RedisError), connect(redis_url) as client:
        for risk in risks_of(client):
            log.warning(risk)
    return redis_url


def _listen(settings: Settings) -> socket.socket:
    """The supervisor owns the socket, so that requests queue up while the API restarts."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    # asyncio turns off Nagle's delay only on sockets that name their protocol.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((settings.host, settings.port))
        _refuse_accidental_exposure(listener, settings)
        listener.listen(_BACKLOG)
    except OSError as error:
        listener.close()
        raise StartupError(
            f"cannot listen on {settings.host}:{settings.port}: {error.strerror}; "
            "choose another --host or --port"
        ) from None
    return listener


def _refuse_accidental_exposure(listener: socket.socket, settings: Settings) -> None:
    is_local = ip_address(listener.getsockname()[0]).is_loopback
    if not (is_local or settings.accepted_keys or settings.allow_unauthenticated):
        listener.close()
        raise StartupError(
            f"anyone who can reach {settings.host} could submit and read every job; "
            "set SATBOUND_API_KEYS, or pass --allow-unauthenticated"
        )


def _healthy(host: str, port: int) -> bool:
    try:
        with closing(HTTPConnection(host, port, timeout=0.5)) as connection:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
