"""A real `satbound serve`, on an embedded server, for benchmarks to load and to kill."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil
from redis import Redis

from benchmarks.disruptions import family_of, signal_all

# Short beside the start of a worker, which takes about a second.
_POLL_SECONDS = 0.1


class Server:
    def __init__(self, folder: Path, workers: int, *flags: str) -> None:
        self._flags = flags
        self._folder, self._workers, self._port = folder, workers, 0
        self.start()
        self.http = httpx.Client(
            base_url=f"http://127.0.0.1:{self._port}", timeout=70, trust_env=False
        )

    def start(self) -> None:
        """Return once it is ready. A later start keeps the port and the data."""
        flags = [f"--workers={self._workers}", f"--data-dir={self._folder}", f"--port={self._port}"]
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("SATBOUND_") or name == "SATBOUND_CACHE_DIR"
        }
        with open(self._folder / "log", "a") as log:
            self.process = psutil.Popen(
                [sys.executable, "-m", "satbound", "serve", *flags, *self._flags],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                env=inherited,
            )
        if not (ready := re.search(r"http://[\d.]+:(\d+)", self.process.stdout.readline())):
            sys.exit(self.log)
        self._port = int(ready[1])

    def await_workers(self) -> None:
        """The server is ready with its first worker, and some benchmarks need them all."""
        while self.http.get("/healthz").json().get("workers") != self._workers:
            time.sleep(_POLL_SECONDS)

    def restart(self, by: signal.Signals = signal.SIGTERM) -> None:
        """Signal every process at once, as an init system does."""
        processes = family_of(self.process)
        signal_all(processes, by)
        self.process.wait()
        psutil.wait_procs(processes, timeout=1)
        self.start()

    def redis(self) -> Redis:
        return Redis.from_url((self._folder / "redis-url").read_text())

    @property
    def log(self) -> str:
        return (self._folder / "log").read_text()

    def processes(self, role: str) -> list[psutil.Process]:
        """The live ones of a role: API, Worker or Redis."""
        pids = set(map(int, re.findall(rf"{role} (\d+) is ready", self.log)))
        return [
            child
            for child in self.process.children()
            if child.pid in pids or (role == "Redis" and "valkey" in child.name())
        ]


@contextmanager
def running_server(workers: int, *flags: str) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder), workers, *flags)
        try:
            yield server
        finally:
            server.process.terminate()
            server.process.wait()
