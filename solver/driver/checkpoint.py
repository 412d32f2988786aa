"""What another process needs to go on with a search, with the same tree and the same counts."""

import json
import zlib
from base64 import b64decode, b64encode
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter

from satbound.contract.result import Promise, Result

from ..assignments import pack_assignment, unpack_assignment
from ..native.cache import sources_digest
from ..tree.merging import merged
from ..tree.recording import Recording
from ..tree.tally import Tally
from .subtrees import Subtree

_PACKED_FIELDS = (
    *("version", "rest", "seconds", "repeated_seconds", "work", "explored", "tally", "vectors"),
    *("answered", "cubes", "model", "variables"),
)


@cache
def tree_version() -> str:
    """A path names a node only in the tree of the very code that wrote it."""
    return sources_digest(Path(__file__).parents[1]).hex()[:16]


@cache
def _tally_form() -> TypeAdapter[Tally]:
    return TypeAdapter(Tally)


@dataclass(frozen=True)
class Checkpoint:
    rest: Subtree = field(default_factory=Subtree)
    seconds: float = 0.0  # of all attempts
    repeated_seconds: float = 0.0  # the part of those whose work is not kept
    work: Counter[str] = field(default_factory=Counter)  # by engine
    explored: float = 0.0
    tally: Tally = field(default_factory=Tally)
    recording: Recording | None = None
    answered: str | None = None  # the result as JSON, once only its follow-ups are left
    model: bytes = b""  # of that result, one bit for each variable
    variables: int = 0
    # Of a job with cubes: CaDiCaL's counters, the cubes `refuted`, and the `work` on cubes.
    cubes: Counter[str] = field(default_factory=Counter)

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
        """The counts of several attempts at one tree, or of several parts of it."""
        work, explored, tally, recordings = Counter[str](), 0.0, Tally(), []
        cubes = Counter[str]()
        for part in parts:
            cubes += part.cubes
            work, explored = work + part.work, explored + part.explored
            tally.add(part.tally)
            recordings += [part.recording] if part.recording else []
        recording = merged(recordings) if recordings else None
        return cls(work=work, explored=explored, tally=tally, recording=recording, cubes=cubes)

    def report_in(self, result: Result, promise: Promise) -> None:
        """Make these the statistics of a result."""
        stats = self.tally.stats(promise, result.stats.seconds)
        result.stats = stats.model_copy(
            update={name: getattr(result.stats, name) for name in ("local_search", "symmetry")}
        )
        if self.recording:
            result.with_recording(self.recording)

    def pack(self) -> bytes:
        """A line of JSON, then the recording. Released versions read the fields by their places."""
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
            self.cubes,
            b64encode(self.model).decode(),
            self.variables,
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
            cubes=Counter(stored["cubes"]),
        )
