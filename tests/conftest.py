"""Fixtures that start the real service."""

import os
import shutil

import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.redis_server import redis_server  # noqa: E402
from tests.support.service import SATBOUND, Command, Service  # noqa: E402

# Every server here is local, whatever proxy the developer has set.
os.environ["no_proxy"] = "*"


# What `make quick` runs: no server, and no kernel that a test must compile first.
QUICK = (
    "tests/solver/dimacs/",
    "tests/solver/core/test_audit.py",
    "tests/solver/test_solve.py",
    "tests/release/test_library.py",
    "tests/release/test_names.py",
)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(QUICK) or item.name.startswith("test_witness_"):
            item.add_marker(pytest.mark.quick)


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One service for the tests that leave it as they found it."""
    folder = tmp_path_factory.mktemp("service")
    shared = Service(folder / "log", folder / "data", "--workers", 1, program=SATBOUND)
    try:
        yield shared.ready()
    finally:
        shared.stop()


@pytest.fixture(scope="session")
def http(service):
    return service.http


@pytest.fixture
def commands():
    """Commands to stop after the test. Their output shows when it fails."""
    started = []
    yield started
    for command in started:
        command.stop()
        print(command.output)


@pytest.fixture
def serve(tmp_path, commands):
    """Starts a service of the test's own, again on the same folder when called twice."""

    def start(*arguments, workers=1, data_dir=tmp_path / "data", **how):
        log = tmp_path / f"log-{len(commands)}"
        commands.append(Service(log, data_dir, "--workers", workers, *arguments, **how))
        return commands[-1]

    return start


@pytest.fixture
def start_worker(tmp_path, commands):
    def start(*arguments):
        log = tmp_path / f"log-{len(commands)}"
        commands.insert(0, Command(log, "worker", "--workers", 1, *arguments))
        return commands[0]

    return start


@pytest.fixture
def external_redis():
    """The URL of a stock redis-server. Request it first, so that it is stopped last."""
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")
    with redis_server() as socket:
        yield f"unix://{socket}"
