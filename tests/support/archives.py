"""Zips and tars, made in memory."""

import io
import tarfile
import zipfile


def zipped(files: dict) -> bytes:
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files: dict, mode: str = "w:gz") -> bytes:
    """A name without content is a link."""
    with tarfile.open(fileobj=(data := io.BytesIO()), mode=mode) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            if content is None:
                member.type, member.linkname = tarfile.SYMTYPE, "elsewhere.cnf"
            content = content.encode() if isinstance(content, str) else content or b""
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()
