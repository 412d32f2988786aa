"""What the client is given, in the forms in which it is sent."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from satbound.contract.formula import Formula, FormulaOrClauses, as_formula
from satbound.files import storable

Source = str | os.PathLike[str] | bytes | FormulaOrClauses


def as_content(formula: Source) -> bytes:
    if isinstance(formula, str | os.PathLike):
        return Path(formula).read_bytes()
    return formula if isinstance(formula, bytes) else _as_dimacs(as_formula(formula))


def as_fields(options: dict[str, Any]) -> dict[str, str]:
    """The options that are lists, as comma-separated text."""
    return {
        name: ",".join(map(str, value))
        for name, value in options.items()
        if isinstance(value, Iterable) and not isinstance(value, str | bytes)
    }


def job_name(path: str | os.PathLike[str]) -> str:
    return storable(Path(path).name)


def _as_dimacs(formula: Formula) -> bytes:
    """Not JSON, which could not declare variables that occur in no clause."""
    lines = (" ".join(map(str, [*clause, 0])) for clause in formula.clauses())
    asked = (("c p show", formula.projection), ("a", formula.assumptions))
    closing = (" ".join(map(str, [word, *numbers, 0])) for word, numbers in asked if numbers)
    header = f"p cnf {formula.variables} {formula.clause_count}"
    return "\n".join([header, *lines, *closing, ""]).encode()
