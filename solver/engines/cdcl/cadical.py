"""CaDiCaL 3 inside python-sat's extension, through its own C++ methods.

python-sat's wrapper can only end a call and begin another. Each new call restarts the search and
its schedules of inprocessing, so we pause CaDiCaL inside a call instead, from its terminator.
docs/kernels.md says what this relies on, and how to move to another python-sat.
"""

import ctypes
import os
from collections import deque
from collections.abc import Callable, Sequence
from ctypes import c_bool, c_char_p, c_int, c_int64, c_void_p
from functools import cache, partial
from itertools import pairwise, repeat
from typing import Any

import numpy as np
import pysat
import pysat.solvers
import pysolvers
from numpy.typing import NDArray

COUNTERS = ("conflicts", "decisions", "propagations", "restarts")
_ANSWERS = {0: None, 10: True, 20: False}
OPTIONS = {
    # It asks its terminator after so many steps, which costs a call into Python.
    "terminateint": 100,
    # Bounded variable addition is off unless the caller turns it on.
    "factor": 0,
    # Its first round may take so many million ticks, about 0.15 s. It can hardly pause in a round.
    "factoriniticks": 10,
}
# Two values of `State` in cadical.hpp.
_STEADY = 4
_SOLVING = 16
# The place of the pointer to `Internal` in a `Solver`, in 64-bit words.
_INTERNAL_AT = 4
# So many words hold a whole `Solver`, as far as `get_statistic_value` reads it.
_SOLVER_WORDS = 6
# So many words hold a whole `Internal`, with room to spare.
_INTERNAL_WORDS = 8192
# In `Internal`, `factor` has its ticks so many words after the first of the search's two counts.
_FACTOR_AFTER_SEARCH = 3

_CLASS = "10CaDiCaL3006Solver"
# Each method of `CaDiCaL300::Solver` that we call, with its mangled name and its result's type.
METHODS: dict[str, tuple[str, Any]] = {
    "assume": (f"_ZN{_CLASS}6assumeEi", None),
    "connect_terminator": (f"_ZN{_CLASS}18connect_terminatorEPNS_10TerminatorE", None),
    "declare_more_variables": (f"_ZN{_CLASS}22declare_more_variablesEi", c_int),
    "failed": (f"_ZN{_CLASS}6failedEi", c_bool),
    "get_statistic_value": (f"_ZNK{_CLASS}19get_statistic_valueEPKc", c_int64),
    "limit": (f"_ZN{_CLASS}5limitEPKci", c_bool),
    "set_state": (f"_ZN{_CLASS}9set_stateENS_5StateE", None),
    "solve": (f"_ZN{_CLASS}5solveEv", c_int),
    "val": (f"_ZN{_CLASS}3valEib", c_int),
} | {name: (f"_ZNK{_CLASS}{len(name)}{name}Ev", c_int64) for name in COUNTERS}


@cache
def why_unbound() -> str | None:
    """One line, if the installed python-sat lacks something that this file uses."""
    needed = [
        (pysat.solvers, "Cadical300"),
        (pysolvers, "cadical300_add_cl"),
        (pysolvers, "flushpr"),
    ]
    library = ctypes.PyDLL(pysolvers.__file__)
    for owner, name in [*needed, *((library, mangled) for mangled, _ in METHODS.values())]:
        if not hasattr(owner, name):
            return (
                f"`cdcl` cannot run, because python-sat {pysat.__version__} has no symbol {name}; "
                "install the version that satbound requires."
            )
    return None


def _pointer_in(capsule: object) -> c_void_p:
    pointer_of = ctypes.pythonapi.PyCapsule_GetPointer
    pointer_of.argtypes, pointer_of.restype = (ctypes.py_object, c_char_p), c_void_p
    return c_void_p(pointer_of(capsule, None))


