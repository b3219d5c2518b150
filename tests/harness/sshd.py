# SPDX-License-Identifier: GPL-2.0-only
"""OpenSSH's own server and client, with keys, accounts and settings in a temporary folder."""

import os
import shlex
import shutil
import socket
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path

from .paths import setup

# As root, sshd would need an account and a folder of the system's. So root runs it as nobody.
NOBODY = 65534

SERVER = """\
HostKey {home}/host_key
AuthorizedKeysFile {home}/key.pub
SetEnv PATH={home}/bin:/usr/bin:/bin ASAN_OPTIONS=detect_leaks=0
AuthenticationMethods publickey
PermitUserRC no
StrictModes no
DisableForwarding yes
"""
# Whatever name a test gives, ssh goes to this server, and asks no name server about it.
CLIENT = """\
HostName 127.0.0.1
Port {port}
HostKeyAlias board
UserKnownHostsFile {home}/known_hosts
GlobalKnownHostsFile /dev/null
IdentityFile {home}/key
IdentitiesOnly yes
IdentityAgent none
BatchMode yes
KexAlgorithms curve25519-sha256
"""


class Sshd:
    """Serves on a free port of the loopback address, within a "with" block.

    dmdctl   the program that a login finds under that name, which is copied
    options  more arguments for it, such as "--silence 1min"
    users    who may log in
    through  a command that sshd's own is appended to, such as a slow pipe

    Put .path in the client's PATH. Its "ssh" is the real one, but reads none of the user's files.
    A login starts in .home. It may be another user's, who cannot read the checkout. The file
    "served" there has the process id and the arguments of the latest dmdctl.
    """

    def __init__(self, dmdctl: Path, users: Sequence[str] = ("user",),
                 through: Sequence[str] = (), options: str = "") -> None:
        self._options = options
        self._dmdctl, self._users, self._through = dmdctl, users, list(through)
        self._servers: list[subprocess.Popen[bytes]] = []
        self._ids = (os.getuid(), os.getgid()) if os.getuid() else (NOBODY, NOBODY)

    def __enter__(self) -> "Sshd":
        root = setup("sshd")["SSHD_ROOT"]
        # Not in TMPDIR, which may be closed to others.
        self._folder = tempfile.TemporaryDirectory(prefix="dmd-sshd-", dir="/tmp")
        self.home = Path(self._folder.name)
        self.path = f"{self.home}/client{os.pathsep}{os.environ['PATH']}"
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port: int = self._listener.getsockname()[1]
        self._furnish_server(root)
        self._furnish_client()
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self._acceptor.start()
        return self

    def _make_key(self, name: str) -> None:
        subprocess.run(["ssh-keygen", "-qt", "ed25519", "-N", "", "-f", self.home / name],
                       check=True)

    def _furnish_server(self, root: Path) -> None:
        home, (uid, gid) = self.home, self._ids
        (home / "bin").mkdir()
        shutil.copy(self._dmdctl, home / "dmdctl")
        (home / "bin/dmdctl").touch(0o700)
        (home / "bin/dmdctl").write_text(f"#!/bin/sh\necho $$ \"$@\" >{home}/served\n"
                                         f"exec {home}/dmdctl \"$@\" {self._options}\n")
        shutil.copy(root / "usr/sbin/sshd", home)
        if self._through:
            self._through[0] = str(shutil.copy(self._through[0], home))
        settings = SERVER.format(home=home)
        # From OpenSSH 9.8 on, the server is several programs.
        for program in root.glob("usr/lib/openssh/sshd-*"):
            settings += f"{program.name.replace('-', '')}path {shutil.copy(program, home)}\n"
        (home / "sshd_config").write_text(settings)
        (home / "passwd").write_text("".join(f"{user}:x:{uid}:{gid}::{home}:/bin/sh\n"
                                             for user in self._users))
        (home / "group").write_text(f"users:x:{gid}:\n")
        (home / "log").touch()
        self._make_key("host_key")
        self._make_key("key")
        for path in [home, *home.rglob("*")]:
            os.chown(path, uid, gid)

    def _furnish_client(self) -> None:
        home = self.home
        (home / "known_hosts").write_text("board " + (home / "host_key.pub").read_text())
        (home / "ssh_config").write_text(CLIENT.format(home=home, port=self.port))
        (home / "client").mkdir()
        (home / "client/ssh").write_text(
            f"#!/bin/sh\nprintf '%s\\0' $$ \"$@\" >{home}/client/latest\n"
            f"exec {shlex.quote(shutil.which('ssh') or 'ssh')} -F {home}/ssh_config \"$@\"\n")
        (home / "client/ssh").chmod(0o755)

    def _accept(self) -> None:
        """As inetd does, so that no other program can take the port first."""
        home, is_root = self.home, not os.getuid()
        while True:
            try:
                connection, _ = self._listener.accept()
            except OSError:
                return
            with connection:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._servers.append(subprocess.Popen(
                    [*self._through, f"{home}/sshd", "-i", "-f", "sshd_config", "-E", "log"],
                    stdin=connection.fileno(), stdout=connection.fileno(), cwd=home,
                    user=NOBODY if is_root else None, group=NOBODY if is_root else None,
                    extra_groups=[] if is_root else None,
                    env={"LD_PRELOAD": "libnss_wrapper.so", "NSS_WRAPPER_PASSWD": f"{home}/passwd",
                         "NSS_WRAPPER_GROUP": f"{home}/group"}))

    def log(self) -> str:
        return (self.home / "log").read_text()

    def take_latest(self) -> tuple[int, list[str]] | None:
        """The process id and the arguments of the latest ssh, if one has started since."""
        path = self.home / "client/latest"
        if not path.exists():
            return None
        pid, *arguments = os.fsdecode(path.read_bytes()).split("\0")[:-1]
        path.unlink()
        return int(pid), arguments

    def __exit__(self, *_: object) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._acceptor.join()
        self._listener.close()
        for server in self._servers:
            server.terminate()
            server.wait()
        self._folder.cleanup()
