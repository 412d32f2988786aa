"""The proof checker. It reads a proof's text, and shares only the Numba layer with the searches."""

from collections.abc import Iterable, Iterator

import numpy as np

from satbound.contract.formula import Formula

from . import backward, reading
from .lrat import as_lrat

# So many steps are checked between two chances to stop.
_STEPS_AT_ONCE = 1000
# So many lines are written as LRAT between two chances to stop.
_LRAT_LINES_AT_ONCE = 2000


class WrongProof(RuntimeError):
    """A search's proof does not refute its formula. This is a bug, and is never an answer."""


class ProofCheck:
    def __init__(self, formula: Formula, lrat_bytes: int = 0, is_dsr: bool = False) -> None:
        """It keeps what `lrat_pieces` needs, unless that surely has over `lrat_bytes` of text."""
        self._formula, self._state = formula, backward.State()
        self._state.lrat_room, self._state.proof.is_dsr = lrat_bytes // 2, is_dsr
        self.is_verified = False
        # The positions, from 1, of the formula's clauses that the proof uses.
        self.core: list[int] = []

    def run(self, text: Iterable[bytes]) -> bool:
        """Check every line, used or not. True if they refute the formula, False if halted."""
        self._state.checks_every_line = True
        try:
            for _ in self.slices(text):
                pass
        finally:
            self.release()
        return self.is_verified

    def slices(self, text: Iterable[bytes]) -> Iterator[None]:
        """Check the lines of DRAT or DSR that the refutation uses. Raises `WrongProof`."""
        state, proof = self._state, self._state.proof
        reading.load(proof, self._formula.literals, self._formula.starts)
        for piece in text:
            reading.read(proof, np.frombuffer(piece, np.uint8))
            yield
            if proof.has_failed:
                raise WrongProof(f"line {proof.lines + 1} of the proof cannot be read")
            if proof.conflict or proof.halted:
                break
        if proof.halted:
            return
        if not proof.conflict:
            raise WrongProof("the proof ends before it has refuted the formula")
        backward.begin(state)
        while proof.steps.size and not proof.halted:
            backward.check(state, _STEPS_AT_ONCE)
            if state.wrong_line:
                raise WrongProof(f"line {state.wrong_line} of the proof does not follow")
            yield
        self.is_verified, self.core = not proof.steps.size, np.sort(state.core.array()).tolist()
        proof.release()

    @property
    def has_lrat(self) -> bool:
        return self.is_verified and self._state.lrat.size < self._state.lrat_room

    def lrat_pieces(self) -> Iterator[bytes]:
        """The used lines of a DRAT proof, each with the clauses from which it follows."""
        clauses = self._formula.clause_count
        # A RAT line answers only for the clauses that are still used, so the others must go.
        if len(unused := np.setdiff1d(np.arange(1, clauses + 1), self.core)):
            yield f"{clauses} d {' '.join(map(str, unused.tolist()))} 0\n".encode()
        numbers, starts = self._state.lrat.array(), self._state.lrat_starts.array()
        # Lean finds a clause by its place in the proof, so the ids may have no gaps.
        ids = np.arange(numbers[starts[0]] + 1, dtype=np.int32)
        ids[numbers[starts[::-1]]] = np.arange(clauses + 1, clauses + 1 + len(starts))
        end = len(numbers)
        for last in range(len(starts), 0, -_LRAT_LINES_AT_ONCE):
            some = starts[max(last - _LRAT_LINES_AT_ONCE, 0) : last][::-1].copy()
            yield as_lrat(numbers, some, ids, end - int(some[-1])).tobytes()
            end = int(some[-1])

    def halt(self) -> None:
        """From any thread."""
        self._state.proof.halted = 1

    def release(self) -> None:
        self._state.release()


def prepare() -> None:
    check = ProofCheck(Formula.from_clauses([[1], [-1]]), 1000)
    list(check.slices([b"0\n"]))
    list(check.lrat_pieces())
