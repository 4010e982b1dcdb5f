"""Downloads files over HTTP, and tries again when a server is busy or a connection is cut.

urllib3's own retries cover neither a body that is cut off nor a second address.
"""

import hashlib
import random
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import requests
from urllib3.exceptions import InvalidHeader, MaxRetryError
from urllib3.util import Retry

from harness.core.errors import InputError
from harness.core.files import MAX_FILE_BYTES
from harness.core.texts import without_secrets

_CONNECT_SECONDS, _READ_SECONDS = 3, 10
_FIRST_PAUSE, _LONGEST_PAUSE, _LONGEST_WAIT = 0.1, 4.0, 120
_TRIES, _SLOW_TRIES = 12, 3
_PASSING = (408, 425, 429, 500, 502, 503, 504)


@dataclass
class _Failure(Exception):
    """A failed attempt to download.

    `tries` is how often an address may fail in this way. `wait` is the seconds that the server
    asked for.
    """

    reason: str
    tries: int = 1
    wait: float = 0.0


def _host(url: str) -> str:
    return url.partition("//")[2].partition("/")[0]


def _refusal(response: requests.Response) -> _Failure:
    reason, wait = f"HTTP status {response.status_code}", 0.0
    if response.status_code not in _PASSING:
        return _Failure(reason)
    with suppress(InvalidHeader, ValueError, OverflowError):
        wait = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    if wait > _LONGEST_WAIT:
        return _Failure(f"{reason}: try again in {wait / 60:.0f} minutes")
    return _Failure(reason, _TRIES, wait)


def _breakdown(error: Exception, has_answered: bool) -> _Failure:
    """Classify a network error. A host that has never answered and is unreachable gets one try."""
    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE" in str(error).upper():
        return _Failure("the TLS certificate was refused")
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return _Failure("no answer in time", _SLOW_TRIES if has_answered else 1)
    if error.args and isinstance(error.args[0], MaxRetryError):
        return _Failure("no connection", _TRIES // 2 if has_answered else 1)
    if isinstance(error, requests.ConnectionError | requests.exceptions.ChunkedEncodingError):
        return _Failure("the connection was cut", _TRIES)
    return _Failure(str(error))


class Client:
    """An HTTP client that retries, and remembers how long to wait for each host."""

    def __init__(self, on_bytes: Callable[[int, int], None]) -> None:
        self._on_bytes, self._session = on_bytes, requests.Session()
        self._not_before: dict[str, float] = defaultdict(float)
        self._answered: set[str] = set()

    def close(self) -> None:
        self._session.close()

    def fetch(self, urls: Sequence[str], sha256: str) -> bytes:
        """Download the content with this checksum from any of `urls`. An error lists each one."""
        left, failures, reasons = {url: bytearray() for url in urls}, Counter[str](), {}
        while left:
            now = time.monotonic()
            url = min(left, key=lambda u: (max(self._not_before[_host(u)], now), failures[u]))
            time.sleep(max(self._not_before[_host(url)] - now, 0))
            try:
                return self._attempt(url, left[url], sha256)
            except _Failure as failure:
                failures[url] += 1
                reasons[url] = f"  {url.partition('?')[0]}: {failure.reason}"
                if failures[url] > 1:
                    reasons[url] += f", in {failures[url]} tries"
                if failures[url] >= failure.tries:
                    del left[url]
                else:  # at random, so that the jobs of an array do not all come back together
                    pause = min(_FIRST_PAUSE * 2 ** failures[url], _LONGEST_PAUSE)
                    pause = max(failure.wait, random.SystemRandom().uniform(pause / 2, pause))
                    self._not_before[_host(url)] = time.monotonic() + pause
        raise InputError(without_secrets("\n".join(reasons.values())))

    def _attempt(self, url: str, content: bytearray, sha256: str) -> bytes:
        """Try one address once. `content` holds what has arrived before, and gets the rest."""
        try:
            is_whole = self._receive(url, content)
        except (OSError, ValueError) as error:
            raise _breakdown(error, _host(url) in self._answered) from None
        if hashlib.sha256(content).hexdigest() == sha256:
            return bytes(content)
        content.clear()
        raise _Failure("wrong SHA-256 checksum", 1 if is_whole else _SLOW_TRIES)

    def _receive(self, url: str, content: bytearray) -> bool:
        """Download into `content`, and return whether this answer surely held the whole file."""
        rest = {"Range": f"bytes={len(content)}-", "Accept-Encoding": "identity"} if content else {}
        timeout = (_CONNECT_SECONDS, _READ_SECONDS)
        with self._session.get(url, headers=rest, stream=True, timeout=timeout) as response:
            self._answered.add(_host(url))
            if content and response.status_code == 416:  # nothing lies beyond what has arrived
                return False
            if not response.ok:
                raise _refusal(response)
            if response.status_code != 206:
                content.clear()
            length, kept = response.headers.get("Content-Length", ""), len(content)
            expected = kept + int(length) if length.isdecimal() else 0
            for chunk in response.iter_content(2**14):
                content += chunk
                self._on_bytes(len(content), expected)
                if len(content) > MAX_FILE_BYTES:
                    raise _Failure(f"larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
            return bool(expected) and not kept
