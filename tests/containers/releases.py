"""Containers of earlier releases, beside those of a compose project.

Each is today's image with that release's files in front. It has all their requirements, so
building their own images would only take minutes longer.
"""

import subprocess
from pathlib import Path

from tests.containers.images import ROOT, docker, run
from tests.containers.stack import Stack

PREVIOUS_RELEASE = "38badd8"
# Its API does not know the parts of a parallel job that later versions store.
RELEASE_OF_FORMAT_1 = "fef6fe5"


def has_history() -> bool:
    return not subprocess.run(["git", "cat-file", "-e", RELEASE_OF_FORMAT_1], cwd=ROOT).returncode


class Release:
    def __init__(self, commit: str, stack: Stack, folder: Path) -> None:
        run("git", "archive", "--output", folder / "files.tar", commit, cwd=ROOT)
        run("tar", "-xf", "files.tar", cwd=folder)
        folder.chmod(0o755)
        self._stack = stack
        self._image = docker("inspect", "--format={{.Image}}", stack.containers("api")[0]).strip()
        self._settings = [
            "--detach",
            "--init",
            f"--label={stack.name}=release",
            f"--volume={folder}:/release:ro",
            f"--volume={stack.name}-{commit}-kernels:/var/cache/satbound",
            "--env=PYTHONPATH=/release",
            "--env=SATBOUND_REDIS_URL=redis://redis:6379/0",
        ]

    def start_compiling(self) -> None:
        """With whatever time the other tests leave."""
        program = "import gc, solver; gc.disable(); solver.warm_up()"
        settings = [*self._settings, "--network=none", "--cpu-shares=256", "--entrypoint=python"]
        docker("run", *settings, self._image, "-c", program)

    def start_worker(self) -> str:
        return self._start([], ["worker", "--workers=1"])

    def start_api(self) -> str:
        port = f"--publish={self._stack.url.removeprefix('http://')}:8000"
        command = ["serve", "--host=0.0.0.0", "--workers=0", "--allow-unauthenticated"]
        return self._start([port], command)

    def _start(self, settings: list[str], command: list[str]) -> str:
        network = f"--network={self._stack.name}_default"
        return docker("run", *self._settings, network, *settings, self._image, *command).strip()
