/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_DEAD_MAN_H
#define LIBDMD_DEAD_MAN_H

#include "handle.h"

/* The kernel keeps one time for both: the shorter of those that are not 0. */
static inline u64 dmd_kernel_time(const struct dmd *dmd, u64 dead_man_ns)
{
	return min(dead_man_ns ?: dmd->lease_ns, dmd->lease_ns ?: dead_man_ns);
}

static inline u32 dmd_now_ms(const struct dmd *dmd)
{
	return dmd->backend->now_ns(dmd) / NSEC_PER_MSEC;
}

/* Renews the dead-man time, if there is one. What could go wrong shows in the call itself. */
static inline void dmd_keep_alive(struct dmd *dmd)
{
	if (!dmd->dead_man_ns)
		return;
	dmd->renewed_ms = dmd_now_ms(dmd);
	dmd->backend->tell(dmd, DRM_DMD_MESSAGE_DEAD_MAN, dmd_kernel_time(dmd, dmd->dead_man_ns));
}

/* Likewise, before a sleep of @ns. Returns how much of that is safe. */
static inline u64 dmd_keep_alive_for(struct dmd *dmd, u64 ns)
{
	dmd_keep_alive(dmd);
	return dmd->dead_man_ns ? min(ns, dmd->dead_man_ns / 4) : ns;
}

#endif
