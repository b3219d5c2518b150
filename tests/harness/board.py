# SPDX-License-Identifier: GPL-2.0-only
"""One boot of the virtual board."""

import re
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType

from . import kexec, tree
from .paths import CPU, BoardError, setup
from .qemu import Qemu
from .view import DONE, Value, View

KERNEL_ARGUMENTS = [
    "console=ttyAMA0", "loglevel=5", "log_buf_len=4M", "panic=-1", "printk.devkmsg=on",
    "sysrq_always_enabled", "kasan_multi_shot", "kunit.enable=1",
    # These only make the emulator faster.
    "nokaslr", "mitigations=off", "rodata=off", "cryptomgr.notests=1", "audit=0", "cma=16M",
    "initcall_blacklist=jent_mod_init,load_system_certificate_list,bpf_tcp_ca_kfunc_init,"
    "bpf_dummy_struct_ops_init,trace_eval_init",
]
NO_MEMORY_CHECKS = ["kmemleak=off", "initcall_blacklist=slab_late_init"]
NO_FBDEV = ["drm_kms_helper.fbdev_emulation=0"]
# The SoC's display driver scans out from contiguous memory.
SCANOUT = ["cma=256M"]
# The core that QEMU emulates for each choice of CPU
CORES = {"arm64": "cortex-a53", "arm": "cortex-a15", "compat": "cortex-a53"}
# A 32-bit kernel spins without yielding, so its CPUs have to take turns. Then I2C must take time.
SHORT_TURNS: dict[str, Value] = {"cpu-slice-us": 100, "i2c-khz": 100}

KERNEL_WARNING = re.compile(
    r"WARNING:|\bBUG\b|UBSAN:|DMA-API:|Internal error:|Unable to handle kernel|Kernel panic|"
    r"INFO: task .* blocked|INFO: trying to register|INFO: rcu|rcu.*detected.* stall")
REPORT_LINES = 60
LONGEST_COMMAND = 128 * 1024 - 1

Sink = Callable[[bytes], object]


@dataclass
class Result:
    returncode: int
    stdout: str
    stderr: str


