# SPDX-License-Identifier: GPL-2.0-only
"""The processes that carry a link, and what their end says about its cause."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import IO, Any, cast

from . import _heartbeat
from ._address import Address
from ._errors import Disconnected
from ._wire import printable

# How long a command has to end by itself, and then after it has been asked to
EXIT_SECONDS = 2
QUOTED_BYTES = 1000
# A pattern that does not fit in a pipe costs several switches between the processes.
PIPE_BYTES = 1 << 20
SSH_FAILED, NOT_FOUND = 255, 127


def start(command: tuple[str, ...], **files: Any) -> subprocess.Popen[bytes]:
    """Ctrl-C is for the script alone. The command keeps the terminal, where ssh asks questions."""
    options: dict[str, Any] = {"bufsize": 0, "stdin": subprocess.PIPE, **files}
    if sys.platform == "win32":
        return subprocess.Popen(command, **options,
                                creationflags=subprocess.CREATE_NEW_PROCESS_GROUP)
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return subprocess.Popen(command, **options, pipesize=PIPE_BYTES)
    except PermissionError:  # Linux limits how much a user's pipes may take.
        return subprocess.Popen(command, **options)


class Pipe:
    """The threads that use requests and replies close them. Both are unbuffered."""

    def __init__(self, address: Address) -> None:
        self._address = address
        with contextlib.ExitStack() as cleanup:
            # A file needs no reader, and no end: ssh's shared connections keep theirs open.
            self._errors = cleanup.enter_context(tempfile.TemporaryFile())
            try:
                self._command = start(address.command, stdout=subprocess.PIPE, stderr=self._errors)
            except OSError as error:
                hint = "; install OpenSSH's client" if address.is_ssh else ""
                raise Disconnected(f"cannot run {address.command[0]!r} on this computer: "
                                   f"{error.strerror}{hint}") from None
            cleanup.pop_all()
        self.requests = cast(IO[bytes], self._command.stdin)
        self.replies = cast(IO[bytes], self._command.stdout)
        self._heart: subprocess.Popen[bytes] | None = None

    def add_heartbeats(self) -> bool:
        """Returns False within a frozen or embedding application, which has no Python to start."""
        if not Path(sys.executable or "").name.lower().startswith("python") or \
           not os.path.isfile(_heartbeat.__file__):
            return False
        self._heart = start((sys.executable, "-I", "-S", _heartbeat.__file__, str(os.getpid())),
                            stdout=self.requests, stderr=self._errors)
        self.requests.close()
        self.requests = cast(IO[bytes], self._heart.stdin)
        return True

    def end(self, gently: bool) -> None:
        """The end of its input tells the command to end."""
        if self._heart:
            self._heart.kill()
            self._heart.wait()
        if not gently or self.status() is None:
            self._command.terminate()
        if self.status() is None:
            self._command.kill()
            self._command.wait()
        self._errors.close()

    def last_words(self, output: bytes = b"") -> str:
        """What the command has written, for the end of a sentence."""
        with contextlib.suppress(ValueError):  # Another thread has ended it.
            self._errors.seek(max(self._errors.seek(0, os.SEEK_END) - QUOTED_BYTES, 0))
            output = output[-QUOTED_BYTES:] + b"\n" + self._errors.read()
        return f": {text}" if (text := printable(output)) else ""

    def status(self) -> int | None:
        """Waits a little for the command to end."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._command.wait(EXIT_SECONDS)
        return self._command.returncode

    def why_no_server(self, output: bytes) -> str:
        status, words, place = self.status(), self.last_words(output), self._address.place
        if "there is no command 'serve'" in words:
            return f"the dmdctl of {place} is too old; a link needs release 1.2.0 or later"
        if self._address.is_ssh and status == SSH_FAILED:
            return f"ssh could not log in to {place}{words}"
        if self._address.is_ssh and status == NOT_FOUND:
            return f"{place} has no dmdctl on the PATH of a login; install it there{words}"
        ending = "closed its output" if status is None else f"ended with status {status}"
        return f"{place} {ending}, with no greeting from dmdctl serve{words}"
