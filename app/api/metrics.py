"""Prometheus metrics: this process's requests, and the whole service's state from Redis."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from prometheus_client import REGISTRY, Counter, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from worker.storage.connection import StoreUnavailable
from worker.store import JobStore, Load

_REQUESTS = Counter("satbound_http_requests", "Requests answered.", ["route", "status"])
# In seconds. The library's buckets end at 10, and a full `wait` takes a little over 60.
_LONG_BUCKETS = (15, 30, 45, 60, 75, 120)
_SECONDS = Histogram(
    "satbound_http_response_seconds",
    "Time to the start of a reply, waits included.",
    ["route"],
    buckets=sorted([*Histogram.DEFAULT_BUCKETS, *_LONG_BUCKETS]),
)


@dataclass
class CountRequests:
    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()

        async def count_and_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                # The route's pattern, since a path would put job ids in a public page.
                route = getattr(scope.get("route"), "path", "other")
                _REQUESTS.labels(route, message["status"]).inc()
                _SECONDS.labels(route).observe(time.perf_counter() - started)
            await send(message)

        await self.app(scope, receive, count_and_send)


@dataclass
class _ServiceState:
    load: Load | None
    totals: Mapping[str, int]

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("satbound_redis_up", "Whether Redis answers.", bool(self.load))
        if self.load is None:
            return
        yield GaugeMetricFamily("satbound_workers", "Live workers.", self.load.workers)
        yield GaugeMetricFamily("satbound_jobs_queued", "Waiting jobs.", self.load.queued)
        yield GaugeMetricFamily("satbound_jobs_running", "Running jobs.", self.load.running)
        ended = CounterMetricFamily("satbound_jobs_ended", "Ended jobs.", labels=["status"])
        for status in ("finished", "failed", "cancelled"):
            ended.add_metric([status], self.totals.get(status, 0))
        yield ended
        for name, meaning in (
            ("nodes", "Search nodes."),
            ("violations", "Failed audits."),
            ("bounds_not_kept", "Searches with more leaves than their theorem allows."),
        ):
            yield CounterMetricFamily(f"satbound_{name}", meaning, self.totals.get(name, 0))


async def exposition(store: JobStore) -> bytes:
    try:
        state = _ServiceState(await store.load(), await store.totals())
    except StoreUnavailable:
        state = _ServiceState(None, {})
    return generate_latest(REGISTRY) + generate_latest(state)
