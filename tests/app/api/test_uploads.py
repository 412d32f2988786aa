"""A slow upload is ended, and one key's uploads leave room for another's."""

from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from tests.app.api.test_limits import MEBIBYTE, padded
from tests.support.service import eventually
from tests.support.uploads import UnfinishedUpload

MAX_BYTES = 2 * MEBIBYTE
LARGE = padded(MAX_BYTES)
STALLED = LARGE[:-1000]
PATHS = ("/solve", "/analyze", "/batches")


def stall(held, service, count, key=""):
    """Returns once they are on disk, since a request before that could take their room."""
    descriptors = Path(f"/proc/{service.newest('API').pid}/fd")
    uploads = [
        held.enter_context(UnfinishedUpload(service, PATHS[number % 3], MAX_BYTES, key))
        for number in range(count)
    ]
    for upload in uploads:
        upload.send(STALLED)

    def are_spooled():
        with suppress(FileNotFoundError):
            sizes = [file.stat().st_size for file in descriptors.iterdir()]
            return sizes.count(len(STALLED)) == count

    eventually(are_spooled, "the uploads to reach the disk")
    return uploads


def post(service, path, key=None, body=LARGE):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    return service.http.post(path, content=body, headers=headers)


def test_stalled_and_trickling_uploads_are_ended_and_a_steady_one_is_not(serve):
    service = serve("--max-bytes", MAX_BYTES, workers=0)
    service.newest("API")
    with ExitStack() as held:
        # It starts before the others and ends after them, so it outlives a window.
        steady = held.enter_context(UnfinishedUpload(service, "/solve", MAX_BYTES))
        silent = held.enter_context(UnfinishedUpload(service, "/solve", 10))
        stalled = stall(held, service, 16)
        assert [post(service, path).status_code for path in PATHS] == [429] * 3
        assert post(service, "/solve", body="1 0").status_code == 202

        # Half a mebibyte at once renews its window, and a body so small needs no room.
        sent = 0
        for second in range(100):
            if stalled[0].has_reply(wait=1):
                break
            stalled[0].send(b" ")
            if second == 10:
                steady.send(LARGE[: (sent := MEBIBYTE // 2)])
        assert stalled[0].has_reply()
        for upload in (silent, *stalled):
            status, problem = upload.reply()
            assert (status, "16 KiB a second" in problem["detail"]) == (408, True)
        assert silent.socket.recv(1) == b""
        steady.send(LARGE[sent:])
        assert steady.reply()[0] == 202
        assert [post(service, path).status_code for path in PATHS] == [202, 200, 202]


def test_a_fast_upload_still_has_a_deadline(serve):
    service = serve("--max-upload-seconds", 1, workers=0)
    document = service.http.get("/openapi.json").json()
    for path in PATHS:
        with UnfinishedUpload(service, path, 200 * MEBIBYTE) as upload:
            with suppress(ConnectionError):
                while not upload.has_reply(wait=0.2):
                    upload.send(b" " * MEBIBYTE)
            status, problem = upload.reply()
        assert (status, "whole body must arrive within 1 s" in problem["detail"]) == (408, True)
        replies = document["paths"][path]["post"]["responses"]
        assert "16 KiB a second, and all within 1 s" in replies["408"]["description"]
        assert "4,294,967,296 bytes" in replies["429"]["description"]


@pytest.mark.parametrize(("keys", "share"), [(2, 8), (20, 1)])
def test_a_key_cannot_take_the_room_of_another(serve, keys, share):
    names = ",".join(f"key-{number}" for number in range(keys))
    service = serve("--max-bytes", MAX_BYTES, "--api-keys", names, workers=0)
    with ExitStack() as held:
        stall(held, service, share, "key-0")
        for path in PATHS:
            refused = post(service, path, "key-0")
            assert (refused.status_code, "this key" in refused.json()["detail"]) == (429, True)
            assert post(service, path, "key-1").is_success
    eventually(lambda: post(service, "/analyze", "key-0").is_success, "the share to be free")


def test_a_batch_that_is_larger_than_the_room_is_taken(serve):
    service = serve("--max-bytes", MEBIBYTE, workers=0)
    files = [("file", (f"{number}.cnf", padded(MEBIBYTE))) for number in range(17)]
    assert service.http.post("/batches", files=files).status_code == 202
