"""Every setting, declared once. Each is read from SATBOUND_<NAME> unless a flag gives it."""

import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, SecretStr, field_validator
from pydantic_core import PydanticUseDefault
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.machine import usable_bytes, usable_workers
from satbound.contract.limits import MAX_BATCH_BYTES, MAX_BYTES, MAX_PROOF_BYTES, MAX_VARIABLES
from satbound.contract.options import DEFAULT_TIMEOUT

ENV_PREFIX = "SATBOUND_"

LogFormat = Literal["auto", "json", "text"]


def _job_memory_mb(earlier: dict[str, Any]) -> int:
    """The workers share half of the memory; Redis and the API need the rest."""
    return max(min(usable_bytes() // 2 // max(int(earlier["workers"]), 1) // 2**20, 8192), 32)


def _user_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share", "satbound")


class _FromEnvironment(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=ENV_PREFIX, env_ignore_empty=True, frozen=True, defer_build=True
    )


class InputLimits(_FromEnvironment):
    max_bytes: int = Field(
        default=MAX_BYTES, ge=1, description="Largest formula, before and after decompression."
    )
    max_variables: int = Field(
        default=MAX_VARIABLES, ge=1, le=2**30, description="Largest variable number."
    )


class ProofLimit(_FromEnvironment):
    max_proof_bytes: int = Field(
        default=MAX_PROOF_BYTES,
        ge=1,
        description="Largest proof, as text; a larger one is dropped.",
    )


class ServerAddress(_FromEnvironment):
    url: str = Field(default="", description="Solve on the server at this URL.")
    api_key: SecretStr | None = Field(
        default=None, description="The server's key; safer in SATBOUND_API_KEY."
    )


class WorkerSettings(ProofLimit):
    workers: int = Field(
        default_factory=usable_workers,
        ge=0,
        description="Worker processes; default one per core, with 512 MiB of memory for each.",
    )
    data_dir: Path = Field(
        default_factory=_user_data_dir,
        description="The embedded server's folder; default ~/.local/share/satbound.",
    )
    redis_url: SecretStr | None = Field(
        default=None, description="Use this Redis instead of the embedded server."
    )
    job_memory_mb: int = Field(
        default_factory=_job_memory_mb,
        ge=32,
        le=2**30,
        description="MiB that one job may take; default an equal part of half the memory.",
    )
    log_format: LogFormat = Field(
        default="auto", description="`auto` is text on a terminal and JSON elsewhere."
    )

    @field_validator("redis_url")
    @classmethod
    def _is_redis_url(cls, url: SecretStr | None) -> SecretStr | None:
        from redis.connection import parse_url

        try:
            if url is not None:
                parse_url(url.get_secret_value())
        except ValueError:
            # The library's message may quote part of a password.
            raise ValueError("must look like redis://host:6379/0, rediss:// or unix://") from None
        return url


class Settings(InputLimits, WorkerSettings):
    host: str = Field(default="127.0.0.1", description="The address to listen on.")
    port: int = Field(default=8000, ge=0, le=65535, description="The port; 0 picks a free one.")
    max_timeout: float = Field(
        default=24 * 3600, gt=0, description="The longest `timeout` a job may ask for, in seconds."
    )
    max_upload_seconds: float = Field(
        default=900, gt=0, le=1e9, description="The longest that a request's body may take."
    )
    max_queue: int = Field(default=10_000, ge=1, description="The most jobs that may wait.")
    max_batch_bytes: int = Field(
        default=MAX_BATCH_BYTES,
        ge=1,
        description="A batch's files together, packed and unpacked; at least --max-bytes.",
    )
    max_storage: int = Field(
        default_factory=lambda: min(usable_bytes() // 4, 8 * 2**30),
        ge=1,
        le=2**53,
        description="Bytes that all jobs may store; default a quarter of the memory.",
    )
    root_path: str = Field(default="", description="The path prefix under which a proxy serves it.")
    retention_seconds: float = Field(
        default=7 * 24 * 3600, gt=0, le=1e10, description="How long an ended job is kept."
    )
    api_keys: SecretStr | None = Field(
        default=None, description="Comma-separated keys. Each sees only its own jobs."
    )
    allow_unauthenticated: bool = Field(
        default=False, description="Listen beyond loopback although there are no keys."
    )
    allowed_hosts: str = Field(
        default="", description="Without keys: comma-separated names by which clients reach it."
    )

    @field_validator("port", mode="before")
    @classmethod
    def _is_not_a_service_link(cls, port: object) -> object:
        """Kubernetes sets SATBOUND_PORT to the address of any service that is named satbound."""
        is_link = isinstance(port, str) and port.startswith(("tcp://", "udp://", "sctp://"))
        if is_link and port == os.environ.get(f"{ENV_PREFIX}PORT"):
            raise PydanticUseDefault
        return port

    @field_validator("root_path")
    @classmethod
    def _is_a_path(cls, prefix: str) -> str:
        if not re.fullmatch(r"[\w./~-]*", prefix, re.ASCII):
            raise ValueError("must be a path such as /satbound")
        return f"/{prefix.strip('/')}".rstrip("/")

    @field_validator("api_keys")
    @classmethod
    def _holds_a_key(cls, keys: SecretStr | None) -> SecretStr | None:
        if keys is not None and not _split(keys.get_secret_value()):
            raise ValueError("holds no key; leave it unset to run without keys")
        return keys

    @property
    def default_timeout(self) -> float:
        return min(DEFAULT_TIMEOUT, self.max_timeout)

    @cached_property
    def accepted_keys(self) -> list[str]:
        return _split(self.api_keys.get_secret_value()) if self.api_keys else []

    @property
    def owners(self) -> int:
        """Without keys, all callers are one owner."""
        return max(len(set(self.accepted_keys)), 1)

    @cached_property
    def host_names(self) -> set[str]:
        return {"localhost", *_split(f"{self.host},{self.allowed_hosts}".lower())}


def _split(items: str) -> list[str]:
    return [item.strip() for item in items.split(",") if item.strip()]
