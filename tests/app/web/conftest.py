import pytest

from tests.support.chromium import browser, visit  # noqa: F401


@pytest.fixture
def page(visit, service):  # noqa: F811
    return visit(service)
