"""A Redis server of a test's own."""

import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.service import eventually


@contextmanager
def redis_server(program="redis-server"):
    """The path of its socket."""
    # pytest's own folders can be too long for a socket path.
    with tempfile.TemporaryDirectory() as folder:
        socket = Path(folder, "redis.sock")
        command = [program, "--port", "0", "--unixsocket", socket, "--save", ""]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
            try:
                eventually(socket.exists, "redis-server")
                yield str(socket)
            finally:
                server.terminate()
