# SPDX-License-Identifier: GPL-2.0-only
"""The backlight with Debian's own systemd, udev and logind."""

import shutil
from pathlib import Path

import pytest

from harness import Board
from install.test_packages import START_SYSTEMD, SYSTEMCTL

RULES = Path(__file__).resolve().parents[2] / "tools/dmdctl/70-dmd-backlight.rules"
# What installing dbus and a login program would have set up
PREPARE_LOGIN = """set -e
    echo messagebus:x:100:100::/:/bin/false >>/etc/passwd; echo messagebus:x:100: >>/etc/group
    rm /etc/pam.d/other
    printf '%s\\n' {auth,account}' required pam_permit.so' 'session required pam_systemd.so' \\
        >/etc/pam.d/seat
"""
SET_FROM_A_SESSION = """nsenter -p -m -t $(pidof systemd) systemd-run --wait -p PAMName=seat \
    -p User=nobody -p TTYPath=/dev/tty1 -E XDG_SEAT=seat0 -E XDG_VTNR=1 \
    busctl call org.freedesktop.login1 /org/freedesktop/login1/session/self \
    org.freedesktop.login1.Session SetBrightness ssu backlight {name} {value}"""


@pytest.fixture(scope="module")
def board():
    overlay = "&dmd0 { default-brightness = <100>; }; &dmd2 { default-brightness = <200>; };"
    with Board(["dlp7000", "dlp7000", "dlp651le"], kernel="stock", overlay=overlay,
               wiring=["switched", "switched", "controller"]) as board:
        shutil.copy(RULES, board.share)
        # An earlier boot has saved all three: the second very low, the others at full power.
        board.run(f"""set -e; cp {RULES.name} /lib/udev/rules.d; mkdir -p /var/lib/systemd/backlight
            cd /var/lib/systemd/backlight; echo 7 >platform-dmd-1:backlight:dmd-1
            for dmd in dmd-0 dmd-2; do echo 65535 >platform-$dmd:backlight:$dmd; done""")
        board.run(PREPARE_LOGIN)
        board.run(START_SYSTEMD)
        board.run(f"""for i in $(seq 60); do sleep 1
            {SYSTEMCTL} is-active systemd-backlight@backlight:dmd-1 && break; done; sleep 2""")
        yield board
        board.run("kill -KILL $(pidof systemd)")


def test_systemd_does_not_raise_a_low_brightness(board):
    assert board.run("cat /sys/class/backlight/*/brightness").stdout.split() == ["100", "7", "200"]


def test_logind_lets_the_user_at_the_seat_set_it(board):
    board.run(f"{SYSTEMCTL} start systemd-logind")
    for name in "dmd-0", "dmd-2":
        file = f"/sys/class/backlight/{name}/brightness"
        before = board.run(f"cat {file}").stdout
        board.run(SET_FROM_A_SESSION.format(name=name, value=12345))
        assert board.run(f"cat {file}; echo {before.strip()} >{file}").stdout == "12345\n"
