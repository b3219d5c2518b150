// SPDX-License-Identifier: GPL-2.0-only
/* What dmd_control.c needs of the kernel, and a stand-in for the engine beside it. */

#include "rig.h"

/* The kernel's calls do not say which board they are for. */
static struct rig *attached;

u32 readl(const void *address)
{
	return vb_board_read(attached->board, (uintptr_t)address);
}

void writel(u32 value, void *address)
{
	vb_board_write(attached->board, (uintptr_t)address, value);
}

void fsleep(unsigned long us)
{
	rig_pass(attached, rig_now(attached) + us * VB_US, false);
}

bool rig_poll_again(u64 *slept_us, u32 step_us, u64 timeout_us)
{
	u64 us = vb_min(vb_min(step_us + *slept_us / 2, 10000), timeout_us - *slept_us);

	fsleep(us);
	*slept_us += us;
	return us;
}

bool rig_take_irq(struct rig *rig)
{
	u32 status = dmd_read(&rig->io, DMD_IRQ_STATUS);

	dmd_write(&rig->io, DMD_IRQ_STATUS, status);
	return status & (DMD_IRQ_ERROR | DMD_IRQ_LOCK);
}

/* Video that the gates keep dark stays on the mirrors here. */
static void set_idle(struct dmd_port *port, bool idle)
{
	struct rig *rig = attached;

	rig->idle = idle && rig->config.light.ungated;
	if (rig->idle && dmd_read(&rig->io, DMD_STATUS) & (DMD_STATUS_PLAYING | DMD_STATUS_ARMED)) {
		rig_stop(rig);
		rig->paused = true;
	} else if (!idle && rig->paused) {
		rig_arm(rig, DMD_LEVEL_FULL);
	}
}

static void redraw(struct dmd_port *port)
{
	attached->redraw_due = true;
}

/* Reads the model's mirrors. */
static int sample(struct dmd_port *port, unsigned int row, u8 *duty)
{
	const struct vb_plane *mirrors = &vb_board_dmd(attached->board, 0)->mirrors;
	const struct vb_span *span = mirrors->spans;
	u8 scratch[VB_MAX_ROW_BYTES];
	const u8 *bits;

	if (!(dmd_read(&attached->io, DMD_STATUS) & DMD_STATUS_PLAYING))
		return -ENODATA;

	while (row >= span->first + span->rows)
		span++;
	bits = vb_span_row(span, row, mirrors->row_bytes, scratch);
	for (u32 i = 0; i < attached->wear.columns; i++)
		duty[i] = bits[i / 8] >> i % 8 & 1 ? 255 : 0;
	return 0;
}

static u32 get_least_ppm(struct dmd_port *port)
{
	const struct vb_slot *slot = &attached->board->unit[0].head.seq.shown.slot;

	return (u64)rig_lit_ppm(attached) * slot->level / DMD_LEVEL_FULL;
}

static const struct dmd_port_ops port_ops = {
	.start = dmd_control_start, .stop = dmd_control_stop, .unpark = dmd_control_unpark,
	.park = dmd_control_park, .halt = dmd_control_halt, .feed = dmd_control_feed,
	.get_fault = dmd_control_get_fault, .set_idle = set_idle, .sample = sample,
	.redraw = redraw, .set_dark = dmd_control_set_dark, .get_wheel = rig_get_wheel,
};

static const struct dmd_gate_ops gate_ops = {
	.set_level = dmd_control_set_level, .get_least_ppm = get_least_ppm,
};

void rig_attach(struct rig *rig)
{
	attached = rig;
	rig->io.base = (void *)DMD_HEAD_BASE(0);
	rig->target = (struct dmd_target) {
		.array = rig->config.part.array, .tick_hz = vb_board_read(rig->board, DMD_TICK_HZ),
		.light = rig->config.light,
		.dclk_khz = dmd_read(&rig->io, DMD_LINK_KHZ),
	};
	rig->control = (struct dmd_control) {
		.port = { .ops = &port_ops, .gate_ops = &gate_ops },
		.io = &rig->io, .target = &rig->target,
	};
	if (rig->board->build.minor >= 2)
		rig->control.port.source_ops = &dmd_source_ops;
	dmd_power_set_port(&rig->power, &rig->control.port);
}

/* Plays a plane of zeros, lit for 98% of each 50 ms. Under an ungated light it is of ones. */
void rig_arm(struct rig *rig, u16 level)
{
	struct {
		struct dmd_packet_header header;
		struct vb_slot slot;
	} packet = {
		{ DMD_PACKET_MAGIC, 0, sizeof(packet.slot) },
		{
			.rows = rig->config.part.array.rows, .reset = VB_RESET_GLOBAL, .fill = 1,
			.gates = 1, .length = 50 * VB_MS, .load_delay = 20 * VB_US,
			.light_start = 20 * VB_US, .light_ticks = 49 * VB_MS, .level = level,
		},
	};

	if (rig->config.light.has_wheel)
		rig_fit_slot(rig, &packet.slot);
	if (rig->config.light.ungated) {
		packet.slot.invert = 1;
		packet.slot.light_start = 0;
		packet.slot.light_ticks = packet.slot.length;
		packet.slot.level = DMD_LEVEL_FULL;
		rig->paused = rig->idle;
		if (rig->paused || rig->control.port.halted)
			return;
	}

	vb_board_stream(rig->board, 0, &packet, sizeof(packet));
	dmd_write(&rig->io, DMD_NEXT_SLOTS, 1);
	dmd_write(&rig->io, DMD_COMMAND, DMD_COMMAND_ARM);
}

void rig_stop(struct rig *rig)
{
	rig->paused = false;
	dmd_write(&rig->io, DMD_COMMAND, DMD_COMMAND_STOP);
	dmd_poll(&rig->io, DMD_STATUS, DMD_STATUS_PLAYING | DMD_STATUS_ARMED, 0, 20);
}
