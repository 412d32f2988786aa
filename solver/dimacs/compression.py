"""Compressed input, recognised by its content and unpacked under a size cap."""

import bz2
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Protocol

from satbound.contract.formula import FormulaError, FormulaTooLarge
from satbound.files import zstd

from .archives import archive_kind, damaged, only_formula

# Small, because a decompressor copies the rest of its chunk whenever a stream ends.
_CHUNK = 16 * 2**10
# Empty streams and layers cost time without ever reaching the size cap.
_MAX_STREAMS = 100_000
_MAX_LAYERS = 3
# An xz header chooses its own dictionary size; `xz -9` needs 65 MiB.
_XZ_MEMORY = 256 * 2**20

_PADDING = re.compile(rb"\0*")


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, /, max_length: int) -> bytes: ...


_SUPPORTED: dict[str, tuple[bytes, Callable[[], _Decompressor]]] = {
    "gzip": (b"\x1f\x8b", lambda: zlib.decompressobj(16 + zlib.MAX_WBITS)),
    "bzip2": (b"BZh", bz2.BZ2Decompressor),
    "xz": (b"\xfd7zXZ", lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ, _XZ_MEMORY)),
    "lzma": (b"\x5d\0\0", lambda: lzma.LZMADecompressor(lzma.FORMAT_ALONE, _XZ_MEMORY)),
    "zstd": (b"\x28\xb5\x2f\xfd", zstd.ZstdDecompressor),
}

_UNSUPPORTED = {
    "a 7z archive": rb"7z\xbc\xaf",
    "a rar archive": rb"Rar!\x1a",
    "lz4 data": rb"\x04\x22\x4d\x18",
    "lzip data": rb"LZIP",
    "Unix compress (.Z) data": rb"\x1f\x9d",
}


def unpack(data: bytes, max_bytes: int) -> bytes:
    """The content of `data`. Neither may be longer than `max_bytes`."""
    data = _peel(data, max_bytes, lambda data: _compression(data) or archive_kind(data))
    for kind, signature in _UNSUPPORTED.items():
        if re.match(signature, data):
            raise FormulaError(
                f"this is {kind}; unpack it and send one CNF file, plain or as gzip, xz or zip"
            )
    return data


def decompress(data: bytes, max_bytes: int) -> bytes:
    """Like `unpack`, but an archive stays as it is."""
    return _peel(data, max_bytes, _compression)


def _peel(data: bytes, max_bytes: int, outer_layer: Callable[[bytes], str | None]) -> bytes:
    if len(data) > max_bytes:
        raise FormulaTooLarge(f"the input is past the limit of {max_bytes:,} bytes")
    layers = unpacked = 0
    while name := outer_layer(data):
        if (layers := layers + 1) > _MAX_LAYERS:
            raise FormulaError(f"the input is compressed more than {_MAX_LAYERS} times over")
        try:
            data = (_inflate if name in _SUPPORTED else only_formula)(data, name, max_bytes)
        except FormulaError as error:
            error.unpacked += unpacked
            raise
        unpacked += len(data)
    return data


def _compression(data: bytes) -> str | None:
    return next((name for name, (magic, _) in _SUPPORTED.items() if data.startswith(magic)), None)


def _inflate(data: bytes, name: str, max_bytes: int) -> bytes:
    """Every stream in turn. `bz2.open` and `lzma.open` would drop a damaged later one unseen."""
    _, new_decompressor = _SUPPORTED[name]
    pieces = []
    position, room = 0, max_bytes
    for _ in range(_MAX_STREAMS):
        stream = new_decompressor()
        while not stream.eof:
            try:
                if not (chunk := data[position : position + _CHUNK]):
                    raise EOFError("it ends inside a stream")
                position += len(chunk)
                pieces.append(stream.decompress(chunk, room + 1))
            except (EOFError, OSError, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
                cause = f"the {name} data is cut short or damaged ({error})"
                # What a failed call had unpacked is not known; deflate gives at most this much.
                raise damaged(cause, max_bytes - room + min(1032 * len(chunk), room)) from None
            if (room := room - len(pieces[-1])) < 0:
                raise FormulaTooLarge(
                    f"the {name} data unpacks past the limit of {max_bytes:,} bytes"
                )
        position -= len(stream.unused_data)
        if padding := _PADDING.match(data, position):
            position = padding.end()
        if position == len(data):
            return b"".join(pieces)
    raise FormulaTooLarge(f"the {name} data is past the limit of {_MAX_STREAMS:,} streams")
