# SPDX-License-Identifier: GPL-2.0-only
"""From a name such as "ssh://user@board" to the command that reaches that board."""

import ipaddress
import re
import shlex
from typing import NamedTuple

from ._errors import Refused

FORM = "ssh://[user@]host[:port][/DMD]"
URL = re.compile(r"(?:(?P<user>[^/]*)@)?(?:\[(?P<ipv6>[^/]*)\]|(?P<host>[^/:]*))"
                 r"(?::(?P<port>[^/]*))?(?:/(?P<dmd>.*))?", re.DOTALL)
# ssh hands both names to a shell if its configuration has a ProxyCommand, so few characters do.
HOST, USER = re.compile(r"\w[\w.-]*", re.ASCII), re.compile(r"\w[\w.@-]*", re.ASCII)
CONNECT_SECONDS = 10


class Address(NamedTuple):
    """place is for messages. dmd is a name for libdmd on the board, or None for the first."""

    command: tuple[str, ...]
    place: str
    dmd: str | None = None
    is_ssh: bool = False


def parse(name: object) -> Address | None:
    """Returns None for a DMD of this computer. A Path is always that."""
    if not isinstance(name, str):
        return None
    if name[:4].lower() == "ssh:":
        return ssh(name[4:])
    return command(name[5:]) if name.startswith("exec:") else None


def ssh(rest: str) -> Address:
    if not rest.startswith("//") or not (url := URL.fullmatch(rest[2:])):
        raise Refused(f"a DMD on another computer is named {FORM}")
    user, host, port = url["user"], url["host"], url["port"]
    options = []
    if user is not None:
        if ":" in user:
            raise Refused("the name cannot carry a password; use a key, or let ssh ask for it")
        options += ["-l", checked("user", user, USER)]
    if port is not None:
        if not re.fullmatch("[0-9]{1,5}", port) or not 0 < int(port) < 2 ** 16:
            raise Refused("an IPv6 address needs brackets, as in ssh://[::1]" if ":" in port else
                          f"the port is {port!r}, not a number from 1 to 65535")
        options += ["-p", str(int(port))]
    host = ipv6(url["ipv6"]) if host is None else checked("host", host, HOST)
    # The board's shell reads the last word, so that never varies.
    return Address(("ssh", "-T", "-o", f"ConnectTimeout={CONNECT_SECONDS}", *options, "--", host,
                    "dmdctl serve"), host, url["dmd"] or None, True)


def checked(kind: str, name: str, allowed: re.Pattern[str]) -> str:
    if not allowed.fullmatch(name):
        raise Refused(f"the {kind} in {FORM} is {name!r}; it must begin with a letter or a digit, "
                      "and have only those, dots, hyphens and underscores")
    return name


def ipv6(text: str) -> str:
    """A URL writes the % before an interface as %25, and people write it as it is."""
    address, mark, interface = text.replace("%25", "%", 1).partition("%")
    try:
        ipaddress.IPv6Address(address)
    except ValueError:
        raise Refused(f"{address!r} is in brackets, but is no IPv6 address") from None
    return address + mark + (mark and checked("interface", interface, HOST))


def command(text: str) -> Address:
    """Quotes keep words together. A backslash is an ordinary character, as in a Windows path."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    try:
        words = tuple(lexer)
    except ValueError:
        raise Refused(f"the command {text!r} has a quote that is not closed") from None
    if not words or not words[0]:
        raise Refused('"exec:" needs a command, as in "exec:dmdctl serve"')
    return Address(words, repr(text.strip()))
