"""A typed Python client for the HTTP API."""

import os
import time
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import quote

from satbound.batch_client import BatchClient
from satbound.connection import LONG_POLL_SECONDS, WATCHED_POLL_SECONDS, ApiError, OnOutage
from satbound.contract.job import Job, JobPage, Status
from satbound.contract.result import Analysis, Result
from satbound.contract.trace import Trace
from satbound.contract.tree import Tree
from satbound.files import create
from satbound.sources import Source, as_content, as_fields, job_name

__all__ = ["ApiError", "Client", "JobOrId", "Source", "job_name"]

JobOrId = Job | str

_LONGEST_IN_QUERY = 4000


class Client(BatchClient):
    """The service at `url`. While it is away, `wait` keeps trying for `patience` seconds."""

    def solve(self, formula: Source, **options: Any) -> Result:
        """Submit a formula and wait for its result."""
        return self.result(self.submit(formula, **options))

    def submit(self, formula: Source, *, idempotency_key: str | None = None, **options: Any) -> Job:
        """Queue a file by its path, DIMACS bytes, a `Formula`, or clauses such as `[[1, -2]]`."""
        return self._create(Job, "solve", idempotency_key, **_formula_request(formula, options))

    def analyze(self, formula: Source, **options: Any) -> Analysis:
        return self._fetch(Analysis, "POST", "analyze", **_formula_request(formula, options))

    def job(self, job: JobOrId, wait: float = 0) -> Job:
        return self._fetch(Job, "GET", _path(job), params={"wait": wait})

    def jobs(self, status: Status | None = None) -> Iterator[Job]:
        """All your jobs, newest first, without their assignments."""
        cursor: str | None = ""
        while cursor is not None:
            page = self._fetch(JobPage, "GET", "jobs", params={"status": status, "cursor": cursor})
            yield from page.jobs
            cursor = page.next

    def wait(
        self,
        job: JobOrId,
        timeout: float | None = None,
        watch: Callable[[Job], bool | None] | None = None,
        on_outage: OnOutage | None = None,
    ) -> Job:
        """The ended job. `watch` sees it four times a second, and cancels it by returning True.

        `on_outage` sees each failed try while the service is away, and gives up by returning True.
        Raises TimeoutError after `timeout` seconds, and leaves the job running.
        """
        last_reply = time.monotonic()
        deadline = last_reply + (float("inf") if timeout is None else timeout)
        longest = WATCHED_POLL_SECONDS if watch else LONG_POLL_SECONDS
        while True:
            try:
                latest = self.job(job, min(longest, max(deadline - time.monotonic(), 0)))
                if not latest.ended and watch and watch(latest):
                    latest = self.cancel(job)
                if latest.ended:
                    return latest
                last_reply = time.monotonic()
            except ApiError as error:
                self._sit_out(error, last_reply, on_outage)
            if time.monotonic() >= deadline:
                raise TimeoutError(f"{self.url}/{_path(job)} has not ended")

    def result(self, job: JobOrId) -> Result:
        """Wait for the job's result. Raises ApiError if the job failed."""
        # A listed job lacks its assignment, and must be read again.
        known = job.result if isinstance(job, Job) else None
        if known and (known.answer != "SAT" or known.assignment is not None):
            return known
        ended = self.wait(job)
        if ended.error:
            raise ApiError(f"The job failed: {ended.error}", 409)
        return ended.result or Result.unsearched(ended.options, "cancelled")

    def cancel(self, job: JobOrId) -> Job:
        return self._fetch(Job, "POST", f"{_path(job)}/cancel")

    def delete(self, job: JobOrId) -> None:
        self._read("DELETE", _path(job))

    def solution(self, job: JobOrId) -> str:
        """The result as SAT Competition text."""
        return self._read("GET", f"{_path(job)}/solution").decode()

    def tree(self, job: JobOrId) -> Tree:
        return self._fetch(Tree, "GET", f"{_path(job)}/tree")

    def trace(self, job: JobOrId) -> Trace:
        return self._fetch(Trace, "GET", f"{_path(job)}/trace")

    def save_proof(self, job: JobOrId, path: str | os.PathLike[str]) -> None:
        """Write the proof as text, or compressed as the name says."""
        with (
            self._reply("GET", f"{_path(job)}/proof") as reply,
            create(path) as file,
        ):
            file.writelines(reply.iter_bytes())


def _path(job: JobOrId) -> str:
    return "jobs/" + quote(job.id if isinstance(job, Job) else job, safe="")


def _formula_request(formula: Source, options: dict[str, Any]) -> dict[str, Any]:
    if isinstance(formula, str | os.PathLike):
        options = {"name": job_name(formula)} | options
    content, lists = as_content(formula), as_fields(options)
    if sum(map(len, lists.values())) <= _LONGEST_IN_QUERY:
        return {"content": content, "params": options | lists}
    others = {name: value for name, value in options.items() if name not in lists}
    return {"files": {"file": ("formula.cnf", content)}, "data": lists, "params": others}
