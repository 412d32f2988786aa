"""Looking after the embedded server's folder: repair, shrinking, and a disk that is full."""

import logging
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from redis import RedisError

from worker.storage.connection import connect

log = logging.getLogger("satbound")

# A disk with less room than this counts as full.
_FULL_BYTES = 4 * 2**20
# A file is searched backwards in pieces of this size.
_READ_BYTES = 2**20
# Redis's file may pass twice its data by this much, so that a small one is left alone.
_SLACK_BYTES = 4 * 2**20
# Between two looks at that file's size.
_SHRINK_SECONDS = 3


def full_disk(data_dir: Path) -> str | None:
    """A sentence that says that the folder's disk is full, or None if it is not."""
    with suppress(OSError):
        if shutil.disk_usage(data_dir.expanduser()).free < _FULL_BYTES:
            return "The disk of the data folder is full, so no job can be stored. Free some space."
    return None


def repair_tails(data_dir: Path) -> None:
    """Cut zero bytes off the ends of the server's append-only files.

    A power cut can leave zeros where the last writes were to go. None of them was confirmed.
    """
    for path in data_dir.glob("appendonlydir/*.incr.aof"):
        size, whole = path.stat().st_size, _size_without_zeros(path)
        if whole < size:
            copy = data_dir / f"{path.name}.damaged-{time.strftime('%Y%m%d-%H%M%S')}"
            shutil.copyfile(path, copy)
            # The server itself drops a command that this cuts in half.
            os.truncate(path, whole)
            log.warning(
                "Cut %d zero bytes off %s; the file as it was is %s.", size - whole, path, copy
            )


def _size_without_zeros(path: Path) -> int:
    """The size of the file without the zero bytes at its end."""
    with path.open("rb") as file:
        for end in range(file.seek(0, os.SEEK_END), 0, -_READ_BYTES):
            start = file.seek(max(end - _READ_BYTES, 0))
            if kept := len(file.read(end - start).rstrip(b"\0")):
                return start + kept
    return 0


def keep_small(redis_url: str) -> NoReturn:
    """Have the server rewrite its append-only file when much of it is dead.

    The server rewrites its file only when that has doubled, never because jobs were deleted.
    """
    redis = connect(redis_url)
    while True:
        time.sleep(_SHRINK_SECONDS)
        with suppress(RedisError):
            info: Any = redis.info()
            if info.get("aof_current_size", 0) > 2 * info["used_memory"] + _SLACK_BYTES:
                redis.bgrewriteaof()
