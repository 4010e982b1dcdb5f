"""Records the files that an outside program uses, with all the programs that it starts in turn.

Linux holds up each of the program's calls that names a file, until a thread here has noted the
name (see seccomp_unotify(2)). Its other calls, and so its search, are not slowed.
"""

import ctypes
import os
import platform
import select
import socket
import struct
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from harness.sources.record import Record
from harness.sources.recording import present

CAN_FOLLOW = sys.platform == "linux" and platform.machine() == "x86_64"

# By the number of a call: which argument is the path, and which holds its flags, if one does.
# A path that is the second argument follows the descriptor of its folder.
_OPENING = {2: (0, 1), 257: (1, 2)}  # open, openat
_MAKING = {83: 0, 85: 0, 258: 1}  # mkdir, creat, mkdirat
# stat, lstat, access, execve, newfstatat, faccessat, statx, openat2, faccessat2
_LOOKING = {4: 0, 6: 0, 21: 0, 59: 0, 262: 1, 269: 1, 332: 1, 437: 1, 439: 1}
_CONNECT, _SECCOMP = 42, 317
_NO_NEW_PRIVILEGES, _SET_FILTER, _NEW_LISTENER, _CONTINUE, _WORKING_FOLDER = 38, 1, 8, 1, -100
_RECEIVE, _SEND = 0xC0502100, 0xC0182101
_NOTICE = struct.Struct("=QIIiIQ6Q")
_NAME_SERVICES = (b"/var/run/nscd/", b"/run/systemd/")  # the C library asks these who the user is
_LONGEST_PATH = 4096


def _filter() -> bytes:
    """A program for the kernel, which reports the calls above and lets the others pass."""
    load, if_equal, give, allow, notify = 0x20, 0x15, 0x06, 0x7FFF0000, 0x7FC00000
    calls = [*_OPENING, *_MAKING, *_LOOKING, _CONNECT]
    steps = [(load, 0, 0, 0)]
    steps += ((if_equal, len(calls) - place, 0, call) for place, call in enumerate(calls))
    steps += [(give, 0, 0, allow), (give, 0, 0, notify)]
    return b"".join(struct.pack("HBBI", *step) for step in steps)


def _install_filter(channel: socket.socket) -> None:
    """In the new process: send back the descriptor of its calls, if the system gives one."""
    library, steps = ctypes.CDLL(None), ctypes.create_string_buffer(_filter())
    program = struct.pack("HP", len(steps) // 8, ctypes.addressof(steps))
    library.prctl(_NO_NEW_PRIVILEGES, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    if (listener := library.syscall(_SECCOMP, _SET_FILTER, _NEW_LISTENER, program)) >= 0:
        socket.send_fds(channel, [b"."], [listener])


def _text_at(process: int, address: int, skipped: int = 0) -> bytes:
    with Path(f"/proc/{process}/mem").open("rb", buffering=0) as memory:
        return os.pread(memory.fileno(), _LONGEST_PATH, address + skipped).partition(b"\0")[0]


def _path(process: int, arguments: list[int], place: int) -> str:
    """The path that a call names, as this process would write it. It is empty for an open file."""
    path = os.fsdecode(_text_at(process, arguments[place]))
    if not path or path.startswith("/"):
        return path
    descriptor = ctypes.c_int(arguments[0]).value if place else _WORKING_FOLDER
    link = "cwd" if descriptor == _WORKING_FOLDER else f"fd/{descriptor}"
    folder = Path(f"/proc/{process}/{link}").readlink()
    return path if folder == Path.cwd() else str(folder / path)


def _note(record: Record, process: int, call: int, arguments: list[int]) -> None:
    if call == _CONNECT:  # a server, such as Docker's, may do the work
        if not _text_at(process, arguments[1], skipped=2).startswith(_NAME_SERVICES):
            record.escaped()
    elif call in _OPENING:
        place, flags = _OPENING[call]
        record.opened(_path(process, arguments, place), arguments[flags])
    elif call in _MAKING:
        record.making(_path(process, arguments, _MAKING[call]))
    elif path := _path(process, arguments, _LOOKING[call]):
        record.looked_at(path)


def _answer_calls(channel: socket.socket, record: Record) -> None:
    """Note each call and let it go on, until the program and all that it started have ended."""
    import fcntl

    with channel:
        listeners = socket.recv_fds(channel, 1, 1)[1]
    if not listeners:
        record.escaped()
        return
    poll = select.poll()
    poll.register(listener := listeners[0], select.POLLIN)
    while poll.poll()[0][1] & select.POLLIN:
        with suppress(OSError):  # the caller has been killed meanwhile
            notice = fcntl.ioctl(listener, _RECEIVE, bytes(_NOTICE.size))
            number, process, _, call, _, _, *arguments = _NOTICE.unpack(notice)
            try:
                _note(record, process, call, arguments)
            except (OSError, OverflowError):
                record.escaped()
            fcntl.ioctl(listener, _SEND, struct.pack("=QqiI", number, 0, 0, _CONTINUE))
    os.close(listener)


def follow_programs() -> None:
    """From now on, trace what `subprocess` starts under a record that `follows`."""
    usual: Callable[..., None] = subprocess.Popen.__init__

    def start(popen: Any, *given: Any, **named: Any) -> None:
        if (record := present()) and not record.follows:
            record.escaped()
        if not (record and record.follows):
            return usual(popen, *given, **named)
        ours, theirs = socket.socketpair()
        own_step = named.pop("preexec_fn", None) or (lambda: None)

        def prepare() -> None:
            own_step()
            _install_filter(theirs)

        record.has_traced = True
        threading.Thread(target=_answer_calls, args=(ours, record), daemon=True).start()
        with theirs:
            return usual(popen, *given, **named, preexec_fn=prepare)

    subprocess.Popen.__init__ = start  # type: ignore[method-assign,assignment]
