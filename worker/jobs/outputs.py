"""What is stored of a result, cut down to the room that the storage has for it."""

import zlib

from pydantic_core import to_json

from satbound.contract.result import Result
from solver.assignments import pack_assignment

_NO_ROOM = "it would have passed the server's storage limit"
# For the sentences that say what was dropped.
_MARGIN_BYTES = 512


class Outputs:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.assignment = pack_assignment(result.assignment or [])
        self.tree = result.recording.pack() if result.recording else b""
        self.trace = zlib.compress(to_json(result.trace), 1) if result.trace else b""
        self.solutions = b"" if result.solutions is None else to_json(result.solutions)
        # Only the answer is left, for which room was set aside when the job came.
        self.is_bare = False

    @property
    def proof_bytes(self) -> int:
        proof = self.result.proof
        return proof.log.stored_bytes if proof and proof.available else 0

    def result_json(self) -> str:
        """The result without its model and solutions, which a list of jobs need not read."""
        # An empty list of solutions is not stored apart, and so stays here.
        rest = self.result.model_copy(update={"solutions": [] if self.solutions == b"[]" else None})
        return rest.model_dump_json(exclude={"assignment"})

    def stored_apart(self) -> dict[str, bytes]:
        solutions = b"" if self.solutions == b"[]" else self.solutions
        return {
            "assignment": self.assignment,
            "tree": self.tree,
            "trace": self.trace,
            "solutions": solutions,
        }

    def cut_to(self, room: int) -> None:
        """Drop outputs until the rest fits in so many bytes, or else keep only the answer."""
        self._drop_beyond(room)
        apart = sum(map(len, self.stored_apart().values())) + self.proof_bytes
        self.is_bare = len(self.result_json().encode()) + apart > room

    def _drop_beyond(self, room: int) -> None:
        """Drop what does not fit in `room` bytes.

        What was asked for comes before the tree, which every search has.
        """
        result = self.result
        if result.clause_core and len(self.result_json()) + _MARGIN_BYTES > room:
            result.drop("clause_core", _NO_ROOM)
        room -= len(self.result_json()) + len(self.assignment) + _MARGIN_BYTES
        if result.solutions and len(self.solutions) > room:
            longest = max(len(to_json(solution)) for solution in result.solutions) + 1
            del result.solutions[max(room - 1, 0) // longest :]
            self.solutions, result.complete = to_json(result.solutions), False
            result.dropped["solutions"] = f"The list of solutions was cut short: {_NO_ROOM}."
        room -= len(self.solutions)
        for output, size in (
            ("proof", self.proof_bytes),
            ("trace", len(self.trace)),
            ("tree", len(self.tree)),
        ):
            if size > max(room, 0):
                result.drop(output, _NO_ROOM)
            else:
                room -= size
        if not result.recording:
            self.tree = b""
        if not result.trace:
            self.trace = b""
