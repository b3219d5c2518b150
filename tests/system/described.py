# SPDX-License-Identifier: GPL-2.0-only
"""Puts one command to a DMD of the board, and to its simulator on the host."""

import json

from host import dmdctl_build


def describe(board, connector):
    """Returns the simulator's name, which holds in the board's folder."""
    board.run(f"dmdctl describe --connector {connector} >{connector}.txt")
    return f"sim:{connector}.txt"


def figures(command, text):
    """What does not depend on the DMD's name, its past or the sensors that it has."""
    if command not in ("info", "status"):
        return text
    head, = json.loads(text)["heads"]
    if command == "info":
        return {key: head[key] for key in set(head) - {"connector", "card", "device"}}
    return ([head[key] for key in ("part", "wiring", "serializer_version", "interlock", "sensor",
                                   "pattern_limits", "white_balance")],
            head["light"]["max_watts"], {**head["array"], "celsius": None})


def compare(board, connector, job):
    """Returns the warnings and errors, which are the same."""
    real = board.run(f"dmdctl {job} --connector {connector}", check=False)
    ours = dmdctl_build.run("dmdctl", *job.split(), "--device", f"sim:{connector}.txt")
    assert (ours.returncode, ours.stderr.decode()) == (real.returncode, real.stderr)
    assert figures(job.split()[0], ours.stdout.decode()) == figures(job.split()[0], real.stdout)
    return real.stderr
