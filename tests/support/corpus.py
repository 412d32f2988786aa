"""Public benchmark files with known answers, read in place; see docs/testing.md."""

import csv
import os
from pathlib import Path

CORPUS = Path(os.environ.get("SATBOUND_CORPUS") or os.devnull).absolute()


def corpus_files(*families: str) -> list[tuple[Path, str]]:
    """Each file of these families (default: all) with "SAT" or "UNSAT"; none without a corpus."""
    index = CORPUS / "expected.tsv"
    if not index.is_file():
        return []
    rows = csv.DictReader(index.read_text(encoding="utf-8").splitlines(), delimiter="\t")
    return [
        (CORPUS / row["file"], row["status"])
        for row in rows
        if not families or Path(row["file"]).parts[0] in families
    ]
