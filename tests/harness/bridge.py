# SPDX-License-Identifier: GPL-2.0-only
"""A dmdctl for the host that runs the virtual board's, although the guest has no network."""

import contextlib
import json
import os
import select
import shlex
import socket
import tempfile
import threading
from pathlib import Path

from .board import Board

# The guest skips idle time. It gets this much at once, and no sooner than the wall has had it.
STEP_SECONDS = 0.01
# It hands over its arguments and its standard files, and waits for the end.
PROGRAM = """\
#!/usr/bin/python3 -IS
import json, socket, sys
bridge = socket.socket(socket.AF_UNIX)
bridge.connect({path!r})
socket.send_fds(bridge, [json.dumps(sys.argv[1:]).encode()], [0, 1, 2])
bridge.recv(1)
"""
# One shell holds the FIFO open between the host's pieces, until the host ends it.
START = """\
rm -f /tmp/bridge; mkfifo /tmp/bridge
{{ dmdctl {arguments} </tmp/bridge >>bridge.out 2>bridge.err; : >bridge.ended; }} &
exec 3>/tmp/bridge
sleep infinity & echo $!
"""
# Opening for both never blocks. With only the writing end left, cat fails if dmdctl has gone.
FEED = "exec 3<>/tmp/bridge >/tmp/bridge 3<&-; exec cat bridge.in"


def _write(file: int, data: bytes) -> None:
    with contextlib.suppress(ConnectionError):
        while data:
            data = data[os.write(file, data):]


class Bridge:
    """Within a "with" block, the program .dmdctl runs the board's, for one caller at a time.

    While it has a caller, a thread runs the board. Hold .turn to use the board yourself, and
    not for long: the guest then hears nothing from the caller.
    """

    def __init__(self, board: Board) -> None:
        self._board = board
        self._ending = False
        self._error: Exception | None = None
        self.turn = threading.RLock()
        self.has_caller = False

    def __enter__(self) -> "Bridge":
        # Open to others, for a login through Sshd. They cannot list it.
        self._folder = tempfile.TemporaryDirectory(prefix="dmd-bridge-", dir="/tmp")
        os.chmod(self._folder.name, 0o711)
        path = f"{self._folder.name}/{os.urandom(8).hex()}"
        self._listener = socket.create_server(path, family=socket.AF_UNIX)
        os.chmod(path, 0o666)
        self.dmdctl = Path(self._folder.name, "dmdctl")
        self.dmdctl.touch(0o700)
        self.dmdctl.write_text(PROGRAM.format(path=path))
        self._thread = threading.Thread(target=self._accept, daemon=True)
        self._thread.start()
        return self

    def _accept(self) -> None:
        try:
            while True:
                with self._listener.accept()[0] as caller:
                    arguments, files, _, _ = socket.recv_fds(caller, 65536, 3)
                    self.has_caller = True
                    try:
                        self._carry(json.loads(arguments), *files)
                    finally:
                        self.has_caller = False
                        for file in files:
                            os.close(file)
        except Exception as error:
            self._error = None if self._ending and isinstance(error, OSError) else error

    def _carry(self, arguments: list[str], up: int, down: int, errors: int) -> None:
        board, share = self._board, self._board.share
        (share / "bridge.ended").unlink(missing_ok=True)
        (share / "bridge.out").write_bytes(b"")
        with self.turn:
            holder = board.run(START.format(arguments=shlex.join(arguments))).stdout
        inputs, ended = [up], False
        with (share / "bridge.out").open("rb", buffering=0) as output:
            while not ended:
                data, closed = b"", self._ending
                while len(data) < 1 << 20 and not closed and select.select(
                        inputs, [], [], 0 if data else STEP_SECONDS)[0]:
                    data += (piece := os.read(up, 1 << 20))
                    closed = not piece
                with self.turn:
                    if data:
                        (share / "bridge.in").write_bytes(data)
                        board.run(FEED, check=False)
                    if closed and inputs:
                        board.run(f"kill {holder}")
                        inputs.clear()
                    board.sleep(STEP_SECONDS / 10 if data else STEP_SECONDS)
                    ended = (share / "bridge.ended").exists()
                _write(down, output.read())
        _write(errors, (share / "bridge.err").read_bytes())

    def __exit__(self, *_: object) -> None:
        self._ending = True
        self._listener.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._listener.close()
        self._folder.cleanup()
        if self._error:
            raise self._error
