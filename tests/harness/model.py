# SPDX-License-Identifier: GPL-2.0-only
"""The model on the host, with the test in the driver's place."""

import ctypes
from ctypes import POINTER, byref, c_bool, c_char_p, c_size_t, c_uint32, c_uint64, c_void_p

from .paths import BoardError, setup
from .view import View

TICKS_PER_SECOND = 100_000_000
HEAD_STRIDE = 0x1000


class Model(View):
    def __init__(self, *parts: str) -> None:
        self.library = ctypes.CDLL(str(setup("model")["MODEL"] / "libmodel.so"))
        self.library.vb_board_new.restype = c_void_p
        self.library.vb_board_add.restype = c_bool
        self.library.vb_board_irq.restype = c_bool
        self.library.vb_board_port_request.restype = c_bool
        self.library.vb_board_read.restype = c_uint32
        self.library.vb_board_quiet_until.restype = c_uint64
        self.board = c_void_p(self.library.vb_board_new())
        self.now = 0
        for part in parts:
            if not self.library.vb_board_add(self.board, part.encode()):
                raise BoardError(f"cannot add a {part}")

    def __del__(self) -> None:
        if hasattr(self, "board"):
            self.library.vb_board_free(self.board)

    def _ask(self, request: bytes) -> tuple[int, bytes]:
        reply, size = POINTER(ctypes.c_char)(), c_size_t()
        outcome = self.library.vb_command(self.board, c_char_p(request), c_size_t(len(request)),
                                          byref(reply), byref(size))
        data = ctypes.string_at(reply, size.value)
        ctypes.CDLL(None).free(reply)
        return outcome, data

    def advance(self, ticks: int) -> None:
        self.now += ticks
        self.library.vb_board_advance(self.board, c_uint64(self.now))

    def sleep(self, seconds: float) -> None:
        self.advance(round(seconds * TICKS_PER_SECOND))

    def read(self, offset: int, head: int = 0) -> int:
        """A head's register. The common ones are those of head -1."""
        return int(self.library.vb_board_read(self.board, HEAD_STRIDE * (head + 1) + offset))

    def write(self, offset: int, value: int, head: int = 0) -> None:
        self.library.vb_board_write(self.board, HEAD_STRIDE * (head + 1) + offset, c_uint32(value))

    def stream(self, data: bytes, head: int = 0) -> None:
        self.library.vb_board_stream(self.board, head, data, c_size_t(len(data)))

    def write_port(self, data: bytes, width: int = 8, offset: int = 0, head: int = 0) -> None:
        for at in range(0, len(data), width):
            word = c_uint64(int.from_bytes(data[at:at + width], "little"))
            self.library.vb_board_port_write(self.board, head, offset, word, width)

    def port_request(self, head: int = 0) -> bool:
        return bool(self.library.vb_board_port_request(self.board, head))

    def gpio(self, line: int, high: bool, head: int = 0) -> None:
        self.library.vb_board_gpio(self.board, head, line, c_bool(high))

    def inputs(self, head: int = 0) -> int:
        return int(self.library.vb_board_inputs(self.board, head))

    def irq(self) -> bool:
        return bool(self.library.vb_board_irq(self.board))

    def quiet_ticks(self) -> int:
        """For how long the model says that it can be left alone."""
        return int(self.library.vb_board_quiet_until(self.board)) - self.now
