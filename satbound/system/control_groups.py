"""The control groups that this process is in."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of our group and of those above it, in version 2 or 1. Any may set a limit."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (
                    root / "sys/fs/cgroup" / controllers / part for part in (own, *own.parents)
                )


def oom_kills(root: Path = Path("/")) -> int:
    """How many processes of this container the system has killed for want of memory."""
    for folder in groups(root, "memory"):
        for name in ("memory.events", "memory.oom_control"):
            with suppress(OSError, KeyError):
                counts = dict(map(str.split, (folder / name).read_text().splitlines()))
                return int(counts["oom_kill"])
    return 0
