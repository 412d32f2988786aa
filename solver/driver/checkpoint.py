"""What another process needs to go on with a search, with the same tree and the same counts."""

import json
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter

from satbound.contract.result import Promise, Result

from ..native.cache import sources_digest
from ..tree.merging import merged
from ..tree.recording import Recording
from ..tree.tally import Tally
from .subtrees import Subtree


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
    refuted: str | None = None  # the result as JSON, once only its follow-ups are left
    # Of a job with cubes: CaDiCaL's counters, the cubes `refuted`, and the `work` on cubes.
    cubes: Counter[str] = field(default_factory=Counter)

    def result(self) -> Result:
        assert self.refuted is not None
        result = Result.model_validate_json(self.refuted)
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
        tally = _tally_form().dump_python(replace(self.tally, vectors=Counter()), mode="json")
        counts = [
            self.work,
            self.explored,
            tally,
            list(self.tally.vectors.items()),
            self.refuted,
            self.cubes,
        ]
        # Every version finds the first and the third of these where they are.
        head = [tree_version(), self.rest.dump(), self.seconds, self.repeated_seconds, *counts]
        tree = self.recording.pack() if self.recording else b""
        return zlib.compress(json.dumps(head).encode() + b"\n" + tree, level=1)

    @classmethod
    def unpack(cls, packed: bytes | None) -> "Checkpoint":
        """Of another version's checkpoint, only the time used is kept."""
        if not packed:
            return cls()
        head, _, tree = zlib.decompress(packed).partition(b"\n")
        version, rest, seconds, *fields = json.loads(head)
        if version != tree_version():
            return cls(seconds=seconds, repeated_seconds=seconds)
        repeated, work, explored, stored, vectors, refuted, cubes = fields
        tally = _tally_form().validate_python(stored)
        tally.vectors = Counter({tuple(drops): times for drops, times in vectors})
        recording = Recording.unpack(tree) if tree else None
        return cls(
            Subtree.parse(rest),
            seconds,
            repeated,
            Counter(work),
            explored,
            tally,
            recording,
            refuted,
            Counter(cubes),
        )
