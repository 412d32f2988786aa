"""The two base images, or stand-ins for them where the engine has not pulled them.

A stand-in is Debian bookworm, whose Python is 3.11 and whose Redis is 7.0, with the paths, user,
volume and entry point of the real image. It has a name of its own, so no pulled image is replaced.
"""

import hashlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
PYTHON_IMAGE = "python:3.11-slim"
REDIS_IMAGE = "redis:7-alpine"
# Downloads are kept here from run to run.
_DOWNLOADS = ROOT / ".venv" / "stand-ins"

# As root in the new file system. The real images have their programs in /usr/local, and their
# Redis is built with protected mode off, since other containers must reach it.
_SET_UP = """
python3 -m venv /usr/local
install -d -o redis -g redis /data
cd /usr/local/bin
printf '#!/bin/sh\\nexec /usr/bin/redis-server "$@" --protected-mode no\\n' >redis-server
chmod +x redis-server
"""
# pip finds the wheels in the image, so that a build needs no network.
_AS_PYTHON = ("ENV PIP_FIND_LINKS=/wheels PIP_NO_INDEX=1 LANG=C.UTF-8", 'CMD ["python3"]')
_AS_REDIS = (
    "VOLUME /data",
    "WORKDIR /data",
    'ENTRYPOINT ["setpriv", "--reuid=redis", "--regid=redis", "--clear-groups"]',
    'CMD ["redis-server"]',
)
_PATH = "ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin"
# Each step of a build may walk all files, so those that the slim image lacks are left out.
_LEFT_OUT = ("doc", "info", "locale", "man", "zoneinfo")


def run(*command, **how) -> str:
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **how)
    assert done.returncode == 0, f"{command}: {done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout


def docker(*arguments, **how) -> str:
    return run("docker", *arguments, **how)


def base_images(prefix: str) -> tuple[str, str]:
    """Of Python and of Redis. The names of all images that this makes begin with `prefix`."""
    pulled = docker("images", "--format", "{{.Repository}}:{{.Tag}}").split()
    if PYTHON_IMAGE in pulled and REDIS_IMAGE in pulled:
        return PYTHON_IMAGE, REDIS_IMAGE
    python, redis, files = f"{prefix}-base-python", f"{prefix}-base-redis", _root_file_system()
    for name, settings in ((python, _AS_PYTHON), (redis, _AS_REDIS)):
        changes = (f"--change={own}" for own in (_PATH, f"LABEL {prefix}=base", *settings))
        docker("import", *changes, files, name)
    return python, redis


def _root_file_system() -> Path:
    requirements = ROOT / "requirements.txt"
    version = hashlib.sha256(requirements.read_bytes() + _SET_UP.encode()).hexdigest()[:12]
    archive = _DOWNLOADS / f"{version}.tar"
    if archive.exists():
        return archive
    assert shutil.which("mmdebstrap"), (
        f"pull {PYTHON_IMAGE} and {REDIS_IMAGE}, or install mmdebstrap to make stand-ins"
    )
    _DOWNLOADS.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=_DOWNLOADS) as folder:
        wheels, unfinished = Path(folder, "wheels"), Path(folder, "files.tar")
        wanted = ["--python-version=3.11", "--only-binary=:all:", "-r", requirements, "setuptools"]
        # Bookworm's Python needs this one, and pip would go by the version of the one that runs it.
        wanted.append(re.search(r"async-timeout==[\d.]+", requirements.read_text())[0])
        run(sys.executable, "-m", "pip", "download", "--dest", wheels, *wanted)
        run(
            "mmdebstrap",
            "--variant=essential",
            "--include=python3-venv,redis-server,passwd",
            *(f"--dpkgopt=path-exclude=/usr/share/{name}/*" for name in _LEFT_OUT),
            f"--customize-hook=copy-in {shlex.quote(str(wheels))} /",
            f'--customize-hook=chroot "$1" sh -ec {shlex.quote(_SET_UP)}',
            "bookworm",
            unfinished,
        )
        unfinished.rename(archive)
    return archive
