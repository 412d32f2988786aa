"""Finding DIMACS files, reading no more than a limit allows, and writing compressed."""

import bz2
import gzip
import lzma
import re
import sys
from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = [
    "DistinctNames",
    "cnf_files",
    "create",
    "is_archive_name",
    "is_cnf_name",
    "read_limited",
    "storable",
    "zstd",
]

_READ_CHUNK = 2**20


def cnf_files(path: Path) -> list[Path]:
    """A file itself, or the .cnf and .dimacs files in and below a folder, compressed or not."""
    if path.is_file():
        return [path]
    # A broken link is kept, so that reading it reports the missing file.
    return sorted(
        file
        for file in path.rglob("*")
        if is_cnf_name(file.name) and (file.is_file() or not file.exists())
    )


def read_limited(file: BinaryIO, max_bytes: int) -> bytes:
    """All of a file or a pipe, or a little more than `max_bytes` of it."""
    data = bytearray()
    while len(data) <= max_bytes and (chunk := file.read(_READ_CHUNK)):
        data += chunk
    return bytes(data)


def create(path: str | PathLike[str]) -> Any:
    """A file to write bytes to, which is compressed as its name says."""
    match Path(path).suffix.lower():
        case ".gz":
            return gzip.open(path, "wb", 1)
        case ".bz2":
            return bz2.open(path, "wb")
        case ".xz":
            return lzma.open(path, "wb", preset=1)
        case ".lzma":
            return lzma.open(path, "wb", format=lzma.FORMAT_ALONE, preset=1)
        case ".zst":
            return zstd.open(path, "wb")
    return open(path, "wb")


def is_cnf_name(name: str) -> bool:
    name = name.lower()
    for packed in (".gz", ".bz2", ".xz", ".lzma", ".zst"):
        name = name.removesuffix(packed)
    # macOS leaves a hidden ._NAME beside each file that it copies.
    return name.endswith((".cnf", ".dimacs")) and not name.startswith("._")


def is_archive_name(name: str) -> bool:
    return re.search(r"(?i)\.(zip|tgz|tbz2?|txz|tar(\.\w+)?)$", name) is not None


def storable(text: str) -> str:
    """Without the stray bytes that a file's name may have, which are no Unicode."""
    return text.encode(errors="replace").decode()


class DistinctNames:
    """Rows are told apart by their file's name, so one that comes again gets a number."""

    def __init__(self) -> None:
        self._times: Counter[str] = Counter()

    def __call__(self, name: str) -> str:
        self._times[name] += 1
        return name if self._times[name] == 1 else self(f"{name} ({self._times[name]})")
