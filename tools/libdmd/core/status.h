/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_STATUS_H
#define LIBDMD_STATUS_H

#include "handle.h"

enum { DMD_SEEN_PLAYING, DMD_SEEN_UPLOADING, DMD_SEEN_QUEUED, DMD_SEEN_ENDED };

/* -EIO if the supervisor has a fault, -ENODEV if it has gone, or else 0 */
int dmd_check_fault(struct dmd *dmd);
/* The same, or -ECANCELED if the driver says that the last commit has come to nothing */
int dmd_check_shown(struct dmd *dmd);
/* Returns DMD_SEEN_*, or why what was asked for has been cut short. */
int dmd_look(struct dmd *dmd);
u64 dmd_deadline_ns(const struct dmd *dmd, s64 timeout_ns);
/* Returns 0 on an event or at @wake_ns, and -ETIMEDOUT if @deadline_ns had passed already. */
int dmd_sleep_until(struct dmd *dmd, u64 wake_ns, u64 deadline_ns);

#endif
