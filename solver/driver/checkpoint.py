"""What another process needs to go on with a search, with the same tree and the same counts.

A subproblem of a parallel job starts from one too, and its counts are stored as another.
"""

import json
import zlib
from base64 import b64decode, b64encode
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Protocol

from pydantic import TypeAdapter

from satbound.contract.result import Promise, Result

from ..assignments import pack_assignment, unpack_assignment
from ..native.cache import sources_digest
from ..portfolio import Portfolio
from ..tree.merging import merged
from ..tree.recording import Recording
from ..tree.tally import TREE_FIELDS, Tally
from .subtrees import WHOLE_FORMULA, Subtree

# In this order, to which new fields are only ever appended: released versions go by the places.
_PACKED_FIELDS = (
    "version",
    "rest",
    "seconds",
    "repeated_seconds",
    "work",
    "explored",
    "tally",
    "vectors",
    "answered",
    "parts",
    "model",
    "variables",
    "counters",
    "work_by_part",
    "promise",
    "reported",
    "drops_cubes",
)


class Start(Protocol):
    """Where a search begins. Only a subtree is ever stored in a checkpoint."""

    @property
    def kind(self) -> str: ...

    def dump(self) -> str: ...

    def enter(self, portfolio: Portfolio) -> None: ...


@cache
def tree_version() -> str:
    """What identifies the code that builds the trees.

    A path names a node only in the tree of the very code that wrote it.
    """
    return sources_digest(Path(__file__).parents[1]).hex()[:16]


@cache
def _tally_form() -> TypeAdapter[Tally]:
    return TypeAdapter(Tally)


def _continued(earlier: str | None, later: str | None) -> str | None:
    """The later result, with the selection and the statistics that only the earlier one has."""
    if not (earlier and later):
        return earlier or later
    first, second = Result.model_validate_json(earlier), Result.model_validate_json(later)
    second.selection = second.selection or first.selection
    for name, value in first.stats:
        # The statistics of an algorithm belong to its own result alone.
        is_its_own = name == first.algorithm or name in TREE_FIELDS
        if getattr(second.stats, name) is None and not is_its_own:
            setattr(second.stats, name, value)
    return second.model_dump_json()


@dataclass(frozen=True)
class Checkpoint:
    rest: Start = WHOLE_FORMULA
    seconds: float = 0.0  # of all attempts
    repeated_seconds: float = 0.0  # the part of those whose work is not kept
    work: Counter[str] = field(default_factory=Counter)  # by engine
    explored: float = 0.0
    tally: Tally = field(default_factory=Tally)
    recording: Recording | None = None
    answered: str | None = None  # the result as JSON, once only its follow-ups are left
    model: bytes = b""  # of that result, one bit for each variable
    variables: int = 0
    counters: Counter[str] = field(default_factory=Counter)  # see `Portfolio.counters`
    promise: Promise | None = None  # of the tree

    # The rest is for parallel jobs. How many `subtrees`, `cubes` and `other seeds` are done or
    # begun, and the `portion of cubes` that is refuted.
    parts: Counter[str] = field(default_factory=Counter)
    work_by_part: Counter[str] = field(default_factory=Counter)  # as in `cdcl/cubes`
    # The result as JSON of the part on the whole formula, or of a part that has ended the job.
    reported: str | None = None
    drops_cubes: bool = False  # those of all earlier parts no longer count

    def with_answer(self, result: Result) -> "Checkpoint":
        model = result.assignment or []
        return replace(
            self,
            answered=result.model_dump_json(exclude={"proof", "assignment"}),
            model=pack_assignment(model),
            variables=len(model),
            recording=result.recording,
        )

    def without_position(self) -> "Checkpoint":
        """The time used and any answer, which every version can use and which must always fit."""
        return Checkpoint(
            seconds=self.seconds,
            repeated_seconds=self.repeated_seconds if self.answered else self.seconds,
            answered=self.answered,
            model=self.model,
            variables=self.variables,
        )

    def result(self) -> Result | None:
        """The answer that is known, without its follow-ups."""
        if self.answered is None:
            return None
        result = Result.model_validate_json(self.answered)
        if result.answer == "SAT":
            result.assignment = unpack_assignment(self.model, self.variables)
        return result.with_recording(self.recording) if self.recording else result

    @property
    def nodes(self) -> int:
        return sum(self.tally.nodes_by_depth)

    def counted_seconds(self, timeout: float) -> float:
        """The time of lost work is given back, but at most one timeout of it, so each job ends."""
        return self.seconds - min(self.repeated_seconds, timeout)

    @classmethod
    def summed(cls, parts: Iterable["Checkpoint"]) -> "Checkpoint":
        """The counts of several attempts at one search, or of several parts of it, in order."""
        total, recordings = cls(), []
        explored, promise, reported = 0.0, None, None
        for part in parts:
            if part.drops_cubes:
                del total.parts["cubes"], total.parts["portion of cubes"]
            total.work.update(part.work)
            total.counters.update(part.counters)
            total.parts.update(part.parts)
            total.work_by_part.update(part.work_by_part)
            total.tally.add(part.tally)
            explored += part.explored
            promise = promise or part.promise
            reported = _continued(reported, part.reported)
            if part.recording:
                recordings.append(part.recording)
        recording = merged(recordings) if recordings else None
        return replace(
            total, explored=explored, recording=recording, promise=promise, reported=reported
        )

    def pack(self) -> bytes:
        """A line of JSON, then the recording."""
        head = [
            tree_version(),
            self.rest.dump(),
            self.seconds,
            self.repeated_seconds,
            self.work,
            self.explored,
            _tally_form().dump_python(replace(self.tally, vectors=Counter()), mode="json"),
            list(self.tally.vectors.items()),
            self.answered,
            self.parts,
            b64encode(self.model).decode(),
            self.variables,
            self.counters,
            self.work_by_part,
            self.promise and self.promise.model_dump(),
            self.reported,
            self.drops_cubes,
        ]
        tree = self.recording.pack() if self.recording else b""
        return zlib.compress(json.dumps(head).encode() + b"\n" + tree, level=1)

    @classmethod
    def unpack(cls, packed: bytes | None) -> "Checkpoint":
        """Of another version's checkpoint, only the time used and any answer are kept."""
        if not packed:
            return cls()
        head, _, tree = zlib.decompress(packed).partition(b"\n")
        fields = json.loads(head)
        # Earlier versions wrote fewer fields.
        stored = dict(zip(_PACKED_FIELDS, fields, strict=False))
        lasting = cls(
            seconds=stored["seconds"],
            repeated_seconds=stored["seconds"],
            answered=stored.get("answered"),
            model=b64decode(stored.get("model", "")),
            variables=stored.get("variables", 0),
        )
        recording = Recording.unpack(tree) if tree else None
        if stored["version"] != tree_version():
            return replace(lasting, recording=recording) if lasting.answered else lasting
        tally = _tally_form().validate_python(stored["tally"])
        tally.vectors = Counter({tuple(drops): times for drops, times in stored["vectors"]})
        return replace(
            lasting,
            rest=Subtree.parse(stored["rest"]),
            repeated_seconds=stored["repeated_seconds"],
            work=Counter(stored["work"]),
            explored=stored["explored"],
            tally=tally,
            recording=recording,
            counters=Counter(stored["counters"]),
            promise=stored["promise"] and Promise(**stored["promise"]),
            parts=Counter(stored["parts"]),
            work_by_part=Counter(stored["work_by_part"]),
            reported=stored["reported"],
            drops_cubes=stored["drops_cubes"],
        )
