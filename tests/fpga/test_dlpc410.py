# SPDX-License-Identifier: GPL-2.0-only
"""The DLPC410 back end, against the behavioural controller of bench/dlpc410.c."""

from fpga.interface import Control, Error, Flag, Reg, Status
from fpga.simulation import Event, Simulation

RUNNING = Control.LINK | Control.RUN


def test_every_pin_is_low_until_the_link_is_on(sim):
    head = sim.heads[0]
    head[Reg.CONTROL] = Control.RUN | Control.LIGHT
    sim.run(1000)
    assert not len(head.events(Event.LINK)) and head.agreed(Reg.STATUS) == Status.PARKED

    head[Reg.CONTROL] = Control.LINK
    sim.run(2500)
    assert head.agreed(Reg.STATUS) == Status.PARKED
    sim.run(1000)
    assert head.agreed(Reg.STATUS) == 1 << 8 | Status.PARKED | Status.LINK_READY


def test_the_serdes_wrapper_carries_it_all():
    with Simulation(serial=1) as sim:
        head = sim.heads[0].power_up()
        slots = [head.slot(), head.slot(flags=Flag.PHASED | Flag.RED, light_start=3000,
                                        light_ticks=1000)]
        head.play(slots)
        assert list(head.same_light()["crc"]) == [head.crc(slot) for slot in slots]


def test_another_type_of_dmd_is_reported_and_left_parked():
    with Simulation(dmd_type=5) as sim:
        head = sim.heads[0]
        head[Reg.CONTROL] = RUNNING
        sim.run(10_000)
        assert head.agreed(Reg.STATUS) == 5 << 8 | Status.PARKED | Status.LINK_READY
        assert not len(head.events(Event.ROW))


def test_without_a_controller_the_link_is_never_ready():
    with Simulation(init_ticks=0) as sim:
        head = sim.heads[0]
        head[Reg.CONTROL] = RUNNING
        sim.run(70_000)
        assert head.agreed(Reg.STATUS) == Status.PARKED
        head[Reg.CONTROL] = 0
        sim.run(20)
        assert list(head.events(Event.LINK)["value"]) == [1, 0]


def test_a_controller_that_never_ran_is_floated_before_the_link_goes(sim):
    head = sim.heads[0]
    head[Reg.CONTROL] = Control.LINK
    head.wait(Reg.STATUS, Status.LINK_READY, Status.LINK_READY)
    head[Reg.CONTROL] = 0
    assert not head.agreed(Reg.STATUS) & (Status.PARKED | Status.LINK_READY)
    head.power_up()
    (floated,) = head.events(Event.PARK)["tick"]
    assert head.events(Event.LINK, floated)["tick"][0] - floated >= 30_000
    head.play([head.slot()])


def test_a_controller_that_never_ran_is_floated_when_the_power_fails(sim):
    head = sim.heads[0]
    head[Reg.CONTROL] = Control.LINK
    head.wait(Reg.STATUS, Status.LINK_READY, Status.LINK_READY)
    head.power_fail(True)
    for ticks, parked in ((29_900, 0), (200, Status.PARKED)):
        sim.run(ticks)
        assert head.agreed(Reg.STATUS) & Status.PARKED == parked
    assert len(head.events(Event.PARK)) == 1


def test_a_reset_during_rst_active_is_refused(head):
    head[Reg.PHASE_TICKS] = 449
    head.excused.append("group-spacing")
    head.arm([head.slot(), head.slot(flags=Flag.PHASED, light_ticks=0)])
    head.wait(Reg.ERROR, ~0, Error.PROGRAM)
    assert head.events(Event.RESET)["value"][-1] == 1


def test_a_reset_of_the_controllers_own_stops_the_program(head):
    slot = head.slot()
    head.arm([slot], repeat=0)
    head.wait(Reg.FRAME_COUNT, ~0, 1)
    head.sim.run(1000)
    head.sim.world.foreign_reset = 1
    head.wait(Reg.ERROR, ~0, Error.PROGRAM)
    head.sim.run(3000)
    assert len(head.flashes()) == 1
