"""One compose project, made from a copy of the repository's files as they are shipped."""

import json
import shutil
import socket
import subprocess
from contextlib import suppress
from pathlib import Path

import httpx

from satbound import Client
from tests.containers.images import ROOT, docker, run
from tests.support.service import PATIENCE_SECONDS, clean_environment, eventually


def copy_tracked_files(folder: Path) -> None:
    """What a clone would have, with the changes that are not committed yet."""
    listed = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)


def _compose_command() -> list[str]:
    has_plugin = not subprocess.run(
        ["docker", "compose", "version"], capture_output=True
    ).returncode
    return ["docker", "compose"] if has_plugin else ["docker-compose"]


class Stack:
    def __init__(self, name: str, folder: Path, python_image: str, redis_image: str) -> None:
        self.name, self.folder = name, folder
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{port}"
        self.client = Client(self.url, patience=PATIENCE_SECONDS)
        self._command = [*_compose_command(), "--project-name", name]
        self._variables = clean_environment() | {
            "SATBOUND_BASE_IMAGE": python_image,
            "SATBOUND_REDIS_IMAGE": redis_image,
            "SATBOUND_PUBLISHED_PORT": str(port),
        }

    def compose(self, *arguments, **variables: str) -> str:
        return run(*self._command, *arguments, cwd=self.folder, env=self._variables | variables)

    def scale(self, workers: int) -> None:
        self.compose(
            "up", "-d", "--no-deps", "--no-recreate", "--scale", f"worker={workers}", "worker"
        )

    def containers(self, service: str) -> list[str]:
        """The running ones."""
        labels = (f"project={self.name}", f"service={service}")
        filters = (f"--filter=label=com.docker.compose.{label}" for label in labels)
        return docker("ps", "--quiet", *filters).split()

    def redis(self, *command) -> str:
        return docker("exec", self.containers("redis")[0], "redis-cli", *command).strip()

    def health(self) -> dict:
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.url}/healthz", timeout=30).json()
        return {}

    def await_workers(self, count: int) -> None:
        eventually(lambda: self.health().get("workers") == count, f"{count} workers")

    def await_health_checks(self) -> None:
        def is_healthy():
            states = json.loads(docker("inspect", *self.compose("ps", "-q").split()))
            return all(one["State"]["Health"]["Status"] == "healthy" for one in states)

        eventually(is_healthy, "the health checks")

    def remove(self) -> None:
        """Everything that has this project's name, and nothing else."""
        if others := docker(
            "ps", "--all", "--quiet", f"--filter=label={self.name}=release"
        ).split():
            docker("rm", "--force", *others)
        self.compose("down", "--volumes", "--timeout=1")
        if volumes := docker("volume", "ls", "--quiet", f"--filter=name={self.name}").split():
            docker("volume", "rm", *volumes)


def log_of(container: str) -> str:
    done = subprocess.run(["docker", "logs", container], capture_output=True, text=True)
    return done.stdout + done.stderr