class Board(View):
    """Boots on entering a "with" block. Leaving it powers off, and raises BoardError if a
    rule was broken or the kernel warned, unless the test has taken that.

    cpu          arm64, arm, or compat for 32-bit programs under the 64-bit kernel
    overlay      device-tree overlay text, or the Path of its source; it may also delete
    load         whether to load the project's modules
    world        settings made before boot; "1:NAME" is one for head 1 alone
    wiring       switched, chipset or controller; or a list with one for each head
    light        gated, constant, wheel or lamp; or a list with one for each head
    extras       names from tree.EXTRAS; "1:NAME" is one for head 1 alone
    share        the folder that commands run in; by default an empty one
    fbdev        whether the kernel's console is put on the DMD
    cmdline      more kernel arguments
    kmemleak     whether to have leaks() and /sys/kernel/slab, which is slow
    slowness     an instruction takes 2 ** slowness ns, which makes busy waits cheaper
    trace        a file in which to record all traffic to the model
    timeout      real seconds that the boot, or one command, may take
    """

    def __init__(self, parts: Sequence[str] = ("dlp670re",), kernel: str = "debug",
                 overlay: str | Path | None = None, load: bool = True,
                 world: Mapping[str, Value] | None = None, *, share: Path | None = None,
                 fbdev: bool = False, cmdline: str = "", memory_mib: int = 1024,
                 kmemleak: bool = False, slowness: int = 0, trace: Path | None = None,
                 timeout: float | None = 900, wiring: str | Sequence[str] = "switched",
                 extras: Sequence[str] = (), cpu: str = CPU,
                 light: str | Sequence[str] = "gated") -> None:
        if cpu not in CORES:
            raise BoardError(f"there is no CPU '{cpu}'; there are: {', '.join(CORES)}")
        self.cpu = cpu
        self._heads = tree.heads_of(parts, wiring, extras, light)
        self._wiring, self._extras, self._light = wiring, extras, light
        self.parts = list(parts)
        self.timeout = timeout
        self.stopped = False
        self._kernel, self._overlay, self._world = kernel, overlay or "", world or {}
        self._memory_mib, self._slowness, self._trace = memory_mib, slowness, trace
        self._arguments = [*KERNEL_ARGUMENTS, *([] if fbdev else NO_FBDEV),
                           *([] if kmemleak else NO_MEMORY_CHECKS),
                           *([] if load else ["board_no_driver=1"]),
                           *(["board_root_folder=1"] if cpu == "arm" else []),
                           *(SCANOUT if any(it.wiring == "controller" for it in self._heads)
                             else []), cmdline]
        self._folder = tempfile.TemporaryDirectory(prefix="dmd-board-")
        self._work = Path(self._folder.name)
        self.share = share or self._work / "share"
        self._console_taken = 0
        self._lost = False

    def prepare(self) -> dict[str, Path]:
        """Sets up what is missing. Booting does that too."""
        return setup("board", "linux-source", kernel=self._kernel, cpu=self.cpu)

    def __enter__(self) -> "Board":
        paths = self.prepare()
        image = None if self.cpu == "arm" else paths["GUEST_ROOT"] / "root.img"
        (self._work / "share").mkdir()
        tree.build(self._work / "board.dtb", self.parts, self._overlay, paths["LINUX_SOURCE"],
                   image.stat().st_size if image else 0, wiring=self._wiring, extras=self._extras,
                   light=self._light)
        (self._work / "initramfs").write_bytes(paths["GUEST_PROGRAMS"].read_bytes() +
                                               paths["GUEST_MODULES"].read_bytes())
        self._qemu = Qemu(paths["BOARD_QEMU"], self._work, paths["KERNEL"] / "Image",
                          self._arguments, self.share.resolve(), self._memory_mib, self._slowness,
                          CORES[self.cpu], None if image else paths["GUEST_ROOT"] / "tree")
        try:
            self._furnish(image)
            if self._order("") is None:
                raise BoardError(f"the board did not boot:\n{self._console_tail()}")
        except BaseException:
            self._qemu.kill()
            raise
        return self

    def _furnish(self, image: Path | None) -> None:
        for part in self.parts:
            self._tell("P", part)
        if image:
            self._tell("I", image)
        if self._trace:
            self._tell("T", self._trace)
        for head, it in enumerate(self._heads):
            for name, setting in {**(SHORT_TURNS if self.cpu == "arm" else {}),
                                  **it.world()}.items():
                self.set(name, setting, head)
        for key, value in self._world.items():
            only, _, name = key.rpartition(":")
            for head in [int(only)] if only else range(len(self.parts)):
                self.set(name, value, head)

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None,
                 traceback: TracebackType | None) -> None:
        try:
            if error is None and not self._lost:
                if not self.stopped:
                    self.poweroff()
                faults = self._faults()
                self._qemu.finish()
                if faults:
                    raise BoardError(faults)
            elif isinstance(error, Exception) and not self._lost:
                error.add_note(f"{self._faults()}\nThe console ends:\n{self._console_tail()}")
        finally:
            self._qemu.kill()
            self._folder.cleanup()

    def _faults(self) -> str:
        rules = [f"rule {it['rule']} was broken on head {it['head']} at "
                 f"{it['time_ns'] / 1e9:.6f} s ({it['count']}x): {it['text']}"
                 for it in self.take_violations()]
        return "\n".join(rules + [f"the kernel warned:\n{it}" for it in self.take_warnings()[:3]])

    def _tell(self, kind: str, text: object = "") -> None:
        self._qemu.send(kind, str(text).encode(errors="surrogateescape"))
        if self._qemu.receive()[0] != DONE:
            raise BoardError(f"the board cannot use {text}")

    def _ask(self, request: bytes) -> tuple[int, bytes]:
        self._check_not_lost()
        self._qemu.send("c", request)
        return self._qemu.receive()

    def _check_not_lost(self) -> None:
        if self._lost:
            raise BoardError("the board has not come back from an earlier command")

    def _order(self, order: str, argument: object = "", out: Sink = len, err: Sink = len,
               timeout: float | None = None) -> int | None:
        """Lets the guest run until it has done. The status, or None if the machine stopped."""
        self._check_not_lost()
        if self.stopped:
            raise BoardError("the board has stopped")
        timeout = timeout or self.timeout
        deadline = timeout and time.monotonic() + timeout
        self._lost = True
        self._qemu.send("G", f"{order}\0{argument}".encode(errors="surrogateescape"))
        while True:
            try:
                kind, data = self._qemu.receive(deadline)
            except TimeoutError:
                raise BoardError(f"no end to '{argument or order or 'boot'}' in {timeout} s:\n"
                                 f"{self._console_tail()}") from None
            if chr(kind) in "rs":
                self._lost = False
                self.stopped = chr(kind) == "s"
                return None if self.stopped else int(data)
            (out if chr(kind) == "o" else err)(data)

    def stream(self, command: str, out: Sink, err: Sink,
               timeout: float | None = None) -> int | None:
        """Runs a command, passing its output on as it comes. None if it stopped the machine."""
        if len(command.encode(errors="surrogateescape")) > LONGEST_COMMAND:
            raise BoardError(f"a command can have at most {LONGEST_COMMAND} bytes")
        return self._order("run", command, out, err, timeout)

    def run(self, command: str, check: bool = True, timeout: float | None = None) -> Result:
        """Runs a bash command in the shared folder. Its background jobs carry on, unheard."""
        out, err = bytearray(), bytearray()
        status = self.stream(command, out.extend, err.extend, timeout)
        text = [out.decode(errors="replace"), err.decode(errors="replace")]
        if status is None:
            raise BoardError(f"the machine stopped in: {command}\n{self._console_tail()}")
        if check and status:
            raise BoardError(f"status {status} from: {command}\n{''.join(text)}"
                             f"{self._console_tail()}")
        return Result(status, *text)

    def converse(self, fifos: str, line: str) -> str | None:
        """Writes a line to the guest's FIFOS.in, and returns one from FIFOS.out if it comes."""
        out = bytearray()
        status = self._order("converse", f"{fifos} {line}", out.extend)
        if status is None:
            raise BoardError(f"the machine stopped in: {line}\n{self._console_tail()}")
        return None if status else out.decode()

    def sleep(self, seconds: float) -> None:
        """Cheaper than run("sleep"), and works after the machine has stopped."""
        if self.stopped:
            self._tell("A", round(seconds * 1e6))
        elif self._order("sleep-us", round(seconds * 1e6)) is None:
            raise BoardError(f"the machine stopped:\n{self._console_tail()}")

    def console(self) -> str:
        """The kernel's warnings and errors. Unlike dmesg(), it needs no running guest."""
        return (self._work / "console").read_text(errors="replace")

    def _console_tail(self) -> str:
        return "\n".join(self.console().splitlines()[-REPORT_LINES:])

    def dmesg(self) -> str:
        return self.run("dmesg").stdout

    def take_warnings(self) -> list[str]:
        """The kernel's new warnings with what followed each, which then no longer count."""
        lines = self.console().splitlines()
        first, self._console_taken = self._console_taken, len(lines)
        starts = [i for i in range(first, len(lines)) if KERNEL_WARNING.search(lines[i])]
        return ["\n".join(lines[start:min(end, start + REPORT_LINES)])
                for start, end in zip(starts, starts[1:] + [len(lines)])]

    def leaks(self) -> str:
        """kmemleak's report, which is empty if all is well. Needs kmemleak=True."""
        # It reports only what is five seconds old and has not changed between two scans.
        return self.run("cd /sys/kernel/debug && echo scan >kmemleak && sleep 6 && "
                        "echo scan >kmemleak && cat kmemleak").stdout

    def cut_power(self) -> None:
        """Drops all pins of a stopped machine, and lets the rails fall."""
        self._tell("X")
        self.sleep(1)

    def poweroff(self) -> None:
        """Ends all processes and powers off. The model still answers afterwards."""
        self._order("poweroff")
        self.cut_power()

    def reboot(self) -> None:
        """Like poweroff(), by the kernel's path for a restart. It does not boot again."""
        self._order("reboot")
        self.cut_power()

    def _crash(self, stops: bool) -> None:
        self._order("run", "echo c >/proc/sysrq-trigger")
        others = [it for it in self.take_warnings() if "sysrq triggered crash" not in it]
        if others or self.stopped != stops:
            raise BoardError("\n".join(others) or f"the panic went wrong:\n{self._console_tail()}")

    def panic(self) -> None:
        """Crashes the kernel. The pins stay as it left them, and sleep() lets the model run on."""
        self._crash(stops=True)

    def _load_kernel(self, crash: bool, *more: str) -> None:
        self.run("cat /sys/firmware/fdt >fdt")
        self.run(kexec.prepare(self.share, self.prepare()["KERNEL"] / "Image",
                               self._work / "initramfs", [*self._arguments, *more], crash))
        self._tell("K")

    def kdump(self) -> None:
        """Crashes into a second kernel without the project's modules. Needs kexec.RESERVE."""
        self._load_kernel(True, "board_no_driver=1", "nr_cpus=1", "reset_devices")
        self._crash(stops=False)

    def kexec(self) -> None:
        """Ends all processes, and boots the same kernel again with no reset between."""
        self._load_kernel(False)
        if self._order("kexec") is None:
            raise BoardError(f"the next kernel did not boot:\n{self._console_tail()}")
