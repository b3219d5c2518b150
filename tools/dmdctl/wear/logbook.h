/* SPDX-License-Identifier: GPL-2.0-only */
/* The light source's use and the last faults, which the wear file also carries. */
#ifndef DMDCTL_LOGBOOK_H
#define DMDCTL_LOGBOOK_H

#include "base/util.h"

#define LOGBOOK_MAX_FAULT_BYTES	6144

/**
 * struct logbook - what a DMD's board has been through
 * @seconds: for how long the source has been on
 * @strikes: how often a lamp has been struck
 * @writer: which binding of the driver it comes from, and so which already has it; 0 for none
 * @faults: the lines of supervisor/fault_log
 */
struct logbook {
	u64 seconds;
	u32 strikes;
	u32 writer;
	char faults[LOGBOOK_MAX_FAULT_BYTES + 1];
};

/* Release 1.1.0's driver has none. */
bool logbook_is_kept(const struct dmd_monitor *monitor);
/* These need a driver that keeps one, and return a negative errno. */
int logbook_read(const struct dmd_monitor *monitor, struct logbook *book);
/* The driver adds to @saved what it has counted since its probe. */
int logbook_restore(struct dmd_monitor *monitor, const struct logbook *saved);
/* Sets the hours and the strikes to 0. */
int logbook_new_source(struct dmd_monitor *monitor);

#endif
