"""Generated requests against the OpenAPI document."""

import os
import subprocess
import sys
from pathlib import Path

from tests.support.service import PATIENCE_SECONDS
from worker.storage import keys

ROOT = Path(__file__).parents[3]
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance"


def test_schemathesis_finds_no_server_error(serve, tmp_path):
    service = serve("--max-timeout", 1, "--max-variables", 1000).ready()
    command = [Path(sys.executable).with_name("schemathesis"), "run"]
    command += [f"{service.http.base_url}/openapi.json", "--seed=1", "--max-examples=10"]
    # On a busy machine the first plot waits long for Matplotlib to load.
    command += ["--phases=examples,fuzzing,stateful", f"--request-timeout={PATIENCE_SECONDS}"]
    command += [f"--checks={CHECKS},response_schema_conformance", "--workers=1"]
    hooks = {"SCHEMATHESIS_HOOKS": "tests.support.schemathesis_hooks", "PYTHONPATH": str(ROOT)}
    settings = {"cwd": tmp_path, "env": os.environ | hooks, "timeout": PATIENCE_SECONDS}
    run = subprocess.run(command, capture_output=True, text=True, **settings)
    assert run.returncode == 0, run.stdout
    assert "Traceback" not in service.output and "exited" not in service.output
    finished, failed = service.redis.hmget(keys.TOTALS, "finished", "failed")
    assert finished and not failed
