# SPDX-License-Identifier: GPL-2.0-only
"""The emulator's process, and the socket to tests/board/qemu/mailbox.c."""

import os
import socket
import struct
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

from .paths import BoardError

HEADER = struct.Struct("=II")


def _folder(tag: str, bus: int, path: Path, option: str) -> list[str]:
    escaped = str(path).replace(",", ",,")
    return ["-fsdev", f"local,id={tag},path={escaped},security_model=none,{option}",
            "-device", f"virtio-9p-device,bus=virtio-mmio-bus.{bus},fsdev={tag},mount_tag={tag}"]


class Qemu:
    def __init__(self, program: Path, work: Path, kernel: Path, arguments: Sequence[str],
                 share: Path, memory_mib: int, slowness: int, core: str,
                 root: Path | None) -> None:
        """Boots with work's board.dtb and initramfs, once it is told to go. The guest can
        write to the folder share, and read the folder root."""
        self._log = work / "qemu.log"
        self._socket, theirs = socket.socketpair()
        command: list[str | Path] = [
            program, "-M", "dmd-board,gic-version=2", "-cpu", core, "-smp", "2",
            "-m", str(memory_mib), "-nodefaults", "-display", "none", "-no-reboot",
            # Guest time is counted in instructions, and idle time is skipped.
            "-icount", f"shift={slowness},sleep=off", "-rtc", "clock=vm",
            "-kernel", kernel, "-dtb", work / "board.dtb", "-initrd", work / "initramfs",
            "-append", " ".join(arguments), "-serial", f"file:{work / 'console'}",
            *_folder("share", 0, share, "multidevs=remap"),
            *(_folder("root", 1, root, "readonly=on") if root else []),
        ]
        with theirs, self._log.open("wb") as log:
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                pass_fds=[theirs.fileno()],
                env={**os.environ, "DMD_BOARD_SOCKET": str(theirs.fileno())})

    def _ended(self) -> BoardError:
        return BoardError(f"QEMU ended with status {self._process.wait()}:\n"
                          f"{self._log.read_text(errors='replace')}")

    def send(self, kind: str, data: bytes = b"") -> None:
        try:
            self._socket.settimeout(None)
            self._socket.sendall(HEADER.pack(ord(kind), len(data)) + data)
        except ConnectionError:
            raise self._ended() from None

    def _read(self, count: int) -> bytes:
        data = bytearray(count)
        rest = memoryview(data)
        while rest:
            try:
                got = self._socket.recv_into(rest)
            except ConnectionError:
                got = 0
            if not got:
                raise self._ended()
            rest = rest[got:]
        return bytes(data)

    def receive(self, deadline: float | None = None) -> tuple[int, bytes]:
        """The next message's kind and data. Raises TimeoutError after the deadline."""
        if deadline is not None and deadline <= time.monotonic():
            raise TimeoutError
        self._socket.settimeout(deadline and max(deadline - time.monotonic(), 1))
        kind, length = HEADER.unpack(self._read(HEADER.size))
        return kind, self._read(length)

    def finish(self) -> None:
        """Lets a stopped machine's process close its files and end."""
        self.send("G")
        self._process.wait()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._socket.close()
