"""A file named on the command line, solved in this process or on a server."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import solver
from app.cli.flags import from_flags
from app.cli.terminal import CommandError, Monitor, complain
from app.client import ApiError, Client, job_name
from app.settings import InputLimits, ProofLimit, ServerAddress
from solver import Formula, FormulaError, Options, Result, Tree
from solver.dimacs.files import read_limited
from worker.record import Job

Flags = Mapping[str, str | None]

STANDARD_INPUT = "-"


class FileError(CommandError):
    """This file cannot be solved, but others may."""


class Input(ABC):
    """`tree` and `save_proof` speak of the latest `solve`."""

    def __init__(self, file: str, flags: Flags) -> None:
        self.label = "standard input" if file == STANDARD_INPUT else file
        self.warnings: Sequence[str] = ()
        self.was_interrupted = False
        self._file, self._flags = file, flags

    def solve(self, options: Options) -> Result:
        unit = "conflicts" if options.algorithm == "cdcl" else "nodes"
        title = f"{options.algorithm}: {Path(self.label).name}"
        try:
            with Monitor(title, unit) as monitor:
                result = self._solve(options, monitor)
        except OSError as error:
            raise FileError(f"{self.label}: {error.strerror or error}") from None
        except FormulaError as error:
            raise FileError(f"{self.label}: {error}") from None
        self.was_interrupted = monitor.was_interrupted
        return result

    @abstractmethod
    def tree(self) -> Tree | None: ...

    @abstractmethod
    def save_proof(self, path: Path) -> None: ...

    @abstractmethod
    def _solve(self, options: Options, monitor: Monitor) -> Result: ...

    def _read(self) -> bytes:
        limit = from_flags(InputLimits, self._flags).max_bytes
        if self._file == STANDARD_INPUT:
            return read_limited(sys.stdin.buffer, limit)
        with open(self._file, "rb") as file:
            return read_limited(file, limit)


def open_input(file: str, flags: Flags) -> Input:
    address = from_flags(ServerAddress, flags)
    return _OnServer(file, flags, address) if address.url else _InProcess(file, flags)


class _InProcess(Input):
    @cached_property
    def _formula(self) -> Formula:
        return solver.parse_dimacs(
            self._read(), **from_flags(InputLimits, self._flags).model_dump()
        )

    def _solve(self, options: Options, monitor: Monitor) -> Result:
        if options.parallel > 1:
            raise CommandError("--parallel needs the workers of a server; give its --url")
        self.warnings = self._formula.warnings
        settings = options.model_dump() | from_flags(ProofLimit, self._flags).model_dump()
        self._result = solver.solve(self._formula, watch=monitor.show_progress, **settings)
        return self._result

    def tree(self) -> Tree | None:
        return self._result.tree

    def save_proof(self, path: Path) -> None:
        assert self._result.proof is not None
        self._result.proof.log.save(path)


class _OnServer(Input):
    def __init__(self, file: str, flags: Flags, address: ServerAddress) -> None:
        super().__init__(file, flags)
        try:
            key = address.api_key.get_secret_value() if address.api_key else None
            self._client = Client(address.url, key)
        except ValueError as error:
            raise CommandError(str(error)) from None

    @cached_property
    def _content(self) -> bytes:
        content, limit = self._read(), from_flags(InputLimits, self._flags).max_bytes
        if len(content) > limit:
            raise FileError(f"{self.label}: the file is past the limit of {limit:,} bytes")
        return content

    def _solve(self, options: Options, monitor: Monitor) -> Result:
        # Only what was asked for, so that the server's own defaults and caps apply.
        given = options.model_dump(exclude_unset=True)
        with self._explaining():
            self._job = self._client.submit(self._content, name=job_name(self.label), **given)
        self.warnings = self._job.warnings
        monitor.show("submitted")
        with self._explaining():
            self._job = self._wait(monitor)
        with self._explaining(f" (job {self._job.id})"):
            return self._client.result(self._job)

    def _wait(self, monitor: Monitor) -> Job:
        def watch(job: Job) -> bool:
            if job.queue:
                place = f"number {job.queue.position} in the queue, workers: {job.queue.workers}"
                return monitor.show(place)
            return job.progress is not None and monitor.show_progress(job.progress)

        def on_outage(_error: ApiError) -> bool:
            return monitor.show("the server is away, trying again")

        try:
            return self._client.wait(self._job, watch=watch, on_outage=on_outage)
        except (ApiError, KeyboardInterrupt):
            monitor.clear()
            complain(f"job {self._job.id} was not seen to end, and may still run on the server")
            raise

    def tree(self) -> Tree | None:
        with self._explaining():
            has_tree = self._job.result and self._job.result.stats.nodes
            return self._client.tree(self._job) if has_tree else None

    def save_proof(self, path: Path) -> None:
        with self._explaining():
            self._client.save_proof(self._job, path)

    @contextmanager
    def _explaining(self, context: str = "") -> Iterator[None]:
        try:
            yield
        except ApiError as error:
            if error.status == 401:
                cause = error.detail.partition(" Send")[0]
                raise CommandError(f"{cause} Set SATBOUND_API_KEY, or pass --api-key.") from None
            if error.status in (413, 422):
                raise FileError(f"{self.label}: {error}") from None
            raise CommandError(f"{error}{context}") from None
