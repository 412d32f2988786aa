"""Compiled entry points, and the disk cache that holds them.

Numba's own cache goes stale when a callee in another file changes. So each entry point is kept
in a folder named by a hash of every source it can reach: this layer, `core` and its own package.
"""

import fcntl
import gc
import hashlib
import logging
import os
import pickle
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

import llvmlite.binding as llvm
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from .folders import cache_root

Function = TypeVar("Function", bound=Callable[..., Any])

CHECK_BOUNDS = os.environ.get("SATBOUND_CHECK_BOUNDS") == "1"

_NATIVE = Path(__file__).parent
_SHARED = (_NATIVE, _NATIVE.with_name("core"))

log = logging.getLogger("satbound")


@cache
def sources_digest(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for source in sorted(folder.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.digest()


@cache
def _folder(package: Path) -> Path:
    # Machine code refers to its modules by name, and `solver` can be loaded under two.
    digest = hashlib.sha256(f"{__name__} {sys.version} {numba.__version__} {CHECK_BOUNDS}".encode())
    for folder in (*_SHARED, package):
        digest.update(sources_digest(folder))
    return cache_root() / f"{package.name}-{digest.hexdigest()[:16]}"


_COMPILING = (
    "Compiling the solver for this machine, which takes about half a minute for each algorithm "
    "used. This happens once; later starts load it."
)
_already_said: set[str] = set()


def _warn_once(message: str) -> None:
    if message not in _already_said:
        _already_said.add(message)
        log.warning(message)


def compile_in_silence() -> None:
    """For a process that has told its user already, and for its forks."""
    _already_said.add(_COMPILING)


class _Unavailable(Exception):
    """An entry point is not in the cache, and is not to be compiled or waited for now."""


_Policy = Literal["compile or wait", "compile unless busy", "only load"]
_policy = ContextVar[_Policy]("policy", default="compile or wait")


@contextmanager
def _under(policy: _Policy) -> Iterator[None]:
    token = _policy.set(policy)
    try:
        with suppress(_Unavailable):
            yield
    finally:
        _policy.reset(token)


def loading_only() -> AbstractContextManager[None]:
    """Leave the block at the first entry point that would have to be compiled."""
    return _under("only load")


def unless_busy() -> AbstractContextManager[None]:
    """Leave the block at the first entry point whose folder another process is compiling."""
    return _under("compile unless busy")


@contextmanager
def _without_collections() -> Iterator[None]:
    """The compiler's objects stay alive, so looking for garbage would only add a tenth."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _without_bitcode(result: CompileResult) -> tuple[Any, ...]:
    """Only a compiled caller would need it, and parsing it takes a tenth of a start.

    Numba still reads the names of the functions from it.
    """
    (name, kind, (machine_code, _)), function, *rest = result._reduce()
    symbols = (function.llvm_func_name, function.llvm_cpython_wrapper_name)
    names = llvm.parse_assembly("".join(f'@"{symbol}" = global i8 0\n' for symbol in symbols))
    return (name, kind, (machine_code, names.as_bitcode())), function, *rest


class _DiskCache(NullCache):
    """One file for each signature and processor. A missing or damaged one is compiled again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.folder = _folder(Path(function.__code__.co_filename).parent)
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._held = ExitStack()

    def path(self, signature: Any, context: Any) -> Path:
        variant = f"{signature} {context.codegen().magic_tuple()}".encode()
        return self.folder / f"{self._name}-{hashlib.sha256(variant).hexdigest()[:16]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None has Numba compile it, and then the folder stays locked until `unlock`."""
        if loaded := self._load(signature, context):
            return loaded
        if _policy.get() == "only load":
            raise _Unavailable
        self._lock()
        # The process that held the lock may have compiled it.
        if loaded := self._load(signature, context):
            return loaded
        _warn_once(_COMPILING)
        return None

    def _load(self, signature: Any, context: Any) -> Any:
        try:
            # The compression is there for its checksum: damaged machine code would crash.
            stored = pickle.loads(zlib.decompress(self.path(signature, context).read_bytes()))
        except (OSError, zlib.error):
            return None
        # Numba would also import its whole compiler here, which doubles the time of a start.
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *stored)

    def save_overload(self, signature: Any, result: Any) -> None:
        path = self.path(signature, result.target_context)
        unfinished = path.with_name(f"{path.name}.{os.getpid()}")
        try:
            unfinished.write_bytes(zlib.compress(dumps(_without_bitcode(result)), level=0))
            unfinished.replace(path)
        except OSError as error:
            with suppress(OSError):
                unfinished.unlink()
            _warn_once(
                f"Cannot keep compiled kernels in {cache_root()} ({error.strerror}); "
                "set SATBOUND_CACHE_DIR."
            )

    def _lock(self) -> None:
        """Processes that start together wait for one compiler instead of each running their own."""
        at_once = fcntl.LOCK_NB if _policy.get() == "compile unless busy" else 0
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            file = self._held.enter_context(open(self.folder / "lock", "w"))  # noqa: SIM115
            fcntl.flock(file, fcntl.LOCK_EX | at_once)
        except BlockingIOError:
            raise _Unavailable from None
        except OSError:
            # Without a lock it only costs time, and saving says what is wrong with the folder.
            return

    def unlock(self) -> None:
        self._held.close()


class _Entry(CPUDispatcher):
    def __init__(self, function: Callable[..., Any]) -> None:
        options = {"nopython": True, "nogil": True, "boundscheck": CHECK_BOUNDS}
        super().__init__(function, targetoptions=options | {"error_model": "numpy"})
        self._cache = _DiskCache(function)

    def _compile_for_args(self, *args: Any, **keywords: Any) -> Any:
        # Numba's own lock keeps another thread from taking this folder's before it is given back.
        with global_compiler_lock, _without_collections():
            try:
                return super()._compile_for_args(*args, **keywords)
            finally:
                self._cache.unlock()


def entry(function: Function) -> Function:
    """Compile `function` for calls from Python: nopython, without the GIL, cached on disk."""
    return cast(Function, _Entry(function))
