"""Wrote `signatures.json`: each function, class and method of commit fef6fe5, with its arguments.

Copy this file into a checkout of that commit, and run from its root:

    python -m tests.release.write_names
"""

import inspect
import json
from importlib import import_module
from pathlib import Path


def arguments(value) -> list[str]:
    try:
        return list(inspect.signature(getattr(value, "py_func", value)).parameters)
    except (TypeError, ValueError):
        return []


def signatures(module) -> dict[str, list[str]]:
    found = {}
    for name, value in vars(module).items():
        if name.startswith("_") or getattr(value, "__module__", None) != module.__name__:
            continue
        if callable(value):
            found[name] = arguments(value)
        for method, function in list(vars(value).items()) if inspect.isclass(value) else ():
            is_method = inspect.isfunction(getattr(function, "__func__", function))
            if is_method and not method.startswith(("_", "model_")):
                found[f"{name}.{method}"] = arguments(getattr(value, method))
    return found


def main() -> None:
    files = (f for top in ("satbound", "app", "worker", "solver") for f in Path(top).rglob("*.py"))
    paths = sorted(".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in files)
    lines = (
        f"{json.dumps(path)}:{json.dumps(signatures(import_module(path)), separators=(',', ':'))}"
        for path in paths
        if path != "app.__main__"
    )
    Path(__file__).with_name("signatures.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
