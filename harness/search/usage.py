"""What this process, and the programs that it started, have used of the machine."""

import sys
import time

if sys.platform != "win32":
    import resource


def cpu_time() -> float:
    """The seconds of all threads, and of the child processes that have ended."""
    if sys.platform == "win32":
        return time.process_time()
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
