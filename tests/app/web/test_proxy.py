"""The page, the API's description and the client, behind nginx under a path prefix."""

import shutil
import socket
import subprocess
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect

from satbound import Client
from tests.app.web.test_page import press, upload
from tests.support.formulas import EXAMPLES, ONE_MODEL, ONE_MODEL_DIMACS, THE_MODEL
from tests.support.service import eventually

CONFIGURATION = """
daemon off; master_process off; pid pid; error_log stderr; events {{}}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
    uwsgi_temp_path .; scgi_temp_path .;
    server {{
        listen 127.0.0.1:{port};
        location /sat/ {{ proxy_pass {url}/; proxy_buffering off; }}
    }}
}}
"""


@pytest.fixture
def proxy(serve, tmp_path):
    if not shutil.which("nginx"):
        pytest.skip("nginx is not installed")
    service = serve("--root-path", "/sat").ready()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (tmp_path / "nginx.conf").write_text(CONFIGURATION.format(port=port, url=service.url))
    with subprocess.Popen(["nginx", "-p", tmp_path, "-c", "nginx.conf"]) as nginx:
        try:
            eventually(lambda: nginx.poll() or (tmp_path / "pid").exists(), "nginx")
            yield SimpleNamespace(url=f"http://127.0.0.1:{port}/sat")
        finally:
            nginx.terminate()


def test_everything_works_under_a_prefix(proxy, visit):
    page = visit(proxy)
    upload(page, "one.cnf", ONE_MODEL_DIMACS.encode())
    press(page, "Solve")
    expect(page.locator(".assignment span")).to_have_text([*map(str, THE_MODEL)])
    expect(visit(proxy, "/docs").locator(".opblock").first).to_be_visible()

    reply = httpx.post(f"{proxy.url}/solve", content="1 0")
    assert httpx.get(reply.url.join(reply.headers["Location"])).status_code == 200
    foreign = {"Origin": "http://127.0.0.1:1"}
    assert httpx.post(f"{proxy.url}/solve", content="1 0", headers=foreign).status_code == 403
    with Client(proxy.url) as client:
        assert client.solve(ONE_MODEL).assignment == THE_MODEL


def test_the_examples_of_the_page_are_files_and_not_links(http):
    assert http.get("/web/tutorial.md").text == (EXAMPLES.parent / "docs/tutorial.md").read_text()
    served = EXAMPLES.parent / "app/web/examples"
    assert not served.is_symlink()
    for example in EXAMPLES.glob("*.cnf"):
        assert http.get(f"/web/examples/{example.name}").content == example.read_bytes()
