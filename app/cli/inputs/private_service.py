"""A service for one command alone, on a temporary folder, for `--parallel` without `--url`."""

import atexit
import logging
import multiprocessing
import os
import secrets
import signal
import sys
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path

from pydantic import SecretStr

from app.cli.flags import from_flags
from app.cli.inputs import Flags
from app.cli.terminal import CommandError
from app.machine import exhausted_resource, usable_bytes
from app.settings import InputLimits, ProofLimit, ServerAddress, Settings


class PrivateService:
    """It starts at once, and ends with this process, however that ends."""

    def __init__(self, workers: int, flags: Flags) -> None:
        self._key = SecretStr(secrets.token_hex(16))
        self._news, theirs = multiprocessing.Pipe(duplex=False)
        limits = (
            from_flags(InputLimits, flags).model_dump() | from_flags(ProofLimit, flags).model_dump()
        )
        command = os.getpid()
        sys.stdout.flush()
        self._pid = os.fork()
        if not self._pid:
            try:
                _serve(command, theirs, workers, self._key, limits)
            finally:
                os._exit(0)
        theirs.close()
        atexit.register(self._stop)

    def address(self) -> ServerAddress:
        """Waits until it listens."""
        try:
            news = self._news.recv()
        except EOFError:
            news = "its process ended"
        if not news.startswith("http://"):
            raise CommandError(f"--parallel could not start its workers: {news}")
        return ServerAddress(url=news, api_key=self._key)

    def _stop(self) -> None:
        os.kill(self._pid, signal.SIGTERM)
        os.waitpid(self._pid, 0)


def _serve(
    command: int, news: Connection, workers: int, key: SecretStr, limits: dict[str, int]
) -> None:
    # Beyond the reach of whatever signals the command's group, so that it can always clean up.
    os.setsid()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1):
        os.dup2(nowhere, descriptor)
    try:
        _run_service(command, news, workers, key, limits)
    except Exception as error:
        news.send(exhausted_resource(error) or str(error))


def _run_service(
    command: int, news: Connection, workers: int, key: SecretStr, limits: dict[str, int]
) -> None:
    from satbound.system.orphans import die_with_parent

    die_with_parent(command, signal.SIGTERM)
    # A limit on CPU time counts for each process. Whichever meets it, the command is to stop.
    signal.signal(signal.SIGXCPU, lambda *_: os.kill(command, signal.SIGXCPU))
    from app.launch import run_service
    from worker.processes.data_folder import full_disk
    from worker.processes.supervisor import StartupError

    logging.disable(logging.INFO)
    # These are the settings of the user's own server.
    for name in set(Settings.model_fields) - {"job_memory_mb"}:
        os.environ.pop(f"SATBOUND_{name.upper()}", None)
    if full_disk(Path(tempfile.gettempdir())):
        raise StartupError(f"the temporary folder {tempfile.gettempdir()} is full; set TMPDIR")
    with tempfile.TemporaryDirectory(prefix="satbound-") as folder:
        own = {"port": 0, "workers": workers, "api_keys": key, "data_dir": Path(folder)}
        unlimited = {"max_timeout": 1e9, "max_storage": usable_bytes() // 2, "log_format": "text"}
        run_service(Settings.model_validate(own | unlimited | limits), on_ready=news.send)
