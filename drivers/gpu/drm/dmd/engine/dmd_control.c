// SPDX-License-Identifier: GPL-2.0-only
/* The register sequences for a head's link, parking and gates. Builds on the host too. */

#include <linux/bitfield.h>
#include <linux/delay.h>

#include "dmd_control.h"
#include "dmd_motor.h"

/* Parking takes a load and two switching times. */
#define DMD_PARK_MS		20
/* Each half of the idle cycle. Longer means fewer resets. */
#define DMD_IDLE_MS		10
/* Covers any back end's need for time between parking and losing its link. */
#define DMD_QUIESCE_US		1000

#define DMD_IRQ_USUAL		(DMD_IRQ_SWITCH | DMD_IRQ_DONE | DMD_IRQ_ERROR)

#define port_to_control(p)	container_of(p, struct dmd_control, port)

static struct dmd_io *port_to_io(struct dmd_port *port)
{
	return port_to_control(port)->io;
}

static bool dmd_is_ungated(struct dmd_port *port)
{
	return port_to_control(port)->target->light.ungated;
}

static u32 dmd_ms_to_ticks(const struct dmd_target *target, unsigned int ms)
{
	return min_t(u64, (u64)ms * (target->tick_hz / MSEC_PER_SEC), U32_MAX);
}

/* As dmd_poll() on STATUS, but a fault ends the wait. */
static int dmd_control_await(struct dmd_port *port, u32 mask, u32 value, unsigned int timeout_ms)
{
	u32 status;
	int ret;

	ret = readl_poll_timeout(port_to_io(port)->base + DMD_STATUS, status,
				 (status & mask) == value || READ_ONCE(port->halted), DMD_POLL_US,
				 (u64)timeout_ms * USEC_PER_MSEC);

	return READ_ONCE(port->halted) ? -ECANCELED : ret;
}

int dmd_control_start(struct dmd_port *port, unsigned int timeout_ms)
{
	const struct dmd_target *target = port_to_control(port)->target;
	struct dmd_io *io = port_to_io(port);
	int ret;

	/* Written each time, since the FPGA may have been reloaded during suspend. */
	dmd_write(io, DMD_SETTLE_TICKS, dmd_settle_ticks(target));
	dmd_write(io, DMD_PHASE_TICKS, dmd_phase_ticks(target));
	dmd_write(io, DMD_REFRESH_TICKS, dmd_refresh_ticks(target));
	dmd_write(io, DMD_IDLE_TICKS, dmd_ms_to_ticks(target, DMD_IDLE_MS));
	/* A wheel that has been locked would count as lost again while it gathers speed. */
	if (dmd_read(io, DMD_ERROR) & DMD_ERROR_WHEEL)
		dmd_motor_stop(io);
	dmd_write(io, DMD_ERROR, dmd_read(io, DMD_ERROR));
	dmd_assign(io, DMD_IRQ_ENABLE, DMD_IRQ_USUAL | (target->light.has_wheel ? DMD_IRQ_LOCK : 0),
		   true);

	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_LINK, true);
	ret = dmd_control_await(port, DMD_STATUS_LINK_READY, DMD_STATUS_LINK_READY,
				max(timeout_ms, 1U));
	if (ret)
		return ret;

	return FIELD_GET(DMD_STATUS_TYPE, dmd_read(io, DMD_STATUS));
}

static int dmd_await_parked(struct dmd_io *io)
{
	return dmd_poll(io, DMD_STATUS, DMD_STATUS_PARKED, DMD_STATUS_PARKED, DMD_PARK_MS);
}

/* A back end whose mirrors never ran may park them only now. The rails must wait for that. */
static void dmd_drop_link(struct dmd_io *io)
{
	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_LINK, false);
	if (dmd_await_parked(io))
		dev_err(io->dev, "head %u: the mirrors do not park\n", io->index);
}

void dmd_control_stop(struct dmd_port *port)
{
	struct dmd_io *io = port_to_io(port);

	dmd_drop_link(io);
	dmd_motor_stop(io);
	dmd_write(io, DMD_WATCHDOG_TICKS, 0);
	dmd_assign(io, DMD_IRQ_ENABLE, DMD_IRQ_USUAL | DMD_IRQ_LOCK, false);
}

int dmd_control_unpark(struct dmd_port *port, unsigned int watchdog_ms)
{
	const struct dmd_target *target = port_to_control(port)->target;
	struct dmd_io *io = port_to_io(port);

	if (READ_ONCE(port->halted))
		return -ECANCELED;

	dmd_write(io, DMD_WATCHDOG_TICKS, dmd_ms_to_ticks(target, watchdog_ms));
	if (dmd_is_ungated(port))
		dmd_control_set_dark(port, true);
	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_RUN, true);

	return dmd_control_await(port, DMD_STATUS_PARKED, 0, DMD_PARK_MS);
}

static int dmd_park(struct dmd_io *io)
{
	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_LIGHT | DMD_CONTROL_RUN, false);

	return dmd_await_parked(io);
}

