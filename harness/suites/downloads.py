"""Third-party instance files: from `HARNESS_DATA`, the user's cache, or their pinned address."""

import hashlib
import logging
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from harness.core.errors import FileError, InputError
from harness.core.files import as_file_error, cache_folder

OnBytes: TypeAlias = Callable[[int, int], None]
"""Hears the bytes received and the bytes expected, which is 0 if the server does not say."""

_CONNECT_SECONDS, _READ_SECONDS = 3, 10


class DownloadObserver:
    """Hears nothing. Displays override what they show."""

    def downloading(self, name: str, done: int, total: int) -> None:
        """A download begins, after `done` of `total`."""

    def received(self, count: int, expected: int) -> None:
        """Bytes of the current download have arrived."""


@dataclass(frozen=True)
class RemoteFile:
    """A file known by its content. `path` is its place under `HARNESS_DATA`."""

    path: PurePosixPath
    urls: tuple[str, ...]
    sha256: str

    @property
    def cached(self) -> Path:
        return cache_folder() / "data" / self.sha256[:16] / self.path.name

    def local(self) -> Path | None:
        """A sound copy on this machine, if there is one."""
        if folder := os.environ.get("HARNESS_DATA"):
            offered = Path(folder).expanduser() / self.path
            if offered.is_file():
                if not self._matches(offered):
                    cause = f"its SHA-256 is not {self.sha256}, and references belong to that copy"
                    raise FileError(offered, f"{cause}. Replace it, or unset HARNESS_DATA")
                return offered
        return self.cached if self.cached.is_file() and self._matches(self.cached) else None

    def download(self, on_bytes: OnBytes) -> Path:
        """Fetch the file into the cache, from the first address that gives the right content."""
        import pooch

        pooch.get_logger().setLevel(logging.ERROR)
        failures = []
        for url in self.urls:
            timeout = (_CONNECT_SECONDS, _READ_SECONDS)
            downloader = pooch.HTTPDownloader(progressbar=_Bar(on_bytes), timeout=timeout)
            target = {"fname": self.cached.name, "path": self.cached.parent}
            try:
                pooch.retrieve(url, f"sha256:{self.sha256}", downloader=downloader, **target)
            except (OSError, ValueError) as error:
                failures.append(f"  {url}: {_reason(error)}")
            else:
                return self.cached
        folder = os.environ.get("HARNESS_DATA")
        advice = f"To work offline, set HARNESS_DATA to a folder that holds {self.path}"
        advice += f" (it is not in {folder})." if folder else "."
        raise InputError("\n".join([f"cannot download {self.path.name}.", *failures, advice]))

    def _matches(self, path: Path) -> bool:
        with as_file_error(path), path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256


class _Bar:
    """The progress bar that pooch expects."""

    def __init__(self, on_bytes: OnBytes) -> None:
        self.total = self._received = 0
        self._on_bytes = on_bytes

    def update(self, count: int) -> None:
        self._received += count
        self._on_bytes(self._received, self.total)

    def reset(self) -> None:
        self._received = 0

    def close(self) -> None:
        pass


def _reason(error: Exception) -> str:
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"HTTP status {error.response.status_code}"
    if isinstance(error, requests.Timeout):
        return "no answer in time"
    if isinstance(error, requests.exceptions.SSLError):
        return "the TLS certificate was refused"
    if isinstance(error, requests.ConnectionError):
        return "no connection"
    return "wrong SHA-256 checksum" if "hash of downloaded file" in str(error) else str(error)
