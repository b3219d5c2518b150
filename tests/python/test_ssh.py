# SPDX-License-Identifier: GPL-2.0-only
"""The link through OpenSSH's own client and server, from a Python that has no libdmd."""

import json
import os
import re
import signal
import time

import numpy as np
import pytest

import long_sets
from harness import Board
from harness.bridge import Bridge
from harness.sshd import Sshd
from host import dmdctl_build
from python.pip_install import python_alone

USERS = "user", "first.last-2", "someone@lab.example"
OPEN = """
    import json, sys, dmd_drm
    for name in json.loads(sys.argv[1]):
        try:
            with dmd_drm.open(name) as dmd:
                print(json.dumps(dmd.shape))
        except dmd_drm.Error as error:
            print(json.dumps(f"{type(error).__name__}: {error}"))"""


@pytest.fixture(scope="module")
def server():
    with Sshd(dmdctl_build.build() / "dmdctl", USERS, options="--silence 1min") as it:
        yield it


@pytest.fixture
def sshd(server):
    server.take_latest()
    return server


@pytest.fixture
def outcomes(sshd, pure_site):
    """For each name, the shape of the DMD that it opens, or the error."""
    return lambda *names: list(map(json.loads, python_alone(
        pure_site, OPEN, json.dumps(names), path=sshd.path).splitlines()))


def test_a_job_needs_only_python_numpy_and_ssh(sshd, pure_site):
    assert python_alone(pure_site, """
        import numpy as np, dmd_drm
        stack = np.random.default_rng(1).random((12, 768, 1024)) < 0.5
        with dmd_drm.open("ssh://user@board/sim:dlp7000") as dmd:
            dmd.play(stack[:3], exposure=1e-3).wait()
            dmd.stream(iter(stack[3:]), exposure=2e-3).wait()
            seen = dmd.sim.exposures()
            print([round(it.lit * 1e3) for it in seen],
                  np.array_equal([it.light > 0.5 for it in seen], stack))
            try:
                dmd.play(stack, exposure=1e-9)
            except dmd_drm.Refused:
                print("refused")
            print("libdmd" in open("/proc/self/maps").read())
        """, path=sshd.path) == f"{[1] * 3 + [2] * 9} True\nrefused\nFalse\n"
    assert "Accepted publickey for user from 127.0.0.1" in sshd.log()


def test_users_hosts_and_the_port_arrive_as_they_were_written(sshd, outcomes):
    for user, host, written in [(USERS[1], "lab-2_a.example", f"lab-2_a.example:{sshd.port}"),
                                (USERS[2], "::1", "[::1]")]:
        assert outcomes(f"ssh://{user}@{written}/sim:dlp670re") == [[1200, 1920]]
        assert sshd.take_latest()[1][-3:] == ["--", host, "dmdctl serve"]
        assert f"Accepted publickey for {user} from" in sshd.log()


def test_an_odd_host_or_user_is_refused_before_ssh_starts(sshd, outcomes):
    touch = "touch${IFS}mark"
    odd = ["-V", "-v", "--", f"-oProxyCommand={touch}", f"a;{touch}", f"$({touch})", f"`{touch}`",
           f"a|{touch}", f"a&{touch}", "a>mark", "a b", "a\tb", "a\n", "a\nb", "a\0b", "a'b", 'a"b',
           "a\\b", "%h", "%2dV", "~", "*", "a,b", "\N{EN DASH}V", " a", ""]
    names = [form.format(it) for it in odd for form in
             ("ssh://{}", "ssh://user@{}", "ssh://{}@board", "ssh://[{}]", "ssh://[::1%25{}]")]
    for name, outcome in zip(names, outcomes(*names), strict=True):
        assert outcome.startswith("Refused: ") and outcome.isprintable(), name
    assert not sshd.take_latest()


