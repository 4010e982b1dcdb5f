"""Machine code on disk: one checksummed file per key, in the user's cache.

numba's own cache shares one index between all signatures of a function, which two processes can
corrupt. Here a file is written whole or not at all, and one that does not load is a miss.
"""

import hashlib
import os
import pickle
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from harness.core.errors import HarnessWarning
from harness.core.files import cache_folder


def _path(key: str) -> Path:
    return cache_folder() / "kernels" / key


def load(key: str) -> Any:
    """The compile result stored under a key, or None."""
    with suppress(Exception), global_compiler_lock:
        content = _path(key).read_bytes()
        checksum, payload = content[:32], content[32:]
        if hashlib.sha256(payload).digest() == checksum:
            cpu_target.target_context.refresh()
            return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))
    return None


def save(key: str, result: Any) -> None:
    if result.library.has_dynamic_globals:  # it holds addresses of this process
        return
    with global_compiler_lock:
        payload = serialize.dumps(result._reduce())
    path = _path(key)
    draft = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(hashlib.sha256(payload).digest() + payload)
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        advice = "Set HARNESS_CACHE to a writable folder."
        warnings.warn(f"compiled code is not cached: {error.strerror}. {advice}", HarnessWarning, 1)
