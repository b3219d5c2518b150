# SPDX-License-Identifier: GPL-2.0-only
"""The linters and type checkers, over every file that they apply to."""

import hashlib
import os
import re
import subprocess
from pathlib import Path

import pytest

import harness
from harness import TOP

KERNEL_FOLDERS = ("drivers/", "include/", "tests/kunit/")
# Where a check of checkpatch's does not apply
EXCEPTIONS = {
    # Its table of functions is a copy of DRM's that is filled in at probe, so it cannot be const.
    "CONST_STRUCT": "drivers/gpu/drm/dmd/kms/dmd_settings.h",
    # dmd.h has uint32_t, which checkpatch allows only under tools/.
    "PREFER_KERNEL_TYPES": "tests/release/",
}


def project_files():
    found = []
    for folder, folders, names in os.walk(TOP):
        folders[:] = [f for f in folders if f not in ("build", ".cache", ".git", "__pycache__")]
        found += [str(Path(folder, name).relative_to(TOP)) for name in names]
    return sorted(name for name in found if not name.endswith(".mod.c"))


def written_in(suffixes, interpreter=None):
    def matches(name):
        if name.endswith(suffixes):
            return True
        with open(TOP / name, "rb") as file:
            return interpreter and re.match(rb"#!.*" + interpreter, file.readline(80))

    files = [name for name in project_files() if matches(name)]
    assert files
    return files


def kernel_script(name):
    return harness.setup("linux-source")["LINUX_SOURCE"] / "scripts" / name


def assert_silent(*command, **options):
    result = subprocess.run(command, cwd=TOP, text=True, stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, **options)
    if result.returncode or result.stdout:
        pytest.fail(f"status {result.returncode}:\n{result.stdout}", pytrace=False)


def cache():
    return harness.setup("lint-cache")["LINT_CACHE"]


def stamp(command, files):
    """The file whose presence says that this command has passed these files as they are."""
    content = [(name, hashlib.sha256((TOP / name).read_bytes()).digest()) for name in files]
    return cache() / hashlib.sha256(repr([*map(str, command), *content]).encode()).hexdigest()


def assert_each_silent(command, files, settings=()):
    """For a linter that judges each file alone: it sees only what it has not yet passed."""
    new = {name: path for name in files
           if not (path := stamp(command, [name, *settings])).exists()}
    if new:
        assert_silent(*command, *new)
    for path in new.values():
        path.touch()


@pytest.mark.parametrize("kernel", [True, False], ids=["kernel", "user-space"])
def test_checkpatch(kernel):
    files = [name for name in written_in((".c", ".h")) if name.startswith(KERNEL_FOLDERS) == kernel]
    # libdrm, libtiff and QEMU choose their own names.
    ignore = [] if kernel else ["--ignore", "CAMELCASE"]
    command = [kernel_script("checkpatch.pl"), "--strict", "--no-tree", "--terse", "--no-summary",
               "--show-types"]
    for check, start in EXCEPTIONS.items():
        assert_each_silent([*command, "--ignore", check, *ignore, "-f"],
                           [name for name in files if name.startswith(start)])
    assert_each_silent([*command, *ignore, "-f"],
                       [name for name in files if not name.startswith((*EXCEPTIONS.values(),))])


def test_a_file_that_has_passed_is_judged_again_once_it_changes(tmp_path, monkeypatch):
    monkeypatch.setitem(globals(), "cache", lambda: tmp_path)
    path = tmp_path / "a.c"
    command = ["sh", "-c", f"echo >>'{tmp_path}/runs'; ! grep bad \"$0\""]
    for text in "good", "good":
        path.write_text(text)
        assert_each_silent(command, [str(path)])
    assert (tmp_path / "runs").read_text() == "\n"
    for text in "bad", "bad":
        path.write_text(text)
        with pytest.raises(pytest.fail.Exception, match="bad"):
            assert_each_silent(command, [str(path)])


def test_w1_and_sparse():
    built = harness.setup("checked-modules")["CHECKED_MODULES"]
    assert "dmd-drm.ko" in subprocess.check_output(["cpio", "--quiet", "-tF", built], text=True)


def test_kernel_doc():
    files = [name for name in written_in((".c", ".h")) if name.startswith(KERNEL_FOLDERS)]
    assert_each_silent([kernel_script("kernel-doc"), "-none"], files)


def test_shellcheck():
    assert_each_silent(["shellcheck"], written_in((".sh",), rb"\b(ba)?sh\b"))


def test_flake8():
    assert_each_silent(["/usr/bin/python3", "-m", "flake8"], written_in((".py",), b"python"),
                       [".flake8"])


def test_mypy():
    # Tests need no annotations, and nor do those parts of one that run in the guest.
    files = [name for name in written_in((".py",), b"python")
             if not re.match(r"test_|conftest", Path(name).name) and
             not re.match(r"tests/(python/(behaviour/|doses/|guest_|comparison|random_jobs)|"
                          r"host/serve_client|system/(serve_guest|described)|"
                          # mypy takes only one module of the name "script".
                          r"release/1\.2\.0/script)", name)]
    assert_silent("/usr/bin/python3", "-m", "mypy", "--strict", "--no-error-summary",
                  "--scripts-are-modules", "--explicit-package-bases", "--ignore-missing-imports",
                  f"--cache-dir={cache()}/mypy", *files,
                  env={**os.environ, "MYPYPATH": "tests:python:tools/examples"})


def test_sphinx(tmp_path):
    command = ["/usr/bin/python3", "-m", "sphinx", "-q", "-W", "-n", "-C", "Documentation"]
    passed = stamp(command, [it for it in project_files() if it.startswith("Documentation/")])
    if not passed.exists():
        assert_silent(*command, tmp_path)
        passed.touch()
