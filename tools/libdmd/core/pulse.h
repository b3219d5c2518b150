/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_PULSE_H
#define LIBDMD_PULSE_H

#include "request.h"

/* What one push does about pulses of a given width */
struct dmd_push_pulse {
	bool sends;		/* it has one */
	u64 beyond_ns;		/* by how much that outlasts the push */
};

/* A stream's latest pulse of a given width. A batch that ends under it has to wait for it. */
struct dmd_gate {
	u64 left_ns;		/* from the end of the last push until it ends */
	u64 images;		/* pushes since it began, its own too; 0 before the first */
	u64 covered;		/* how many of them began under it */
	u64 spacing;		/* pushes from the pulse before to this one, or 0 */
	bool split;		/* the last push ended a batch under it */
	bool warned;
};

/* Warns if a pulse makes entries of @program longer. */
bool dmd_pulse_warn(struct dmd *dmd, const struct dmd_program *program);
/* The same for one that has just begun, and later too if its last light outlasts its pulse. */
void dmd_pulse_begin(struct dmd *dmd, const struct dmd_program *program);

/* @program is a push that was compiled with dmd_request_narrow() in place of @options. */
struct dmd_push_pulse dmd_push_pulse(const struct dmd *dmd, const struct dmd_program *program,
				     const struct dmd_options *options);
/* Adds a push of @ns to the stream, and returns for how long it must wait for the last pulse. */
u64 dmd_gate_push(struct dmd *dmd, struct dmd_gate *gate, struct dmd_push_pulse pulse, u64 ns);
/* Whether a batch should end here, if it is @due anyway, or has room for only @room more pushes */
bool dmd_gate_ends_batch(const struct dmd_gate *gate, bool due, u32 room);

static inline void dmd_gate_sent(struct dmd_gate *gate)
{
	gate->split = gate->left_ns;
	gate->left_ns = 0;
}

#endif
