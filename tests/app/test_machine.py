import pytest
from pydantic import ValidationError

from app.machine import usable_bytes, usable_cores, usable_workers
from app.settings import Settings
from satbound.system.control_groups import oom_kills

VERSION_2 = {
    "proc/self/cgroup": "0::/a/b\n",
    "sys/fs/cgroup/a/cpu.max": "50000 100000\n",
    "sys/fs/cgroup/a/b/cpu.max": "max 100000\n",
    "sys/fs/cgroup/a/memory.max": "1000000\n",
    "sys/fs/cgroup/a/b/memory.max": "max\n",
}
VERSION_1 = {
    "proc/self/cgroup": "2:cpu,cpuacct:/a\n1:memory:/a\n",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "100000\n",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    "sys/fs/cgroup/memory/a/memory.limit_in_bytes": "1000000\n",
}


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_a_control_group_limits_the_defaults(tmp_path, files):
    assert usable_bytes(tmp_path) > 1_000_000
    write(tmp_path, files)
    assert (usable_cores(tmp_path), usable_bytes(tmp_path)) == (1, 1_000_000)


@pytest.mark.parametrize(("mebibytes", "most"), [(100, 1), (1023, 1), (1024, 2), (2048, 4)])
def test_the_memory_limits_the_default_number_of_workers(tmp_path, mebibytes, most):
    write(tmp_path, {"proc/self/cgroup": "0::/", "sys/fs/cgroup/memory.max": f"{mebibytes << 20}"})
    assert usable_workers(tmp_path) == min(usable_cores(tmp_path), most)
    assert Settings.model_fields["workers"].default_factory is usable_workers


def test_kills_for_memory_are_counted(tmp_path):
    assert oom_kills(tmp_path) == 0
    write(tmp_path, VERSION_2 | {"sys/fs/cgroup/a/b/memory.events": "oom 4\noom_kill 3\n"})
    assert oom_kills(tmp_path) == 3


def test_the_port_that_kubernetes_sets_for_a_service_is_ignored(monkeypatch):
    monkeypatch.setenv("SATBOUND_PORT", "tcp://127.0.0.1:80")
    assert (Settings().port, Settings(port=9).port) == (8000, 9)
    with pytest.raises(ValidationError):
        Settings(port="tcp://127.0.0.1:9")
    monkeypatch.setenv("SATBOUND_PORT", "eighty")
    with pytest.raises(ValidationError):
        Settings()
