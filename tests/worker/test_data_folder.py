"""The embedded server's folder: damage, growth, and systems other than Linux."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support.formulas import ONE_MODEL
from tests.support.service import eventually, is_gone, run_satbound


def test_a_zero_filled_tail_is_cut_off_and_a_long_path_keeps_its_socket(serve, tmp_path):
    data_dir = tmp_path / ("x" * 110)
    first = serve(workers=0, data_dir=data_dir)
    job_id, address = first.submit(ONE_MODEL), first.redis_url
    first.stop()
    (log,) = data_dir.glob("appendonlydir/*.incr.aof")
    damaged = log.read_bytes() + bytes(5000)
    log.write_bytes(damaged)
    second = serve(workers=0, data_dir=data_dir)
    assert (second.job(job_id)["status"], second.redis_url) == ("queued", address)
    assert [copy.read_bytes() for copy in data_dir.glob("*.damaged-*")] == [damaged]


def test_refused_and_deleted_jobs_leave_nothing_behind(serve):
    service, body = serve("--max-queue", 1, workers=0), "1 2 3 0\n" * 1_000_000
    path = service.http.post("/solve", content=body).headers["Location"]
    assert service.http.post("/solve", content=body).status_code == 429
    assert len(service.redis.keys("satbound:formula:*")) == 1
    service.http.delete(path)
    eventually(lambda: service.redis.info()["aof_current_size"] < 2**20, "the file to shrink")


def test_without_prctl_the_embedded_server_still_dies_with_the_service(serve):
    code = (
        "import runpy, satbound.system.orphans as o; o._prctl = None;"
        "runpy.run_module('satbound', run_name='__main__')"
    )
    service = serve(workers=0, program=[sys.executable, "-c", code])
    service.submit(ONE_MODEL)
    children = service.process.children(recursive=True)
    service.stop(signal.SIGKILL)
    eventually(lambda: all(map(is_gone, children)), "the children to die")


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    command = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", disk]
    if os.geteuid() or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("a small file system cannot be mounted here")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_is_named(small_disk, serve):
    service = serve(workers=0, data_dir=small_disk)
    service.submit(ONE_MODEL)
    reply = service.http.post("/solve", content="1 2 3 0\n" * 1_000_000)
    assert (reply.status_code, "disk of the data folder is full" in reply.text) == (503, True)
    service.stop()
    with pytest.raises(OSError, match="No space"):
        (small_disk / "filler").write_bytes(bytes(2**23))
    assert (
        "No space left"
        in run_satbound("serve", "--port", 0, "--data-dir", small_disk / "new").stderr
    )
