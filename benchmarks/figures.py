"""Every figure of the manual, in one run: `python -m benchmarks.figures FOLDER [SECTION...]`.

docs/benchmarks.md says which formulas FOLDER holds, and which peers must be on the PATH.
"""

import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.families import FOR_THE_POLICY
from benchmarks.kinds import KINDS
from benchmarks.peers import COMMANDS, KISSAT, MARCH, SATSUMA

_ONE_RUN_OF_A_MINUTE = ("--seeds=1", "--runs=1", "--timeout=60")
WITHOUT_ARGUMENTS = (
    "scale",
    "below_threshold",
    "symmetry_cost",
    "start",
    "reader",
    "recording",
    "growth",
    "service",
    "crowds",
    "soak",
    "batches",
    "stored",
    "making_way",
    "time_left",
)


def sections(folder: Path) -> dict[str, list[str]]:
    """Each is a module of this package, with its arguments."""
    records = str(folder / "records.jsonl")
    auto = ["--algorithm=auto", "--seeds=3", f"--records={records}"]
    # These rows take the Kissat of python-sat, which is the default peer.
    auto += [f"--peer={name}={words}" for name, words in COMMANDS.items() if name != KISSAT]
    # This one outlasts the limit for both sides, and `parallel` times it.
    kinds = [kind for kind in KINDS if kind != "ramsey-vdw-5-5"]
    names = ("circuit", "symmetric", "application", "industrial", "competition")
    circuit, symmetric, application, industrial, competition = (str(folder / n) for n in names)
    structured = [circuit, symmetric, application]
    generated = [f"{folder}/uuf250@{MARCH}", *kinds, "--count=3", "--timeout=15"]
    files = [f"{circuit}@{SATSUMA}", f"{symmetric}@{SATSUMA}", f"{application}@{SATSUMA},CaDiCaL"]
    return {
        "kinds": ["__main__", *generated, *auto],
        "files": ["__main__", *files, f"{industrial}@CaDiCaL", *auto],
        "competition": ["competition", competition],
        "factor": ["factor", *structured, industrial, "--timeout=20"],
        "record": ["record", records, *FOR_THE_POLICY, competition],
        "clock": ["clock", records],
        "replay": ["replay", records],
        "parallel": ["parallel"],
        "parallel-files": ["parallel", *structured, industrial],
        "parallel-refutations": ["parallel", f"{folder}/unsatisfiable", *_ONE_RUN_OF_A_MINUTE],
        "projection-tree": ["projection", "tree"],
        "projection-cubes": ["projection", "cubes"],
        "proofs": ["proofs"],
        "checker": ["proofs", *map(str, sorted(Path(industrial).iterdir()))],
        "restarts": ["operations", "restarts"],
        "load": ["operations", "load"],
    } | {name: [name] for name in WITHOUT_ARGUMENTS}


def main(folder: Path, names: Annotated[list[str] | None, typer.Argument()] = None) -> None:
    known, failed = sections(folder), []
    if unknown := set(names or ()) - set(known):
        raise typer.BadParameter(f"no section {min(unknown)}; choose from {', '.join(known)}")
    if not names or "kinds" in names:
        (folder / "records.jsonl").unlink(missing_ok=True)
    for name in names or known:
        print(f"\n## {name}\n", flush=True)
        module, *arguments = known[name]
        if subprocess.run([sys.executable, "-m", f"benchmarks.{module}", *arguments]).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"These sections failed: {', '.join(failed)}")


if __name__ == "__main__":
    typer.run(main)
