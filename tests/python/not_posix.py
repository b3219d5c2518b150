# SPDX-License-Identifier: GPL-2.0-only
"""Gives dmd_drm only those parts of the standard library that Windows has too."""

import errno
import importlib
import os
import signal
import subprocess
import sys
import time
from types import ModuleType
from typing import Any

# Windows's numbers. macOS has others again.
ERRNOS = {"EPERM": 1, "ENOENT": 2, "EINTR": 4, "EIO": 5, "E2BIG": 7, "EAGAIN": 11, "EBUSY": 16,
          "EXDEV": 18, "ENODEV": 19, "EINVAL": 22, "ERANGE": 34, "EDEADLK": 36, "ENAMETOOLONG": 38,
          "ENOSYS": 40, "ECANCELED": 105, "ENODATA": 120, "EOVERFLOW": 132, "EPROTO": 134,
          "EOPNOTSUPP": 10045, "ENOTCONN": 10057, "ETIMEDOUT": 10060}
NEW_GROUP = 0x200
PORTABLE = {os: "PathLike SEEK_END environ fsencode fspath getpid isatty path",
            signal: "SIGINT SIG_IGN signal", subprocess: "PIPE TimeoutExpired", errno: "",
            time: "get_clock_info monotonic monotonic_ns process_time sleep thread_time"}
ABSENT = "fcntl", "grp", "posix", "pty", "pwd", "resource", "termios", "tty"


class Popen(subprocess.Popen[bytes]):
    def __class_getitem__(cls, item: object) -> Any:
        return cls

    def __init__(self, command: list[str], *, creationflags: int, bufsize: int, stdin: int,
                 stdout: Any, stderr: Any) -> None:
        assert creationflags == NEW_GROUP
        super().__init__(command, bufsize=bufsize, stdin=stdin, stdout=stdout, stderr=stderr)


def import_dmd_drm() -> ModuleType:
    """The first import loads what the module needs of numpy and Python, with nothing missing."""
    importlib.import_module("dmd_drm")
    for name in [it for it in sys.modules if it.startswith("dmd_drm")]:
        del sys.modules[name]

    lesser: dict[str, Any] = {"select": ModuleType("select"), "sys": ModuleType("sys")}
    for whole, names in PORTABLE.items():
        part = lesser[whole.__name__] = ModuleType(whole.__name__)
        vars(part).update({it: getattr(whole, it) for it in names.split()})
    vars(lesser["errno"]).update(ERRNOS)
    vars(lesser["sys"]).update(vars(sys), platform="win32")
    vars(lesser["subprocess"]).update(Popen=Popen, CREATE_NEW_PROCESS_GROUP=NEW_GROUP)
    lesser.update(dict.fromkeys(ABSENT))
    before = {it: sys.modules[it] for it in lesser if it in sys.modules}
    sys.modules.update(lesser)
    try:
        return importlib.import_module("dmd_drm")
    finally:
        for name in lesser:
            del sys.modules[name]
        sys.modules.update(before)
