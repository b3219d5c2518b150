// SPDX-License-Identifier: GPL-2.0-only
/* What the supervisor asks of a head. It alone decides on link, parking and light. */

#include <linux/bitfield.h>
#include <linux/cleanup.h>
#include <linux/delay.h>

#include "dmd_link.h"
#include "dmd_sample.h"

/* Parking takes a load and two switching times. */
#define DMD_PARK_MS		20
/* Each half of the idle cycle. Longer means fewer resets. */
#define DMD_IDLE_MS		10
/* Covers any back end's need for time between parking and losing its link. */
#define DMD_QUIESCE_US		1000

#define link_to_engine(l)	container_of(l, struct dmd_engine, link)

static struct dmd_io *link_to_io(struct dmd_link *link)
{
	return link_to_engine(link)->io;
}

static u32 dmd_ms_to_ticks(const struct dmd_target *target, unsigned int ms)
{
	return min_t(u64, (u64)ms * (target->tick_hz / MSEC_PER_SEC), U32_MAX);
}

/* As dmd_poll() on STATUS, but a fault ends the wait. */
static int dmd_link_await(struct dmd_link *link, u32 mask, u32 value, unsigned int timeout_ms)
{
	u32 status;
	int ret;

	ret = readl_poll_timeout(link_to_io(link)->base + DMD_STATUS, status,
				 (status & mask) == value || READ_ONCE(link->halted), DMD_POLL_US,
				 (u64)timeout_ms * USEC_PER_MSEC);

	return READ_ONCE(link->halted) ? -ECANCELED : ret;
}

static int dmd_link_start(struct dmd_link *link, unsigned int timeout_ms)
{
	const struct dmd_target *target = &link_to_engine(link)->target;
	struct dmd_io *io = link_to_io(link);
	int ret;

	/* Written each time, since the FPGA may have been reloaded during suspend. */
	dmd_write(io, DMD_SETTLE_TICKS, dmd_settle_ticks(target));
	dmd_write(io, DMD_PHASE_TICKS, dmd_phase_ticks(target));
	dmd_write(io, DMD_REFRESH_TICKS, dmd_refresh_ticks(target));
	dmd_write(io, DMD_IDLE_TICKS, dmd_ms_to_ticks(target, DMD_IDLE_MS));
	dmd_write(io, DMD_ERROR, dmd_read(io, DMD_ERROR));
	dmd_assign(io, DMD_IRQ_ENABLE, DMD_IRQ_SWITCH | DMD_IRQ_DONE | DMD_IRQ_ERROR, true);

	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_LINK, true);
	ret = dmd_link_await(link, DMD_STATUS_LINK_READY, DMD_STATUS_LINK_READY,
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

static void dmd_link_stop(struct dmd_link *link)
{
	struct dmd_io *io = link_to_io(link);

	dmd_drop_link(io);
	dmd_write(io, DMD_WATCHDOG_TICKS, 0);
	dmd_assign(io, DMD_IRQ_ENABLE, DMD_IRQ_SWITCH | DMD_IRQ_DONE | DMD_IRQ_ERROR, false);
}

static int dmd_link_unpark(struct dmd_link *link, unsigned int watchdog_ms)
{
	const struct dmd_target *target = &link_to_engine(link)->target;
	struct dmd_io *io = link_to_io(link);

	if (READ_ONCE(link->halted))
		return -ECANCELED;

	dmd_write(io, DMD_WATCHDOG_TICKS, dmd_ms_to_ticks(target, watchdog_ms));
	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_RUN, true);

	return dmd_link_await(link, DMD_STATUS_PARKED, 0, DMD_PARK_MS);
}

static int dmd_park(struct dmd_io *io)
{
	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_LIGHT | DMD_CONTROL_RUN, false);

	return dmd_await_parked(io);
}

static int dmd_link_park(struct dmd_link *link)
{
	int ret = dmd_park(link_to_io(link));

	/* Parking drops the program without an interrupt. */
	dmd_sequencer_service(&link_to_engine(link)->sequencer);

	return ret;
}

static void dmd_link_halt(struct dmd_link *link)
{
	dmd_assign(link_to_io(link), DMD_CONTROL, DMD_CONTROL_LIGHT | DMD_CONTROL_RUN, false);
}

static void dmd_link_set_idle(struct dmd_link *link, bool idle)
{
	struct dmd_engine *engine = link_to_engine(link);

	WRITE_ONCE(engine->idle, idle);
	queue_work(system_highpri_wq, &engine->idle_work);
}

static u32 dmd_link_get_least_ppm(struct dmd_link *link)
{
	struct dmd_engine *engine = link_to_engine(link);

	return dmd_lit_least_ppm(&engine->lit, &engine->sequencer);
}

static void dmd_link_set_light(struct dmd_link *link, u16 level)
{
	struct dmd_io *io = link_to_io(link);

	dmd_write(io, DMD_LEVEL, level);
	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_LIGHT, level);
}

