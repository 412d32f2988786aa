"""Which options work together, and a refusal that says what would work."""

from collections.abc import Iterable

from satbound.contract.engines import AUTO, COMMON_OPTIONS, ENGINES, Mode, modes_of, rows_of
from satbound.contract.words import listed

# An engine that could not deliver one of these with its answer is left out of a portfolio.
OWED_BY_ANY_ANSWER = ("solutions",)

_NEEDS = {"project": "solutions", "proof_format": "proof"}
_FAST_ONLY = ("parallel",)
_RULES_OUT = {
    "parallel": ("max_nodes", "solutions", "project", "trace"),
    "solutions": (
        "proof",
        "proof_format",
        "verify",
        "clause_core",
        "max_nodes",
        "trace",
        "parallel",
    ),
}


def refusal(algorithm: str, mode: Mode, used: list[str]) -> str | None:
    """Why the `used` options cannot run with this algorithm and mode, if they cannot."""
    if mode not in modes_of(algorithm):
        return f"mode `{mode}` does not apply to `{algorithm}`; it works with {_takers(mode)}"
    for option in used:
        if not _takes(algorithm, mode, option):
            modes = [each for each in modes_of(AUTO) if _takes(AUTO, each, option)]
            where = f" in mode `{modes[0]}`" if len(modes) == 1 else ""
            return f"`{option}` works with {_takers(modes[0], option)}{where}"
        if _NEEDS.get(option, option) not in used:
            return f"`{option}` works with `{_NEEDS[option]}`, which is not given"
        if clashes := [other for other in _RULES_OUT.get(option, ()) if other in used]:
            own = (
                name for row in ENGINES.values() if option in row.options for name in row.options
            )
            others = dict.fromkeys([*COMMON_OPTIONS, *own])
            allowed = (name for name in others if name not in (option, *_RULES_OUT[option]))
            return f"`{option}` works with {_quoted(allowed)}, but not with {_quoted(clashes)}"
    return None


def _takes(algorithm: str, mode: Mode, option: str) -> bool:
    return (mode == "fast" or option not in _FAST_ONLY) and any(
        mode in row.modes and option in (*COMMON_OPTIONS, *row.options)
        for row in rows_of(algorithm)
    )


def _takers(mode: Mode, option: str = "timeout") -> str:
    return listed([name for name in (AUTO, *ENGINES) if _takes(name, mode, option)])


def _quoted(options: Iterable[str]) -> str:
    return listed([f"`{option}`" for option in options])
