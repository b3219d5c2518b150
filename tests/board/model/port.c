// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "port.h"
#include "store.h"

#define REQUEST_BELOW_BYTES	1024

/* For how long after the request has fallen a write may still be on its way */
#define LATE_TICKS		VB_US

bool vb_port_request(const struct vb_port *port, const struct vb_dma *world)
{
	return port->held < REQUEST_BELOW_BYTES && !port->failing &&
	       !(world->stall && !world->fault_after_bytes);
}

void vb_port_kick(struct vb_port *port, const struct vb_dma *world, u64 now)
{
	if (!port->fell)
		port->fell_at = now;
	port->fell = !vb_port_request(port, world);

	/* What arrives within one tick leaves together. */
	if (!port->due && (port->held >= VB_BEAT_BYTES || port->failing)) {
		port->leaving = 0;
		port->due = now + 1;
	}
	if (port->due && port->due <= now && !port->leaving) {
		port->leaving = port->held - port->held % VB_BEAT_BYTES;
		port->due = now + port->leaving * VB_US / world->megabytes_per_second;
	}
}

void vb_port_write(struct vb_port *port, struct vb_dma *world, struct vb_rules *rules, u64 now,
		   u32 offset, u64 value, u32 bytes)
{
	if ((bytes != 4 && bytes != 8) || offset % bytes) {
		vb_break(rules, VB_RULE_PORT_WIDTH, now, "%u bytes are written at offset %#x",
			 bytes, offset);
		return;
	}
	if (port->fell && now > port->fell_at + LATE_TICKS)
		vb_break(rules, VB_RULE_PORT_REQUEST, now,
			 "a write comes %.2f us after the request fell",
			 vb_us(now - port->fell_at));
	if (port->held + bytes > VB_PORT_BYTES) {
		vb_break(rules, VB_RULE_PORT_OVERRUN, now, "%u bytes are written on top of %u",
			 bytes, port->held);
		return;
	}
	memcpy(port->data + port->held, &value, bytes);
	port->held += bytes;

	if (world->stall || world->error)
		world->fault_after_bytes -= vb_min(bytes, world->fault_after_bytes);
	port->failing |= world->error && !world->fault_after_bytes;
	vb_port_kick(port, world, now);
}

size_t vb_port_deliver(struct vb_port *port, u8 *data)
{
	size_t bytes = port->leaving;

	memcpy(data, port->data, bytes);
	port->held -= bytes;
	memmove(port->data, port->data + bytes, port->held);
	port->leaving = 0;
	port->due = 0;
	port->failing = false;
	return bytes;
}
