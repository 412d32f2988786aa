"""What can be checked of the compose file without a container engine."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.service import clean_environment


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="docker-compose is not installed")
def test_the_file_is_valid_and_publishes_one_loopback_port():
    root = Path(__file__).parents[2]
    resolved = subprocess.check_output(["docker-compose", "config"], cwd=root, text=True)
    assert "mem_limit: 4g" in resolved.partition("worker:")[2]
    assert resolved.count("ports:") == 1
    assert "127.0.0.1" in resolved.partition("ports:")[2]


def test_the_image_names_its_user_by_number():
    dockerfile = (Path(__file__).parents[2] / "Dockerfile").read_text()
    assert re.findall(r"(?m)^USER (.*)", dockerfile) == re.findall(r"--uid (\d+)", dockerfile)


def test_the_worker_health_check(external_redis, start_worker):
    def check():
        environment = clean_environment() | {"SATBOUND_REDIS_URL": external_redis}
        command = [sys.executable, "-m", "worker.health"]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    assert "No worker" in check().stderr
    start_worker("--redis-url", external_redis).worker()
    assert check().returncode == 0
