"""Where compiled kernels are kept."""

import errno
import os
import tempfile
from functools import cache
from pathlib import Path


@cache
def cache_root() -> Path:
    if chosen := os.environ.get("SATBOUND_CACHE_DIR"):
        return Path(chosen)
    if user_cache := os.environ.get("XDG_CACHE_HOME"):
        return Path(user_cache, "satbound")
    try:
        return Path.home() / ".cache" / "satbound"
    except RuntimeError:
        return _root_without_a_home()


def _root_without_a_home() -> Path:
    """Kernels are code, so they are never loaded from a folder that another user could write."""
    try:
        return private_folder(Path(tempfile.gettempdir())) / "kernels"
    except OSError:
        return Path(os.devnull)


def private_folder(shared: Path) -> Path:
    """This user's folder inside one that all users share."""
    folder = shared / f"satbound-{os.geteuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if found.st_uid != os.geteuid() or found.st_mode & 0o077:
        raise PermissionError(errno.EACCES, f"{folder} is not private, so remove it")
    return folder


def cache_is_writable() -> bool:
    try:
        cache_root().mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(cache_root(), os.W_OK)
