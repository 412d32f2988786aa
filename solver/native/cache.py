"""Compiled entry points, and the disk cache that holds them.

Numba's own cache goes stale when a callee in another file changes. So each entry point is kept
in a folder named by a hash of every source it can reach: this layer, `core` and its own package.
"""

import fcntl
import hashlib
import logging
import os
import pickle
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

Function = TypeVar("Function", bound=Callable[..., Any])

CHECK_BOUNDS = os.environ.get("SATBOUND_CHECK_BOUNDS") == "1"

_NATIVE = Path(__file__).parent
_SHARED = (_NATIVE, _NATIVE.with_name("core"))

log = logging.getLogger("satbound")


@cache
def _root() -> Path:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("SATBOUND_CACHE_DIR") or Path(user_cache, "satbound"))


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
    return _root() / f"{package.name}-{digest.hexdigest()[:16]}"


@cache
def _warn_once(message: str) -> None:
    log.warning(message)


class _NotCompiled(Exception):
    """An entry point is not in the cache."""


_may_compile = ContextVar("may_compile", default=True)


@contextmanager
def loading_only() -> Iterator[None]:
    """Leave the block at the first entry point that would have to be compiled."""
    token = _may_compile.set(False)
    try:
        with suppress(_NotCompiled):
            yield
    finally:
        _may_compile.reset(token)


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

    def path(self, signature: Any, context: Any) -> Path:
        variant = f"{signature} {context.codegen().magic_tuple()}".encode()
        return self.folder / f"{self._name}-{hashlib.sha256(variant).hexdigest()[:16]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # The compression is there for its checksum: damaged machine code would crash.
            stored = pickle.loads(zlib.decompress(self.path(signature, context).read_bytes()))
        except (OSError, zlib.error):
            if not _may_compile.get():
                raise _NotCompiled from None
            _warn_once(
                "Compiling the solver for this machine, which takes about half a minute for each "
                "algorithm used. This happens once; later starts load it."
            )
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
                f"Cannot keep compiled kernels in {_root()} ({error.strerror}); "
                "set SATBOUND_CACHE_DIR."
            )

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Processes that start together wait for one compiler instead of each running their own."""
        with ExitStack() as stack:
            # A read-only cache can still be read, and saving says what is wrong with any other.
            with suppress(OSError):
                if _may_compile.get():
                    self.folder.mkdir(parents=True, exist_ok=True)
                    fcntl.flock(stack.enter_context(open(self.folder / "lock", "w")), fcntl.LOCK_EX)
            yield


class _Entry(CPUDispatcher):
    def __init__(self, function: Callable[..., Any]) -> None:
        options = {"nopython": True, "nogil": True, "boundscheck": CHECK_BOUNDS}
        super().__init__(function, targetoptions=options | {"error_model": "numpy"})
        self._cache = _DiskCache(function)

    def _compile_for_args(self, *args: Any, **keywords: Any) -> Any:
        with self._cache.locked():
            return super()._compile_for_args(*args, **keywords)


def entry(function: Function) -> Function:
    """Compile `function` for calls from Python: nopython, without the GIL, cached on disk."""
    return cast(Function, _Entry(function))