class Cadical:
    def __init__(
        self,
        variables: int,
        with_proof: bool,
        should_stop: Callable[[], bool],
        options: dict[str, int],
    ) -> None:
        """`should_stop` is called now and then during `solve`, and may take its time."""
        try:
            self._wrapper = pysat.solvers.Cadical300(with_proof=with_proof)
        except OSError:
            self._wrapper = pysat.solvers.Cadical300()
        self._library, self._solver = (
            ctypes.PyDLL(pysolvers.__file__),
            _pointer_in(self._wrapper.cadical),
        )
        self._set_state, self._is_solving = self._method("set_state"), False
        self._readers = {name: partial(self._method(name), self._solver) for name in COUNTERS}
        statistic = self._method("get_statistic_value")
        self._readers["ticks"] = partial(statistic, self._solver, b"ticks")
        factor_ticks = self._find_factor_ticks()
        self._readers["factor ticks"] = partial(getattr, factor_ticks, "value")
        self._wrapper.configure(OPTIONS | options)
        # Declared first, so that the variables which it introduces itself come after them all.
        self._method("declare_more_variables")(self._solver, variables)
        # A C++ object is a pointer to its virtual methods: here two destructors and `terminate`.
        self._callback = ctypes.CFUNCTYPE(c_bool, c_void_p)(lambda _: should_stop())
        self._methods = (c_void_p * 3)(None, None, ctypes.cast(self._callback, c_void_p))
        self._terminator = c_void_p(ctypes.addressof(self._methods))
        self._method("connect_terminator")(self._solver, ctypes.byref(self._terminator))

    def _method(self, name: str) -> Any:
        mangled, result = METHODS[name]
        method = getattr(self._library, mangled)
        method.restype = result
        return method

    def _find_factor_ticks(self) -> c_int64:
        """The counter of bounded variable addition, which no method gives.

        It stands near the two counts that `get_statistic_value` adds up as `ticks`. We learn their
        place by asking a copy of the solver, in whose `Internal` each word holds its own index.
        """
        assert self._solver.value is not None
        solver = (c_int64 * _SOLVER_WORDS).from_address(self._solver.value)
        indices = np.arange(_INTERNAL_WORDS, dtype=np.int64)
        copy = type(solver)(*solver)
        copy[_INTERNAL_AT] = indices.ctypes.data
        search_ticks_at = self._method("get_statistic_value")(copy, b"ticks") // 2
        offset = ctypes.sizeof(c_int64) * (search_ticks_at + _FACTOR_AFTER_SEARCH)
        return c_int64.from_address(solver[_INTERNAL_AT] + offset)

    def add_clauses(self, literals: list[int], starts: list[int]) -> None:
        clauses = (literals[start:end] for start, end in pairwise(starts))
        deque(map(pysolvers.cadical300_add_cl, repeat(self._wrapper.cadical), clauses), maxlen=0)

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        """True if satisfiable, False if not, and None if the search was stopped."""
        assume = self._method("assume")
        for literal in assumptions:
            assume(self._solver, literal)
        self._method("limit")(self._solver, b"conflicts", conflicts)
        self._is_solving = True
        status = self._method("solve")(self._solver)
        self._is_solving = False
        return _ANSWERS[status]

    def counters(self, names: Sequence[str] = COUNTERS) -> list[int]:
        """The named counters. `ticks` estimates the cache lines that its search has read."""
        # They refuse to be read inside a call, so we say for a moment that there is none.
        if self._is_solving:
            self._set_state(self._solver, _STEADY)
        counted = [self._readers[name]() for name in names]
        if self._is_solving:
            self._set_state(self._solver, _SOLVING)
        return counted

    def model(self, variables: int) -> NDArray[np.int32]:
        """The model, without the variables that CaDiCaL has introduced."""
        values = map(
            self._method("val"),
            repeat(self._solver),
            range(1, variables + 1),
            repeat(True),
        )
        return np.fromiter(values, np.int32, variables)

    def failed(self, assumptions: Sequence[int]) -> NDArray[np.int32]:
        failed = self._method("failed")
        return np.array([own for own in assumptions if failed(self._solver, own)], np.int32)

    def take_proof(self) -> bytes | None:
        """The binary DRAT lines since the last time, or None if a write has failed."""
        wrapper = self._wrapper
        if wrapper.prfile is None:
            return None
        pysolvers.flushpr(wrapper.prfp)
        file = wrapper.prfile.fileno()
        written = os.pread(file, os.fstat(file).st_size, 0)
        os.ftruncate(file, 0)
        os.lseek(file, 0, os.SEEK_SET)
        # CaDiCaL ignores a write that fails, but its C stream remembers.
        return None if ctypes.CDLL(None).ferror(_pointer_in(wrapper.prfp)) else written
