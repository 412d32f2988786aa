"""A service with two workers for each module that asks for it, and a bare Redis."""

import pytest

from tests.support.protocol import new_store
from tests.support.service import Service, eventually


def _with_two_workers(folder, *arguments):
    service = Service(folder / "log", folder / "data", "--workers", 2, *arguments)
    try:
        eventually(lambda: service.http.get("/healthz").json().get("workers") == 2, "both workers")
        yield service
    finally:
        service.stop()


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    yield from _with_two_workers(tmp_path_factory.mktemp("pair"))


@pytest.fixture(scope="module")
def keyed_pair(tmp_path_factory):
    yield from _with_two_workers(tmp_path_factory.mktemp("keyed"), "--api-keys", "greedy,modest")


@pytest.fixture
def store():
    with new_store() as own:
        yield own
