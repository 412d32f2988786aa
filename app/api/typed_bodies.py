"""Bodies as people type them, recognised by their content since `curl` labels all as a form."""

import re
from urllib.parse import unquote_to_bytes

from satbound.contract.formula import FormulaTooLarge

_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*+(\{\s*+["}]|\[\s*+[\[\]])')
_LIST = re.compile(rb"(?:\xef\xbb\xbf)?\s*+(?=\[)")
_FORM = re.compile(rb"(?:(?!dimacs=)\w++=[^&\s]*+&)*+dimacs=")
# Never ends inside a %XX. Unquoting all at once would make an object of each.
_PIECE = re.compile(rb"(?s).{1,65536}[^%]{0,2}")
# As many as in a multipart form.
_MOST_FIELDS = 1000


def is_json(data: bytes) -> bool:
    return _JSON.match(data) is not None


def as_json_object(data: bytes) -> bytes:
    """A bare list stands for `clauses`."""
    start = _LIST.match(data)
    return b'{"clauses":%b}' % data[start.end() :] if start else data


def form_pairs(data: bytes) -> list[tuple[str, bytes]] | None:
    """What `curl --data-urlencode dimacs@FILE` sends, if this is that."""
    if not _FORM.match(data):
        return None
    if data.count(b"&") >= _MOST_FIELDS:
        raise FormulaTooLarge(f"the form has over {_MOST_FIELDS:,} fields; join lists by commas")
    pairs = (field.partition(b"=") for field in data.split(b"&"))
    return [(name[:60].decode(errors="replace"), _unquoted(value)) for name, _, value in pairs]


def _unquoted(value: bytes) -> bytes:
    return b"".join(
        unquote_to_bytes(piece[0].replace(b"+", b" ")) for piece in _PIECE.finditer(value)
    )
