/* SPDX-License-Identifier: GPL-2.0-only */
/* A head's data port: a buffer that a DMA controller fills on request, and the stream empties. */
#ifndef VB_PORT_H
#define VB_PORT_H

#include "dma.h"
#include "rules.h"

#define VB_PORT_BYTES	4096

/* All zeros is an empty port. */
struct vb_port {
	u8 data[VB_PORT_BYTES];
	u32 held;
	u32 leaving;	/* how many of those reach the stream at @due */
	u64 due;
	bool fell;	/* the request has been low since @fell_at */
	u64 fell_at;
	bool failing;	/* the request is withheld so that the controller can be made to fail */
};

/* Of @world, only the speed and the faults count here. */
bool vb_port_request(const struct vb_port *port, const struct vb_dma *world);
void vb_port_write(struct vb_port *port, struct vb_dma *world, struct vb_rules *rules, u64 now,
		   u32 offset, u64 value, u32 bytes);

/* Call it after any change. */
void vb_port_kick(struct vb_port *port, const struct vb_dma *world, u64 now);

static inline u64 vb_port_due(const struct vb_port *port)
{
	return port->due ?: VB_NEVER;
}

/* When it is due: puts what leaves in @data, and returns its length. */
size_t vb_port_deliver(struct vb_port *port, u8 *data);

#endif
