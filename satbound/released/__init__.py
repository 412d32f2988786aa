"""Keeps released names working. Live code uses nothing here; an adapter loads only on request."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from satbound.own_packages import is_ours
from satbound.released.paths import MOVED, RENAMED


def _add_old_names(module: ModuleType, others_in: ModuleType | None = None) -> None:
    def old_name(name: str) -> Any:
        if path := RENAMED.get(module.__name__, {}).get(name):
            home, _, own = path.rpartition(".")
            return getattr(import_module(home), own)
        if others_in and not name.startswith("__") and not hasattr(module, "__path__"):
            return getattr(others_in, name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = old_name


class _LiveModule(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_old_names(module)


class _OldPaths:
    def find_spec(
        self, name: str, path: Sequence[str] | None, _target: ModuleType | None = None, /
    ) -> ModuleSpec | None:
        if not (name in MOVED or name in RENAMED) or not is_ours(name.partition(".")[0]):
            return None
        if name in MOVED:
            is_package = any(other.startswith(f"{name}.") for other in MOVED)
            return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _LiveModule(name, spec.origin)
        return spec

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, old: ModuleType) -> None:
        new = import_module(MOVED[old.__name__])
        vars(old).update(
            (name, value)
            for name, value in vars(new).items()
            # A package's modules are left to their own rows.
            if not name.startswith("__") and f"{old.__name__}.{name}" not in MOVED
        )
        _add_old_names(old, others_in=new)


_FINDER = _OldPaths()


def keep_old_paths() -> None:
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
