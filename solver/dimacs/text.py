"""The text of a file: one encoding for the scanner, and lines and quotes for messages."""

import re

# With a byte order mark, or else by the zero bytes of an ASCII first character. UTF-32 comes
# first because its little-endian forms begin like those of UTF-16.
_WIDE_ENCODINGS = {
    "utf-32-le": rb"\xff\xfe\0\0|[^\0]\0\0\0",
    "utf-32-be": rb"\0\0\xfe\xff|\0\0\0[^\0]",
    "utf-16-le": rb"\xff\xfe|[^\0]\0[^\0]\0",
    "utf-16-be": rb"\xfe\xff|\0[^\0]\0[^\0]",
}

# Text pasted from a page or a paper is read the way it looks.
_SPACES = [0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000]
_INVISIBLE = [0xFEFF, 0x200B, 0x200E, 0x200F, 0x2060]
_REPLACEMENTS = {chr(code).encode(): b" " for code in _SPACES} | {
    chr(code).encode(): b"" for code in _INVISIBLE
}

_CTRL_Z = b"\x1a"
_QUOTED_CHARACTERS = 24
# Enough for any quote or diagnosis; a line can be as long as the file.
_EXCERPT_BYTES = 256


def decode(data: bytes) -> bytes:
    """ASCII-compatible text, without byte order marks, a final Ctrl-Z or trailing space."""
    for encoding, signature in _WIDE_ENCODINGS.items():
        if re.match(signature, data):
            data = data.decode(encoding, errors="replace").encode()
            break
    if not data.isascii():
        for character, replacement in _REPLACEMENTS.items():
            # Single bytes are found far faster than sequences, and rule most of these out.
            if all(byte in data for byte in character):
                data = data.replace(character, replacement)
    return data.rstrip(b" \t\r\n" + _CTRL_Z)


def line_at(text: bytes, position: int) -> int:
    """The line of a byte, counting from 1. LF, CRLF and a lone CR each end a line."""
    ends = text.count(b"\n", 0, position) + text.count(b"\r", 0, position)
    return 1 + ends - text.count(b"\r\n", 0, position)


def is_one_line(text: bytes) -> bool:
    return b"\n" not in text and b"\r" not in text


def starts_line(text: bytes, position: int) -> bool:
    """Whether only blanks come before this byte on its line."""
    start = max(text.rfind(b"\n", 0, position), text.rfind(b"\r", 0, position)) + 1
    return not text[start:position].strip()


def excerpt(text: bytes, position: int) -> str:
    """The line from this byte on, cut short if it is long."""
    raw = re.split(rb"[\r\n]", text[position : position + _EXCERPT_BYTES], maxsplit=1)[0]
    decoded = raw.decode(errors="replace")
    # Not UTF-8: the likeliest source is a Western Windows code page.
    return raw.decode("cp1252", errors="replace") if "\ufffd" in decoded[:32] else decoded


def token_at(text: bytes, position: int) -> str:
    return re.split(r"[ \t]", excerpt(text, position), maxsplit=1)[0]


def quote(words: str) -> str:
    """Short, and safe to print on a terminal: `repr` escapes control characters."""
    cut = "..." if len(words) > _QUOTED_CHARACTERS else ""
    return repr(words[:_QUOTED_CHARACTERS] + cut)
