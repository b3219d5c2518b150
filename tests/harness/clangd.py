# SPDX-License-Identifier: GPL-2.0-only
"""Writes how the kernel code is compiled to where .clangd says that it is."""

import json
import re
import shlex
import subprocess

from .paths import TOP, setup

OUT = TOP / "build/clangd/compile_commands.json"
# clang does not know all of gcc's -f, -m and -W options, and needs none to read the code.
NEEDED = re.compile(r"-(D|I|std=|nostdinc|include|funsigned-char|fshort-wchar)|[^-]")
# The build takes place in a copy of the checkout.
COPY = re.compile(r"/.*/work-checked-\w+/source(?=/)")


def main() -> None:
    archive = setup("all-packages", "checked-modules")["CHECKED_MODULES"]
    entries = json.loads(subprocess.check_output(
        ["cpio", "--quiet", "-i", "--to-stdout", "-F", archive, OUT.name]))
    for entry in entries:
        words = [entry["file"], *filter(NEEDED.match, shlex.split(entry.pop("command")))]
        entry["file"], compiler, *flags = (COPY.sub(lambda _: str(TOP), it) for it in words)
        entry["arguments"] = [compiler, "-c", *(it for it in flags if not it.endswith(".o"))]
    OUT.parent.mkdir(exist_ok=True)
    OUT.write_text(json.dumps(entries, indent=1))
    print(f"wrote {OUT.relative_to(TOP)}")


if __name__ == "__main__":
    main()
