"""The process in which CaDiCaL runs.

It cannot be interrupted and aborts when memory runs out, so it is kept where both do no harm.
"""

import ctypes
import os
from itertools import pairwise
from multiprocessing.connection import Connection

import numpy as np
import pysolvers
from numpy.typing import NDArray
from pysat.solvers import Cadical195

from satbound.contract.formula import Formula

_ANSWERS = {None: "UNKNOWN", True: "SAT", False: "UNSAT"}
_CLAUSES_AT_ONCE = 20_000
# In place of a piece of proof, which begins with `a` or `d`.
PROOF_LOST = b"lost"


def serve(line: Connection, formula: Formula, names: NDArray[np.int32], with_proof: bool) -> None:
    """Answer each call of `Cdcl.solve`. CaDiCaL numbers a variable by its index in `names`."""
    try:
        cadical = Cadical195(with_proof=with_proof)
    except OSError:
        cadical = Cadical195()
    load(cadical, line, formula, names)
    numbers = _numbers_of(names)
    while True:
        clauses, assumptions, conflicts = line.recv()
        for clause in clauses:
            cadical.add_clause((np.sign(clause) * numbers[np.abs(clause)]).tolist())
        assumed = (np.sign(assumptions) * numbers[np.abs(assumptions)]).tolist()
        cadical.conf_budget(conflicts)
        outcome = cadical.solve_limited(assumed)
        found = (
            cadical.get_model() if outcome else outcome is False and assumed and cadical.get_core()
        )
        own = np.array(found or (), np.int32)
        proof = _take_proof(cadical) if with_proof else b""
        literals = np.sign(own) * names[np.abs(own) - 1]
        line.send((_ANSWERS[outcome], cadical.accum_stats(), proof, literals))


def shuffled(names: NDArray[np.int32], seed: int) -> NDArray[np.int32]:
    """CaDiCaL's own seed changes little; the order of the variables changes the whole search."""
    return np.random.default_rng(seed).permutation(names) if seed else names


def _numbers_of(names: NDArray[np.int32]) -> NDArray[np.int32]:
    numbers = np.zeros(names.max(initial=0) + 1, np.int32)
    numbers[names] = np.arange(1, len(names) + 1)
    return numbers


def numbered(literals: NDArray[np.int32], names: NDArray[np.int32]) -> NDArray[np.int32]:
    own: NDArray[np.int32] = np.sign(literals) * _numbers_of(names)[np.abs(literals)]
    return own


def load(cadical: Cadical195, line: Connection, formula: Formula, names: NDArray[np.int32]) -> None:
    own = numbered(formula.literals, names)
    for first in range(0, formula.clause_count, _CLAUSES_AT_ONCE):
        starts = formula.starts[first : first + _CLAUSES_AT_ONCE + 1]
        literals = own[starts[0] : starts[-1]].tolist()
        for start, end in pairwise((starts - starts[0]).tolist()):
            cadical.add_clause(literals[start:end])
        # Raises if the parent is gone, so that no orphan goes on loading.
        line.send(None)


def _take_proof(cadical: Cadical195) -> bytes:
    """python-sat would keep the whole proof in its file, and hand it over as one list."""
    if cadical.prfile is None:
        return PROOF_LOST
    pysolvers.flushpr(cadical.prfp)
    file = cadical.prfile.fileno()
    written = os.pread(file, os.fstat(file).st_size, 0)
    os.ftruncate(file, 0)
    os.lseek(file, 0, os.SEEK_SET)
    return PROOF_LOST if _has_failed(cadical.prfp) else written


def _has_failed(capsule: object) -> bool:
    """CaDiCaL ignores a write that fails, but its C stream remembers."""
    pointer_of = ctypes.pythonapi.PyCapsule_GetPointer
    pointer_of.argtypes, pointer_of.restype = (ctypes.py_object, ctypes.c_char_p), ctypes.c_void_p
    return bool(ctypes.CDLL(None).ferror(ctypes.c_void_p(pointer_of(capsule, None))))
