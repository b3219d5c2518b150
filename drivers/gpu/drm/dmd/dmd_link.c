// SPDX-License-Identifier: GPL-2.0-only
/* What the supervisor asks of a head. It alone decides on link, parking and light. */

#include <linux/bitfield.h>
#include <linux/delay.h>

#include "dmd_drv.h"

/* Parking takes a load and two switching times. */
#define DMD_PARK_MS		20
/* Each half of the idle cycle. Longer means fewer resets. */
#define DMD_IDLE_MS		10
/* Covers any back end's need for time between parking and losing its link. */
#define DMD_QUIESCE_US		1000

#define link_to_head(l)		container_of(l, struct dmd_head, link)

static u32 dmd_ms_to_ticks(struct dmd_head *head, unsigned int ms)
{
	return min_t(u64, (u64)ms * (head->target.tick_hz / MSEC_PER_SEC), U32_MAX);
}

static int dmd_link_start(struct dmd_link *link, unsigned int timeout_ms)
{
	struct dmd_head *head = link_to_head(link);
	int ret;

	/* Written each time, since the FPGA may have been reloaded during suspend. */
	dmd_write(head, DMD_SETTLE_TICKS, dmd_settle_ticks(&head->target));
	dmd_write(head, DMD_PHASE_TICKS, dmd_phase_ticks(&head->target));
	dmd_write(head, DMD_REFRESH_TICKS, dmd_refresh_ticks(&head->target));
	dmd_write(head, DMD_IDLE_TICKS, dmd_ms_to_ticks(head, DMD_IDLE_MS));
	dmd_write(head, DMD_ERROR, dmd_read(head, DMD_ERROR));
	dmd_assign(head, DMD_IRQ_ENABLE, DMD_IRQ_SWITCH | DMD_IRQ_DONE | DMD_IRQ_ERROR, true);

	dmd_assign(head, DMD_CONTROL, DMD_CONTROL_LINK, true);
	ret = dmd_poll(head, DMD_STATUS, DMD_STATUS_LINK_READY, DMD_STATUS_LINK_READY,
		       max(timeout_ms, 1U));

	return ret ?: FIELD_GET(DMD_STATUS_TYPE, dmd_read(head, DMD_STATUS));
}

static int dmd_await_parked(struct dmd_head *head)
{
	return dmd_poll(head, DMD_STATUS, DMD_STATUS_PARKED, DMD_STATUS_PARKED, DMD_PARK_MS);
}

/* A back end whose mirrors never ran may park them only now. The rails must wait for that. */
static void dmd_drop_link(struct dmd_head *head)
{
	dmd_assign(head, DMD_CONTROL, DMD_CONTROL_LINK, false);
	if (dmd_await_parked(head))
		dev_err(dmd_head_dev(head), "head %u: the mirrors do not park\n", head->index);
}

static void dmd_link_stop(struct dmd_link *link)
{
	struct dmd_head *head = link_to_head(link);

	dmd_drop_link(head);
	dmd_write(head, DMD_WATCHDOG_TICKS, 0);
	dmd_assign(head, DMD_IRQ_ENABLE, DMD_IRQ_SWITCH | DMD_IRQ_DONE | DMD_IRQ_ERROR, false);
}

static int dmd_link_unpark(struct dmd_link *link, unsigned int watchdog_ms)
{
	struct dmd_head *head = link_to_head(link);

	dmd_write(head, DMD_WATCHDOG_TICKS, dmd_ms_to_ticks(head, watchdog_ms));
	dmd_assign(head, DMD_CONTROL, DMD_CONTROL_RUN, true);

	return dmd_poll(head, DMD_STATUS, DMD_STATUS_PARKED, 0, DMD_PARK_MS);
}

static int dmd_park(struct dmd_head *head)
{
	dmd_assign(head, DMD_CONTROL, DMD_CONTROL_LIGHT | DMD_CONTROL_RUN, false);

	return dmd_await_parked(head);
}

static int dmd_link_park(struct dmd_link *link)
{
	struct dmd_head *head = link_to_head(link);
	int ret = dmd_park(head);

	/* Parking drops the program without an interrupt. */
	dmd_player_service(head);

	return ret;
}

static void dmd_link_set_light(struct dmd_link *link, u16 level)
{
	struct dmd_head *head = link_to_head(link);

	dmd_write(head, DMD_LEVEL, level);
	dmd_assign(head, DMD_CONTROL, DMD_CONTROL_LIGHT, level);
}

static void dmd_link_feed(struct dmd_link *link)
{
	dmd_write(link_to_head(link), DMD_COMMAND, DMD_COMMAND_FEED);
}

static enum dmd_link_fault dmd_link_get_fault(struct dmd_link *link)
{
	u32 error = dmd_read(link_to_head(link), DMD_ERROR);

	if (error & DMD_ERROR_POWER_FAIL)
		return DMD_LINK_POWER_FAIL;
	if (error & DMD_ERROR_WATCHDOG)
		return DMD_LINK_WATCHDOG;
	if (error & DMD_ERROR_UNDERRUN)
		return DMD_LINK_UNDERRUN;
	if (error & DMD_ERROR_PROGRAM)
		return DMD_LINK_PROGRAM;

	return DMD_LINK_OK;
}

static int dmd_link_rest(struct dmd_link *link, const u8 *duty)
{
	struct dmd_head *head = link_to_head(link);
	int ret = duty ? dmd_present_rest(head, duty) : 0;

	if (ret || !duty)
		dmd_present_stop(head);

	return ret;
}

static int dmd_link_sample(struct dmd_link *link, unsigned int row, u8 *duty)
{
	return dmd_sample_row(link_to_head(link), row, duty);
}

static const struct dmd_link_ops dmd_link_ops = {
	.start = dmd_link_start,
	.stop = dmd_link_stop,
	.unpark = dmd_link_unpark,
	.park = dmd_link_park,
	.set_light = dmd_link_set_light,
	.feed = dmd_link_feed,
	.get_fault = dmd_link_get_fault,
	.rest = dmd_link_rest,
	.sample = dmd_link_sample,
};

/* Ends whatever the boot loader or an earlier kernel left running. */
void dmd_link_quiesce(struct dmd_head *head)
{
	dmd_write(head, DMD_IRQ_ENABLE, 0);

	if (dmd_read(head, DMD_CONTROL) & DMD_CONTROL_LINK) {
		dmd_park(head);
		fsleep(DMD_QUIESCE_US);
		dmd_drop_link(head);
	}

	dmd_write(head, DMD_CONTROL, 0);
	dmd_write(head, DMD_IRQ_STATUS, dmd_read(head, DMD_IRQ_STATUS));
}

static void dmd_link_detach(void *data)
{
	struct dmd_head *head = data;

	dmd_supervisor_detach(head->panel->supervisor);
}

int dmd_link_attach(struct dmd_head *head)
{
	struct device *dev = dmd_head_dev(head);
	int ret;

	head->link.ops = &dmd_link_ops;
	ret = dmd_supervisor_attach(head->panel->supervisor, &head->link);
	if (ret)
		return dev_err_probe(dev, ret, "head %u: the supervisor refuses it\n", head->index);

	return devm_add_action_or_reset(dev, dmd_link_detach, head);
}
