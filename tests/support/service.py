"""Real `satbound` processes for tests to talk to and to kill."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import httpx
import psutil
from redis import Redis

from tests.support.forking import Forked

SATBOUND = [sys.executable, "-m", "satbound"]
# Only ever reached by a failing test; long enough for a cold compile on a busy machine.
PATIENCE_SECONDS = int(os.environ.get("TEST_PATIENCE_SECONDS", 300))


def eventually(probe: Callable, what: str):
    """The first truthy value of `probe`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := probe()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def clean_environment() -> dict[str, str]:
    """Without the developer's settings, which could point a test at their own Redis."""
    kept = ("SATBOUND_CACHE_DIR", "SATBOUND_CHECK_BOUNDS")
    return {k: v for k, v in os.environ.items() if k in kept or not k.startswith("SATBOUND_")}


def run_satbound(*arguments, stdin: str = "", **variables: str) -> subprocess.CompletedProcess:
    """Variables can change what happens on import, so with them it starts afresh."""
    if not variables:
        return _run_forked([*map(str, arguments)], stdin)
    return subprocess.run(
        [*SATBOUND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
        env=clean_environment() | variables,
    )


def _run_forked(arguments: list[str], stdin: str) -> subprocess.CompletedProcess:
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("in", "out", "err")]
        for path, text in zip(streams, (stdin, "", ""), strict=True):
            path.write_text(text)
        code = Forked(arguments, clean_environment(), *streams).wait(PATIENCE_SECONDS)
        return subprocess.CompletedProcess(arguments, code, *map(Path.read_text, streams[1:]))


def is_gone(process: psutil.Process) -> bool:
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Command:
    """A long-running `satbound` command, with its output in a file. A `program` starts afresh."""

    def __init__(self, log: Path, *arguments, program: list[str] | None = None) -> None:
        self._log, words = log, [*map(str, arguments)]
        with log.open("w") as output:
            if program is None:
                self.process = Forked(words, clean_environment(), Path(os.devnull), log, log)
                return
            self.process = psutil.Popen(
                [*program, *words],
                stdout=output,
                stderr=subprocess.STDOUT,
                env=clean_environment(),
            )

    @property
    def output(self) -> str:
        return self._log.read_text()

    def await_output(self, pattern: str) -> re.Match:
        def search():
            assert self.process.poll() is None, self.output
            return re.search(pattern, self.output)

        return eventually(search, pattern)

    def worker(self) -> psutil.Process:
        return self.newest("Worker")

    def newest(self, role: str) -> psutil.Process:
        """The process of this role that became ready last."""
        self.await_output(rf"{role} \d+ is ready")
        return psutil.Process(int(re.findall(rf"{role} (\d+) is ready", self.output)[-1]))

    def stop(self, by: signal.Signals = signal.SIGTERM) -> int:
        with suppress(psutil.NoSuchProcess):
            self.process.send_signal(by)
        return self.process.wait(PATIENCE_SECONDS)


class Service(Command):
    """`satbound serve` on a free port."""

    def __init__(self, log: Path, data_dir: Path, *arguments, **how) -> None:
        super().__init__(log, "serve", "--port", 0, "--data-dir", data_dir, *arguments, **how)
        self.data_dir = data_dir

    @cached_property
    def url(self) -> str:
        return self.await_output(r"Listening on (\S+);")[1]

    @cached_property
    def http(self) -> httpx.Client:
        # No kept connections: tests kill the server between requests.
        limits = httpx.Limits(max_keepalive_connections=0)
        return httpx.Client(base_url=self.url, timeout=PATIENCE_SECONDS, limits=limits)

    @property
    def redis_url(self) -> str:
        self.await_output("Listening on")
        return (self.data_dir / "redis-url").read_text()

    @cached_property
    def redis(self) -> Redis:
        return Redis.from_url(self.redis_url)

    def ready(self) -> "Service":
        self.await_output("satbound is ready")
        return self

    def submit(self, clauses, **options) -> str:
        reply = self.http.post("/solve", json={"clauses": clauses, **options})
        assert reply.status_code in (200, 202), reply.text
        return reply.json()["id"]

    def job(self, job_id: str) -> dict:
        return self.http.get(f"/jobs/{job_id}").json()

    def await_running(self, job_id: str, attempt: int = 1) -> None:
        def running():
            job = self.job(job_id)
            assert job["status"] not in ("finished", "failed"), job
            return job["status"] == "running" and job["attempts"] == attempt

        eventually(running, f"attempt {attempt}")

    def await_end(self, job_id: str) -> dict:
        def ended():
            job = {}
            with suppress(httpx.TransportError):
                job = self.http.get(f"/jobs/{job_id}", params={"wait": 10}).json()
            return job if job.get("finished_at") else None

        return eventually(ended, "the job to end")
