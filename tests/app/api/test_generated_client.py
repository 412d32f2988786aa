"""A client that openapi-python-client makes from the live document."""

import json
import os
import subprocess
from pathlib import Path

from tests.support.service import PATIENCE_SECONDS
from tests.support.tools import TOOLS, with_tools


def run(*command, **variables):
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
        env=os.environ | variables,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@with_tools
def test_it_is_made_without_warnings_and_works_on_every_route(serve, tmp_path):
    service, package = serve("--max-timeout", 60).ready(), tmp_path / "generated"
    flags = ["--url", f"{service.url}/openapi.json", "--output-path", package, "--meta", "none"]
    generate = [TOOLS / "openapi-python-client", "generate", *flags, "--fail-on-warning"]
    assert "arning" not in run(*generate, PATH=str(TOOLS))

    program = Path(__file__).with_name("generated_client_program.py")
    used = json.loads(run(TOOLS / "python", program, service.url, PYTHONPATH=str(tmp_path)))
    assert used == sorted(path.stem for path in package.glob("api/*/[a-z]*.py"))
    document = service.http.get("/openapi.json").json()
    assert len(used) == sum(map(len, document["paths"].values()))
    (timeout,) = (
        p for p in document["paths"]["/solve"]["post"]["parameters"] if p["name"] == "timeout"
    )
    assert (timeout["schema"]["maximum"], timeout["schema"]["default"]) == (60, 60)
