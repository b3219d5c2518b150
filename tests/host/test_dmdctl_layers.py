# SPDX-License-Identifier: GPL-2.0-only
"""Each of dmdctl's folders uses only those below it."""

import re

from host.dmdctl_build import TOP

SOURCE = TOP / "tools/dmdctl"
# From the top down
FOLDERS = ["command", "report", "prepare", "read", "read/image", "wear", "sample", "serve", "base"]


def level(path):
    return FOLDERS.index(str(path.resolve().parent.relative_to(SOURCE)))


def test_no_include_points_upward():
    checked = 0
    for path in SOURCE.glob("**/*.[ch]"):
        for name in re.findall(r'^\s*#\s*include\s*"(.*)"', path.read_text(), re.M):
            header = path.parent / name if (path.parent / name).exists() else SOURCE / name
            assert level(header) >= level(path), f"{path.relative_to(SOURCE)} includes {name}"
            checked += 1
    assert checked
