"""The members of a zip or a tar. Nothing is ever written to disk, so a path is only a name."""

import io
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import PurePosixPath

from satbound.contract.formula import FormulaError, FormulaTooLarge
from satbound.files import is_cnf_name

from .text import quote

_SIGNATURES = {"zip": rb"PK(\x03\x04|\x05\x06)", "tar": rb"(?s).{257}ustar(  )?\0"}
# Twice the formulas of a batch and some folders, since macOS adds a hidden member for each file.
MAX_MEMBERS = 25_000
_END_OF_TAR = re.compile(rb"\0++")
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError, ValueError)


def damaged(cause: str, unpacked: int) -> FormulaError:
    """For packed data that failed after up to `unpacked` bytes had come out."""
    error = FormulaError(cause)
    error.unpacked = unpacked
    return error


@dataclass(frozen=True)
class Member:
    path: str
    # Takes a limit, and raises FormulaTooLarge past it.
    read: Callable[[int], bytes]
    is_link: bool

    @property
    def is_named_as_formula(self) -> bool:
        return is_cnf_name(PurePosixPath(self.path).name)


def archive_kind(data: bytes) -> str | None:
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, data)), None)


def members(data: bytes, kind: str) -> list[Member]:
    """The files that are not hidden, in the archive's order."""
    with _reporting_damage(kind):
        found = _zip_members(data) if kind == "zip" else _tar_members(data)
    return [member for member in found if not _is_hidden(PurePosixPath(member.path))]


def only_formula(data: bytes, kind: str, max_bytes: int) -> bytes:
    """The one file that is named like a formula, or else the only one that is not hidden."""
    files = [member for member in members(data, kind) if not member.is_link]
    found = [member for member in files if member.is_named_as_formula] or files
    if len(found) != 1:
        advice = "send exactly one" + ", or compare them in a batch" * bool(found)
        raise FormulaError(f"the archive holds {len(found)} possible formulas; {advice}")
    return found[0].read(max_bytes)


def _is_hidden(path: PurePosixPath) -> bool:
    return path.name.startswith(".") or "__MACOSX" in path.parts


@contextmanager
def _reporting_damage(kind: str, unpacked: int = 0) -> Iterator[None]:
    try:
        yield
    except FormulaError:
        raise
    except (*_DAMAGE, RuntimeError, OverflowError) as error:
        cause = quote(str(error))
        raise damaged(f"the {kind} archive is damaged or locked ({cause})", unpacked) from None


def _zip_members(data: bytes) -> list[Member]:
    # Counted first, since opening it makes an object of every entry.
    _check_count(data.count(b"PK\x01\x02"))
    archive = zipfile.ZipFile(io.BytesIO(data))

    def read(entry: zipfile.ZipInfo, most: int) -> bytes:
        # `zipfile` unpacks the other methods without any limit.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise FormulaError("this zip archive uses a method other than deflate; unpack it")
        _check_size("zip", entry.file_size, most)
        with _reporting_damage("zip", entry.file_size), archive.open(entry) as file:
            return file.read(entry.file_size + 1)

    return [
        Member(entry.filename, partial(read, entry), stat.S_ISLNK(entry.external_attr >> 16))
        for entry in archive.infolist()
        if not entry.filename.endswith("/")
    ]


def _tar_members(data: bytes) -> list[Member]:
    archive = tarfile.TarFile(fileobj=io.BytesIO(data))
    entries = list(islice(archive, MAX_MEMBERS + 1))
    _check_count(len(entries))
    # `tarfile` takes any header that it cannot read for the end of the archive.
    if not _END_OF_TAR.fullmatch(data, archive.offset):
        raise tarfile.ReadError(f"no header or end mark at byte {archive.offset:,}")

    def read(entry: tarfile.TarInfo, most: int) -> bytes:
        _check_size("tar", entry.size, most)
        with _reporting_damage("tar"):
            file = archive.extractfile(entry)
            assert file is not None
            return file.read()

    return [
        Member(entry.name, partial(read, entry), not entry.isfile())
        for entry in entries
        if entry.isfile() or entry.issym() or entry.islnk()
    ]


def _check_size(kind: str, size: int, most: int) -> None:
    if size > most:
        raise FormulaTooLarge(f"the {kind} archive unpacks past the limit of {most:,} bytes")


def _check_count(count: int) -> None:
    if count > MAX_MEMBERS:
        raise FormulaTooLarge(f"the archive has over {MAX_MEMBERS:,} members")
