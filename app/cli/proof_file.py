"""The file that `satbound solve` writes a proof to."""

import tempfile
from pathlib import Path
from typing import get_args

from app.cli.inputs import Input
from app.cli.outputs import writing
from satbound.contract.engines import ProofFormat
from satbound.files import create

_PIECE_BYTES = 2**20


def format_by_name(path: Path | None) -> str | None:
    """The proof format that a path's ending names, also if it is compressed: `f.lrat.gz`."""
    endings = [ending[1:].lower() for ending in path.suffixes[-2:]] if path else []
    return next((ending for ending in reversed(endings) if ending in get_args(ProofFormat)), None)


def save_binary(source: Input, path: Path) -> None:
    import numpy as np

    from solver.proofs.text import as_binary

    with tempfile.TemporaryDirectory() as folder:
        with writing(Path(folder).parent):
            source.save_proof(text_path := Path(folder) / "proof")
        with text_path.open("rb") as text, create(path) as file:
            while lines := text.read(_PIECE_BYTES) + text.readline():
                file.write(as_binary(np.frombuffer(lines, np.uint8)).tobytes())
