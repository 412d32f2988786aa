"""A file solved on the server at `--url`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from app.cli.flags import from_flags
from app.cli.inputs import FileError, Flags, Input
from app.cli.terminal import CommandError, Monitor, complain
from app.settings import InputLimits, ServerAddress
from satbound.client import ApiError, Client, job_name
from satbound.contract.job import Job
from satbound.contract.options import Options
from satbound.contract.result import Result
from satbound.contract.trace import Trace
from satbound.contract.tree import Tree


class OnServer(Input):
    def __init__(
        self, file: str, flags: Flags, address: ServerAddress, outlives_us: bool = True
    ) -> None:
        super().__init__(file, flags)
        self._outlives_us = outlives_us
        self._client = client_for(address)

    @cached_property
    def _content(self) -> bytes:
        content, limit = self._read(), from_flags(InputLimits, self._flags).max_bytes
        if len(content) > limit:
            raise FileError(f"{self.label}: the file is past the limit of {limit:,} bytes")
        return content

    def _bytes(self) -> bytes:
        return self._content

    def _solve(self, options: Options, monitor: Monitor) -> Result:
        # Only what was asked for, so that the server's own defaults and caps apply.
        given = options.model_dump(exclude_unset=True)
        with self._explaining():
            self._job = self._client.submit(self._content, name=job_name(self.label), **given)
        self.warnings = self._job.warnings
        monitor.show("submitted")
        with self._explaining():
            self._job = self._wait(monitor)
        if not self._job.ended:
            return _last_seen(self._job)
        with self._explaining(f" (job {self._job.id})"):
            return self._client.result(self._job)

    def _wait(self, monitor: Monitor) -> Job:
        """The ended job, or the job as last seen if a signal has ended our own service too."""

        def watch(job: Job) -> bool:
            self._job = job
            if job.queue:
                place = f"number {job.queue.position} in the queue, workers: {job.queue.workers}"
                return monitor.show(place)
            return job.progress is not None and monitor.show_progress(job.progress)

        def on_outage(_error: ApiError) -> bool:
            return monitor.show("the server is away, trying again")

        try:
            return self._client.wait(self._job, watch=watch, on_outage=on_outage)
        except (ApiError, KeyboardInterrupt) as error:
            monitor.clear()
            if isinstance(error, ApiError) and monitor.was_interrupted and not self._outlives_us:
                return self._job
            if self._outlives_us:
                complain(f"job {self._job.id} was not seen to end, and may still run on the server")
            raise

    def tree(self) -> Tree | None:
        with self._explaining():
            result = self._job.result
            has_tree = result and result.stats.nodes and "tree" not in result.dropped
            return self._client.tree(self._job) if has_tree else None

    def trace(self) -> Trace | None:
        with self._explaining():
            result = self._job.result
            has_trace = result and result.stats.bound and "trace" not in result.dropped
            return self._client.trace(self._job) if has_trace else None

    def save_proof(self, path: Path) -> None:
        with self._explaining():
            self._client.save_proof(self._job, path)

    @contextmanager
    def _explaining(self, context: str = "") -> Iterator[None]:
        try:
            yield
        except ApiError as error:
            if error.status in (413, 422):
                raise FileError(f"{self.label}: {error}") from None
            raise explained(error, context) from None


def _last_seen(job: Job) -> Result:
    result = Result.unsearched(job.options, "cancelled")
    if job.progress:
        result.answer, result.stats.seconds = job.progress.answer or "UNKNOWN", job.progress.seconds
    return result


def client_for(address: ServerAddress) -> Client:
    try:
        return Client(address.url, address.api_key.get_secret_value() if address.api_key else None)
    except ValueError as error:
        raise CommandError(str(error)) from None


def explained(error: ApiError, context: str = "") -> CommandError:
    if error.status == 401:
        cause = error.detail.partition(" Send")[0]
        return CommandError(f"{cause} Set SATBOUND_API_KEY, or pass --api-key.")
    return CommandError(f"{error}{context}")
