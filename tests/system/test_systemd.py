# SPDX-License-Identifier: GPL-2.0-only
"""The backlight's udev rule, with Debian's own systemd and udev."""

import shutil
from pathlib import Path

from harness import Board
from install.test_packages import START_SYSTEMD, SYSTEMCTL

RULES = Path(__file__).resolve().parents[2] / "tools/dmdctl/70-dmd-backlight.rules"


def test_systemd_does_not_raise_a_low_brightness():
    overlay = "&dmd0 { default-brightness = <100>; };"
    with Board(["dlp7000"] * 2, kernel="stock", overlay=overlay) as board:
        shutil.copy(RULES, board.share)
        # An earlier boot has saved both: the first at full power, the second very low.
        board.run(f"""set -e; cp {RULES.name} /lib/udev/rules.d; mkdir -p /var/lib/systemd/backlight
            cd /var/lib/systemd/backlight
            echo 65535 >platform-dmd-0:backlight:dmd-0; echo 7 >platform-dmd-1:backlight:dmd-1""")
        board.run(START_SYSTEMD)
        board.run(f"""for i in $(seq 60); do sleep 1
            {SYSTEMCTL} is-active systemd-backlight@backlight:dmd-1 && break; done; sleep 2""")
        assert board.run("cat /sys/class/backlight/*/brightness").stdout.split() == ["100", "7"]
        board.run("kill -KILL $(pidof systemd)")