static void dmd_link_feed(struct dmd_link *link)
{
	dmd_write(link_to_io(link), DMD_COMMAND, DMD_COMMAND_FEED);
}

static enum dmd_link_fault dmd_link_get_fault(struct dmd_link *link)
{
	u32 error = dmd_read(link_to_io(link), DMD_ERROR);

	if (error & DMD_ERROR_POWER_FAIL)
		return DMD_LINK_POWER_FAIL;
	if (error & DMD_ERROR_WATCHDOG)
		return DMD_LINK_WATCHDOG;
	if (error & DMD_ERROR_UNDERRUN)
		return DMD_LINK_UNDERRUN;
	/* It comes with PROGRAM, at which a driver for interface 1.0 stops. */
	if (error & DMD_ERROR_RESET_LOST)
		return DMD_LINK_RESET_LOST;
	if (error & DMD_ERROR_PROGRAM)
		return DMD_LINK_PROGRAM;

	return DMD_LINK_OK;
}

static int dmd_link_rest(struct dmd_link *link, const u8 *duty)
{
	struct dmd_engine *engine = link_to_engine(link);
	int ret;

	guard(mutex)(&engine->lock);

	if (engine->enabled)
		return 0;

	/* The supervisor has asked for it, so no demand is reported. */
	ret = dmd_store_put_rest(&engine->store, duty);
	if (!ret)
		dmd_sequencer_arm(&engine->sequencer, false);
	else
		dmd_store_clear(&engine->store);

	return ret;
}

static int dmd_link_sample(struct dmd_link *link, unsigned int row, u8 *duty)
{
	return dmd_sample_row(&link_to_engine(link)->sequencer, row, duty);
}

static const struct dmd_link_ops dmd_link_ops = {
	.start = dmd_link_start,
	.stop = dmd_link_stop,
	.unpark = dmd_link_unpark,
	.park = dmd_link_park,
	.halt = dmd_link_halt,
	.set_light = dmd_link_set_light,
	.set_idle = dmd_link_set_idle,
	.get_least_ppm = dmd_link_get_least_ppm,
	.feed = dmd_link_feed,
	.get_fault = dmd_link_get_fault,
	.rest = dmd_link_rest,
	.sample = dmd_link_sample,
};

/* A CPU that a crash has stopped may hold &dmd_io.lock, so these do without. */
static int dmd_crash_clear(struct dmd_link *link, u32 bits, unsigned int wait_us)
{
	struct dmd_io *io = link_to_io(link);

	dmd_write(io, DMD_CONTROL, dmd_read(io, DMD_CONTROL) & ~bits);
	for (; wait_us; wait_us--) {
		if (dmd_read(io, DMD_STATUS) & DMD_STATUS_PARKED)
			return 0;
		udelay(1);
	}

	return -ETIMEDOUT;
}

static void dmd_crash_halt(struct dmd_link *link)
{
	dmd_crash_clear(link, DMD_CONTROL_LIGHT | DMD_CONTROL_RUN, 0);
}

static void dmd_crash_set_light(struct dmd_link *link, u16 level)
{
	dmd_crash_clear(link, DMD_CONTROL_LIGHT, 0);
}

static int dmd_crash_park(struct dmd_link *link)
{
	return dmd_crash_clear(link, DMD_CONTROL_RUN, DMD_PARK_MS * USEC_PER_MSEC);
}

static void dmd_crash_stop(struct dmd_link *link)
{
	dmd_crash_clear(link, DMD_CONTROL_LINK, DMD_PARK_MS * USEC_PER_MSEC);
}

static const struct dmd_link_ops dmd_link_crash_ops = {
	.stop = dmd_crash_stop,
	.park = dmd_crash_park,
	.halt = dmd_crash_halt,
	.set_light = dmd_crash_set_light,
};

/* Ends whatever the boot loader or an earlier kernel left running. */
void dmd_link_quiesce(struct dmd_io *io)
{
	dmd_write(io, DMD_IRQ_ENABLE, 0);

	if (dmd_read(io, DMD_CONTROL) & DMD_CONTROL_LINK) {
		dmd_park(io);
		fsleep(DMD_QUIESCE_US);
		dmd_drop_link(io);
	}

	dmd_write(io, DMD_CONTROL, 0);
	dmd_write(io, DMD_IRQ_STATUS, dmd_read(io, DMD_IRQ_STATUS));
}

static void dmd_link_detach(void *data)
{
	struct dmd_engine *engine = data;

	dmd_supervisor_detach(engine->supervisor);
	cancel_work_sync(&engine->idle_work);
}

int dmd_link_attach(struct dmd_engine *engine)
{
	struct dmd_io *io = engine->io;
	int ret;

	engine->link.ops = &dmd_link_ops;
	engine->link.crash_ops = &dmd_link_crash_ops;
	ret = dmd_supervisor_attach(engine->supervisor, &engine->link);
	if (ret)
		return dev_err_probe(io->dev, ret, "head %u: the supervisor refuses it\n",
				     io->index);

	return devm_add_action_or_reset(io->dev, dmd_link_detach, engine);
}
