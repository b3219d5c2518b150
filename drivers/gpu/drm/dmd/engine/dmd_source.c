// SPDX-License-Identifier: GPL-2.0-only
/* A head's interlock input and its table of drives. Builds on the host too. */

#include <linux/math.h>
#include <linux/minmax.h>

#include "dmd_control.h"

static struct dmd_io *port_to_io(struct dmd_port *port)
{
	return container_of(port, struct dmd_control, port)->io;
}

static enum dmd_interlock dmd_source_get_interlock(struct dmd_port *port)
{
	struct dmd_io *io = port_to_io(port);

	if (!(dmd_read(io, DMD_ERROR) & DMD_ERROR_INTERLOCK))
		return DMD_INTERLOCK_CLOSED;

	return dmd_read(io, DMD_STATUS) & DMD_STATUS_INTERLOCK ? DMD_INTERLOCK_OPEN :
								 DMD_INTERLOCK_TRIPPED;
}

static void dmd_source_rearm(struct dmd_port *port)
{
	dmd_write(port_to_io(port), DMD_COMMAND, DMD_COMMAND_RELEASE);
}

static void dmd_source_set_curve(struct dmd_port *port, unsigned int colour, const u16 *drives)
{
	struct dmd_io *io = port_to_io(port);

	dmd_write(io, DMD_CURVE_INDEX, colour * DMD_CURVE_SPANS);
	for (unsigned int i = 0; i < DMD_CURVE_SPANS; i++) {
		u32 rise = drives[i + 1] - drives[i];

		/* The last span is one level short, and must still reach its end. */
		if (i == DMD_CURVE_SPANS - 1)
			rise = min_t(u32, DIV_ROUND_UP(rise * DMD_CURVE_SPAN, DMD_CURVE_SPAN - 1),
				     0xffff);
		dmd_write(io, DMD_CURVE_DATA, rise << 16 | drives[i]);
	}
	dmd_assign(io, DMD_CONTROL, DMD_CONTROL_CURVE, true);
}

const struct dmd_source_ops dmd_source_ops = {
	.get_interlock = dmd_source_get_interlock,
	.rearm = dmd_source_rearm,
	.set_curve = dmd_source_set_curve,
};
