"""Programs import these, and queued rq tasks name their function by its path."""

import json
from functools import reduce
from importlib import import_module

import pytest

from tests.release.released import FOLDER
from tests.release.write_names import arguments

NAMES = json.loads((FOLDER / "names.json").read_text())
SIGNATURES = json.loads((FOLDER / "signatures.json").read_text())


@pytest.mark.parametrize("path", NAMES)
def test_a_released_module_keeps_its_functions_and_classes(path):
    module = import_module(path)
    assert [name for name in NAMES[path] if not callable(getattr(module, name, None))] == []


@pytest.mark.parametrize("path", SIGNATURES)
def test_a_released_function_class_or_method_keeps_its_arguments(path):
    module = import_module(path)
    for name, released in SIGNATURES[path].items():
        value = reduce(getattr, name.split("."), module)
        if fields := getattr(value, "model_fields", None):
            assert {own for own in released if own[0] != "_"} <= {
                *fields,
                *arguments(value),
                "values",
            }
            continue
        today = arguments(value)
        assert [argument for argument in today if argument in released] == released, name
