"""One deployment for all the tests, which leave it as they found it."""

import secrets

import pytest

from tests.containers.images import base_images, docker
from tests.containers.releases import PREVIOUS_RELEASE, RELEASE_OF_FORMAT_1, Release, has_history
from tests.containers.stack import Stack, copy_tracked_files
from tests.support.chromium import browser, visit  # noqa: F401


@pytest.fixture(scope="session")
def prefix():
    """Of the name of all that the tests make."""
    name = f"satbound-test-{secrets.token_hex(4)}"
    yield name
    # A build that fails leaves an image without a name, which has its base image's label.
    images = docker("images", "--quiet", "--filter=dangling=true", f"--filter=label={name}").split()
    if images := images + docker("images", "--format={{.Repository}}", f"{name}*").split():
        docker("rmi", *images)


@pytest.fixture(scope="session")
def stack(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    copy_tracked_files(folder)
    project = Stack(prefix, folder, *base_images(prefix))
    try:
        project.compose("build", "--force-rm")
        project.compose("up", "-d")
        yield project
    finally:
        print(project.compose("logs", "--tail=40"))
        project.remove()


@pytest.fixture(scope="session", autouse=True)
def releases(stack, tmp_path_factory):
    """By commit. Empty in a clone without the history."""
    commits = (PREVIOUS_RELEASE, RELEASE_OF_FORMAT_1) if has_history() else ()
    found = {commit: Release(commit, stack, tmp_path_factory.mktemp(commit)) for commit in commits}
    if found:
        found[PREVIOUS_RELEASE].start_compiling()
    return found
