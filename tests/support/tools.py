"""The programs of `requirements-tools.txt`."""

from pathlib import Path

import pytest

TOOLS = Path(__file__).parents[2] / ".venv" / "tools" / "bin"
with_tools = pytest.mark.skipif(not TOOLS.exists(), reason="`make test-service` installs its tools")
