"""The memory that one run takes in its worker, without that of importing and compiling.

Only Linux lets a process reset its peak. Elsewhere there is no figure.
"""

import ctypes
import re
from contextlib import suppress
from pathlib import Path

_SLACK = 2**18


def _resident() -> tuple[int, int]:
    """The process's peak and present bytes."""
    peak, now = re.findall(rb"Vm(?:HWM|RSS):\s*(\d+)", Path("/proc/self/status").read_bytes())
    return 1024 * int(peak), 1024 * int(now)


class MemoryMeter:
    """`peak` is how far the process grew while a run's clock was running."""

    def __init__(self) -> None:
        self.peak: int | None = None
        self._start: int | None = None
        self._held = self._settled = 0

    def begin(self) -> None:
        """What the allocator kept of earlier runs goes back, or this one would seem to need none."""
        self.peak, self._held = None, 0
        with suppress(OSError, ValueError, AttributeError):
            if _resident()[1] > self._settled + _SLACK:
                ctypes.CDLL(None).malloc_trim(0)
                self._settled = _resident()[1]

    def clock(self, running: bool) -> None:
        with suppress(OSError, ValueError):
            if running:
                self._start = None
                Path("/proc/self/clear_refs").write_bytes(b"5")
                self._start = _resident()[1]
            elif self._start is not None:
                peak, now = _resident()
                self.peak = max(self.peak or 0, self._held + peak - self._start)
                self._held += now - self._start
