/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_DEAD_MAN_H
#define LIBDMD_DEAD_MAN_H

#include "handle.h"

/* Renews the dead-man time, if there is one. What could go wrong shows in the call itself. */
static inline void dmd_keep_alive(struct dmd *dmd)
{
	if (dmd->dead_man_ns)
		dmd->backend->tell(dmd, DRM_DMD_MESSAGE_DEAD_MAN, dmd->dead_man_ns);
}

/* Likewise, before a sleep of @ns. Returns how much of that is safe. */
static inline u64 dmd_keep_alive_for(struct dmd *dmd, u64 ns)
{
	dmd_keep_alive(dmd);
	return dmd->dead_man_ns ? min(ns, dmd->dead_man_ns / 4) : ns;
}

#endif
