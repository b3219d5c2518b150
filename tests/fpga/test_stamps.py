# SPDX-License-Identifier: GPL-2.0-only
"""The ring of time stamps."""

import numpy as np

from fpga.interface import Command, Flag, Irq, Reg, Slot
from fpga.native import FULL
from fpga.simulation import SETTLE

STAMPED = Flag.GLOBAL | Flag.GREEN | Flag.STAMP


def brief(light_start):
    return Slot(flags=Flag.STAMP, length=400, load_delay=400, light_start=light_start)


def test_a_stamp_is_the_time_of_the_light(head):
    head.sim.time()
    slots = [head.slot(flags=STAMPED), head.slot(),
             head.slot(flags=STAMPED | Flag.WAIT, light_start=2000, light_ticks=100)]
    head[Reg.STAMP_ALARM] = 2
    head.arm(slots)
    head.sim.run(15_000)
    assert head.agreed(Reg.STAMP_COUNT) == 1 and not head.agreed(Reg.IRQ_STATUS) & Irq.STAMP
    head[Reg.COMMAND] = Command.TRIGGER
    head.finish()

    assert head.agreed(Reg.STAMP_COUNT) == 2 and head.agreed(Reg.IRQ_STATUS) & Irq.STAMP
    stamps = head.same_stamps(drift=8)
    assert stamps[0] == head[Reg.FRAME_TIME] + SETTLE
    assert np.diff(stamps) == np.diff(head.same_light(drift=8)["start"][::2])


def test_stamps_on_either_side_of_a_switch_go_to_their_programs(head):
    head.sim.time()
    head.arm([head.slot(), brief(399)])
    head.wait_irq(Irq.SWITCH)
    head.play([brief(0)])
    assert head.agreed(Reg.STAMP_FIRST) == 1
    assert list(head.same_stamps() - head[Reg.FRAME_TIME]) == [-1, 0]


def test_a_stop_before_the_light_leaves_no_stamp_and_keeps_the_others(head):
    head.sim.time()
    head.arm([head.slot(flags=STAMPED),
              head.slot(flags=STAMPED, light_start=3000, light_ticks=100)])
    head.wait_irq(Irq.SWITCH)
    head.sim.run(4322 + 2000)
    head[Reg.COMMAND] = Command.STOP
    head.sim.run(2000)
    assert len(head.same_stamps()) == 1


if FULL:
    def test_new_stamps_overwrite_the_oldest(head):
        depth = head.agreed(Reg.STAMP_DEPTH)
        head.play([head.slot(), brief(5)], loop=1, repeat=depth + 10)
        head[Reg.STAMP_INDEX] = head.agreed(Reg.STAMP_COUNT) - depth
        stamps = [head[Reg.STAMP_DATA] for _ in range(depth)]
        assert set(np.diff(stamps)) == {400} and stamps[-1] == head[Reg.FRAME_TIME] + 5
        assert head.agreed(Reg.STAMP_INDEX) == depth + 10
