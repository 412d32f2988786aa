"""With kernels missing, the service says so once and takes the jobs that need none of them."""

import fcntl
import shutil
import subprocess
import sys

from solver.native.folders import cache_root
from tests.support.formulas import ONE_MODEL, THE_MODEL
from tests.support.service import SATBOUND, clean_environment


def test_a_job_waits_only_for_its_own_kernels(serve, tmp_path, monkeypatch):
    cache, aside = tmp_path / "cache", tmp_path / "aside"
    shutil.copytree(cache_root(), cache)
    locks = []
    # As if another process were compiling `sparse`, which `length` calls too.
    for folder in cache.glob("sparse-*"):
        for kernel in folder.glob("solver.sparse.search.*"):
            (aside / folder.name).mkdir(parents=True, exist_ok=True)
            kernel.rename(aside / folder.name / kernel.name)
        locks.append((folder / "lock").open("w"))
        fcntl.flock(locks[-1], fcntl.LOCK_EX)
    monkeypatch.setenv("SATBOUND_CACHE_DIR", str(cache))
    service = serve("--job-memory-mb", 32, workers=2, program=SATBOUND).ready()

    waiting = service.submit(ONE_MODEL, algorithm="sparse")
    service.await_running(waiting)
    assert service.await_end(service.submit(ONE_MODEL))["result"]["assignment"] == THE_MODEL
    assert service.job(waiting)["status"] == "running"

    shutil.copytree(aside, cache, dirs_exist_ok=True)
    for lock in locks:
        lock.close()
    assert service.await_end(waiting)["result"]["assignment"] == THE_MODEL
    (said,) = (line for line in service.output.splitlines() if "ompiling" in line)
    assert "length, sparse." in said


def test_loading_from_an_empty_cache_compiles_nothing(tmp_path):
    """Some kernels run in a greenlet, which does not inherit its caller's context by itself."""
    program = "from worker.processes.compiling import load_compiled; print(*load_compiled())"
    environment = clean_environment() | {"SATBOUND_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, env=environment
    )
    assert {"clauses", "local-search", "symmetry"} <= set(done.stdout.split())
    assert (done.stderr, list(tmp_path.iterdir())) == ("", [])
