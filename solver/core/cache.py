"""Compiled entry points, and the disk cache that holds them.

Numba's own cache goes stale when a callee in another file changes. So each entry point is
cached in a folder named by a hash of every source it can reach: the core and its own package.
"""

import fcntl
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])

CHECK_BOUNDS = os.environ.get("SATBOUND_CHECK_BOUNDS") == "1"

log = logging.getLogger("satbound")


@cache
def _root() -> Path:
    """SATBOUND_CACHE_DIR or the user's cache; a throwaway folder if that is read-only."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("SATBOUND_CACHE_DIR") or Path(user_cache, "satbound"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError as error:
        log.warning("Cannot keep compiled kernels (%s); set SATBOUND_CACHE_DIR.", error)
        return Path(tempfile.mkdtemp(prefix="satbound-"))
    return root


@cache
def _folder(package: Path) -> Path:
    digest = hashlib.sha256(f"{numba.__version__} {CHECK_BOUNDS}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")) + sorted(package.glob("*.py")):
        digest.update(source.read_bytes())
    return _root() / f"{package.name}-{digest.hexdigest()[:16]}"


@cache
def _announce(package: str) -> None:
    log.warning("Compiling the %s kernels. This happens once; later starts load them.", package)


class _Entry(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        options = {"nopython": True, "nogil": True, "boundscheck": CHECK_BOUNDS}
        super().__init__(function, targetoptions=options | {"error_model": "numpy"})
        self.package = Path(function.__code__.co_filename).parent
        # Other Numba code in this process keeps its own cache folder.
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_folder(self.package))
        try:
            self.enable_caching()
        finally:
            numba.config.CACHE_DIR = previous

    def _compile_for_args(self, *args: Any, **keywords: Any) -> Any:
        # Processes that start together wait for one compiler instead of each running their own.
        with open(_folder(self.package) / "lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not self._cache._cache_file._load_index():
                _announce(self.package.name)
            return super()._compile_for_args(*args, **keywords)


def entry(function: Function) -> Function:
    """Compile `function` for calls from Python: nopython, without the GIL, cached on disk."""
    return cast(Function, _Entry(function))