def test_an_odd_name_of_a_dmd_reaches_libdmd_and_no_shell(sshd, outcomes):
    names = ["a;touch mark", "$(touch mark)", "'`touch mark`'", "--help"]
    for name, outcome in zip(names, outcomes(*(f"ssh://user@board/part:{it}" for it in names)),
                             strict=True):
        assert name in outcome
    assert (sshd.home / "served").read_text().split()[1:] == ["serve"]
    assert not (sshd.home / "mark").exists()


@pytest.mark.parametrize("user, file, text, words", [
    ("stranger", "log", None, "could not log in to board: .*Permission denied"),
    ("user", "key.pub", "", "could not log in to board: .*Permission denied"),
    ("user", "known_hosts", "", "could not log in to board: .*Host key verification failed"),
    ("user", "bin/dmdctl", "#!/bin/sh\nexec no-such-dmdctl\n", "board has no dmdctl")])
def test_a_failed_login_names_its_cause(sshd, outcomes, user, file, text, words):
    path = sshd.home / file
    before = path.read_text()
    try:
        if text is not None:
            path.write_text(text)
        outcome, = outcomes(f"ssh://{user}@board/sim:dlp7000")
    finally:
        if text is not None:
            path.write_text(before)
    assert re.match(f"Disconnected: .*{words}", outcome, re.DOTALL)


def test_a_killed_ssh_ends_the_server_and_the_next_open_starts_afresh(sshd, pure_site):
    assert python_alone(pure_site, """
        import os, select, signal, sys, numpy as np, dmd_drm
        name, home = "ssh://user@board/sim:dlp7000", sys.argv[1]
        with dmd_drm.open(name) as dmd:
            dmd.show(np.ones(dmd.shape, bool))
            server = os.pidfd_open(int(open(f"{home}/served").read().split()[0]))
            os.kill(int(open(f"{home}/client/latest").read().split("\\0")[0]), signal.SIGKILL)
            # The server would bear a silence for twice as long.
            print(bool(select.select([server], [], [], 30)[0]))
            for call in dmd.status, dmd.trigger:
                try:
                    call()
                except dmd_drm.Disconnected as error:
                    print(error)
            with dmd_drm.open(name) as again:
                print(again.status().exposures)
        """, str(sshd.home), path=sshd.path) == (
        "True\n" + "the link to board has dropped\n" * 2 + "0\n")


@pytest.mark.skipif(not long_sets.FULL, reason="needs FULL=1")
def test_the_boards_light_is_off_within_a_second_of_ssh_dying_or_hanging(dmd_drm, monkeypatch):
    # Those are the wall's seconds, and the guest's can be much longer.
    monkeypatch.setattr("dmd_drm._link.SILENCE_SECONDS", 300)
    monkeypatch.setattr("dmd_drm._link.GREETING_SECONDS", 300)
    with Board(["dlp7000"], "stock") as board, Bridge(board) as bridge, Sshd(bridge.dmdctl) as sshd:
        def lit_after(seconds):
            """For how long there has been light, once the guest has run for so much longer."""
            end = None
            while True:
                with bridge.turn:
                    report = board.report()
                    end = end or report["time_ns"] + seconds * 1e9
                    if report["time_ns"] >= end:
                        return report["lit_ns"]
                    if not bridge.has_caller:
                        board.sleep(0.1)
                time.sleep(0.02)

        monkeypatch.setenv("PATH", sshd.path)
        for blow in signal.SIGKILL, signal.SIGSTOP:
            with dmd_drm.open("ssh://user@board") as dmd:
                ssh, _ = sshd.take_latest()
                dmd.show(np.ones(dmd.shape, bool), level=0.3)
                before = lit_after(0)
                assert lit_after(1.2) - before > 1.1e9
                with bridge.turn:
                    before = lit_after(0)
                    os.kill(ssh, blow)
                try:
                    assert lit_after(1.5) - before < 1e9
                finally:
                    if blow == signal.SIGSTOP:
                        os.kill(ssh, signal.SIGKILL)
                with pytest.raises(dmd_drm.Disconnected):
                    dmd.status()
