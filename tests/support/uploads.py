"""Uploads that send a part of their body and then wait."""

import json
import select
import socket
from http.client import HTTPResponse

from tests.support.service import PATIENCE_SECONDS


class UnfinishedUpload:
    def __init__(self, service, path: str, length: int, key: str = "") -> None:
        url = service.http.base_url
        self.socket = socket.create_connection((url.host, url.port), PATIENCE_SECONDS)
        head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n"
        self.send(f"{head}Authorization: Bearer {key}\r\n\r\n".encode())

    def __enter__(self) -> "UnfinishedUpload":
        return self

    def __exit__(self, *_exception) -> None:
        self.socket.close()

    def send(self, data: bytes) -> None:
        self.socket.sendall(data)

    def has_reply(self, wait: float = 0) -> bool:
        return bool(select.select([self.socket], [], [], wait)[0])

    def reply(self) -> tuple[int, dict]:
        with HTTPResponse(self.socket) as response:
            response.begin()
            return response.status, json.load(response)