int dmd_control_park(struct dmd_port *port)
{
	return dmd_park(port_to_io(port));
}

/* Parked mirrors would send a light that is still on elsewhere, so for that they only go off. */
void dmd_control_halt(struct dmd_port *port)
{
	struct dmd_io *io = port_to_io(port);

	if (!dmd_is_ungated(port)) {
		dmd_assign(io, DMD_CONTROL, DMD_CONTROL_LIGHT | DMD_CONTROL_RUN, false);
		return;
	}

	dmd_control_set_dark(port, true);
	dmd_write(io, DMD_COMMAND, DMD_COMMAND_STOP);
	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_LIGHT, false);
}

void dmd_control_set_dark(struct dmd_port *port, bool dark)
{
	dmd_assign(port_to_io(port), DMD_CONTROL, DMD_CONTROL_DARK, dark);
}

void dmd_control_set_level(struct dmd_port *port, u16 level)
{
	struct dmd_io *io = port_to_io(port);

	dmd_write(io, DMD_LEVEL, level);
	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_LIGHT, level);
}

void dmd_control_feed(struct dmd_port *port)
{
	dmd_write(port_to_io(port), DMD_COMMAND, DMD_COMMAND_FEED);
}

enum dmd_port_fault dmd_control_get_fault(struct dmd_port *port)
{
	/* In this order, since an error may take the link down too. */
	u32 status = dmd_read(port_to_io(port), DMD_STATUS);
	u32 error = dmd_read(port_to_io(port), DMD_ERROR);

	if (error & DMD_ERROR_POWER_FAIL)
		return DMD_PORT_POWER_FAIL;
	if (error & DMD_ERROR_WHEEL)
		return DMD_PORT_WHEEL;
	if (error & DMD_ERROR_WATCHDOG)
		return DMD_PORT_WATCHDOG;
	if (error & DMD_ERROR_UNDERRUN)
		return DMD_PORT_UNDERRUN;
	/* It comes with PROGRAM, at which a driver for interface 1.0 stops. */
	if (error & DMD_ERROR_RESET_LOST)
		return DMD_PORT_RESET_LOST;
	if (error & DMD_ERROR_PROGRAM)
		return DMD_PORT_PROGRAM;
	/* The head has parked for this, but sets no error. */
	if (!(status & DMD_STATUS_LINK_READY))
		return DMD_PORT_LINK_LOST;

	return DMD_PORT_OK;
}

/* A CPU that a crash has stopped may hold &dmd_io.lock, so these do without. */
static int dmd_crash_clear(struct dmd_port *port, u32 bits, unsigned int wait_us)
{
	struct dmd_io *io = port_to_io(port);

	dmd_write(io, DMD_CONTROL, dmd_read(io, DMD_CONTROL) & ~bits);
	for (; wait_us; wait_us--) {
		if (dmd_read(io, DMD_STATUS) & DMD_STATUS_PARKED)
			return 0;
		udelay(1);
	}

	return -ETIMEDOUT;
}

void dmd_control_crash_shut(struct dmd_port *port)
{
	struct dmd_io *io = port_to_io(port);

	if (dmd_is_ungated(port)) {
		dmd_write(io, DMD_CONTROL, dmd_read(io, DMD_CONTROL) | DMD_CONTROL_DARK);
		dmd_write(io, DMD_COMMAND, DMD_COMMAND_STOP);
	}
	dmd_crash_clear(port, DMD_CONTROL_LIGHT, 0);
}

static void dmd_crash_halt(struct dmd_port *port)
{
	if (dmd_is_ungated(port))
		dmd_control_crash_shut(port);
	else
		dmd_crash_clear(port, DMD_CONTROL_LIGHT | DMD_CONTROL_RUN, 0);
}

static int dmd_crash_park(struct dmd_port *port)
{
	return dmd_crash_clear(port, DMD_CONTROL_RUN, DMD_PARK_MS * USEC_PER_MSEC);
}

static void dmd_crash_stop(struct dmd_port *port)
{
	dmd_crash_clear(port, DMD_CONTROL_LINK, DMD_PARK_MS * USEC_PER_MSEC);
	dmd_motor_stop(port_to_io(port));
}

const struct dmd_port_ops dmd_control_crash_ops = {
	.stop = dmd_crash_stop,
	.park = dmd_crash_park,
	.halt = dmd_crash_halt,
};

/* Ends whatever the boot loader or an earlier kernel left running. */
void dmd_control_quiesce(struct dmd_io *io)
{
	dmd_write(io, DMD_IRQ_ENABLE, 0);
	dmd_write(io, DMD_PAUSE, 0);

	if (dmd_read(io, DMD_CONTROL) & DMD_CONTROL_LINK) {
		dmd_park(io);
		fsleep(DMD_QUIESCE_US);
		dmd_drop_link(io);
	}

	dmd_write(io, DMD_CONTROL, 0);
	dmd_motor_stop(io);
	dmd_write(io, DMD_IRQ_STATUS, dmd_read(io, DMD_IRQ_STATUS));
}
